"""Prices and standings as the API's messages. A record is stored with its explanation, and `told` adds the sentence."""

from decimal import Decimal
from typing import TypeVar

from cornex.api.common.v1 import common_pb2 as common
from cornex.api.matching.v1 import order_book_pb2 as matching
from cornex.api.settlement.v1 import settlement_pb2 as api
from cornex_core.exact import decimal_text, money_text
from cornex_core.explanation import Explanation
from cornex_core.figures import figure_text
from cornex_core.price_grid import PriceGrid
from cornex_runtime.explanations import explanation_from, explanation_message
from cornex_runtime.wire import changed, timestamp
from cornex_sentences import sentence
from cornex_settlement.domain.prices import BestOrder, BookEvidence, CommodityPrice, Occasion, Price
from cornex_settlement.domain.standings import Standing, Status

Explained = TypeVar("Explained", api.SettlementPrice, api.CommodityPrice)

WIRE_OCCASIONS = {
    Occasion.LISTING: common.PERIOD_LISTING,
    Occasion.INTRADAY: common.PERIOD_INTRADAY,
    Occasion.EVENING: common.PERIOD_EVENING,
    Occasion.INTERIM: common.PERIOD_INTERIM,
    Occasion.FINAL: common.PERIOD_FINAL,
}
WIRE_STATUSES = {
    Status.LISTED: api.CONTRACT_STATUS_LISTED,
    Status.TRADING: api.CONTRACT_STATUS_TRADING,
    Status.EXPIRED: api.CONTRACT_STATUS_EXPIRED,
    Status.SETTLED: api.CONTRACT_STATUS_SETTLED,
}


def told(record: Explained) -> Explained:
    """A stored record as it leaves in an answer or an event."""
    if not record.HasField("explanation"):
        return record
    return changed(record, reason=sentence(explanation_from(record.explanation)))


def price_record(price: Price) -> api.SettlementPrice:
    grid, rate = price.contract.grid, price.rate
    low, high = price.corridor or (None, None)
    record = api.SettlementPrice(
        contract=price.contract.code,
        trading_day=price.trading_day.isoformat(),
        period=WIRE_OCCASIONS[price.occasion],
        price=figure_text(price.value),
        clause=price.clause,
        fixed_at=timestamp(price.fixed_at),
        previous_price=_price_text(grid, price.previous),
        book_price=_price_text(grid, price.book_price),
        main_contract=price.main_contract or None,
        corridor_low=_price_text(grid, low),
        corridor_high=_price_text(grid, high),
        set_by=price.set_by or None,
        rate=figure_text(rate.value) if rate else None,
        rate_date=rate.day.isoformat() if rate and rate.day else None,
        tick_value=decimal_text(price.tick_value) if price.tick_value else None,
    )
    if price.evidence:
        record.MergeFrom(_evidence(price.evidence, grid))
    return _with_reason(record, price.reason)


def commodity_price_record(price: CommodityPrice) -> api.CommodityPrice:
    record = api.CommodityPrice(
        commodity=price.commodity,
        price=money_text(price.kopecks),
        set_at=timestamp(price.set_at),
        contract=price.source or None,
    )
    return _with_reason(record, price.reason)


def standing_message(standing: Standing) -> api.ContractStanding:
    return api.ContractStanding(
        contract=standing.contract,
        commodity=standing.commodity,
        status=WIRE_STATUSES[standing.status],
        month=standing.month,
        price=figure_text(standing.price),
        main_contract=standing.main_contract or None,
        corridor=_optional_text(standing.corridor),
        price_source=standing.price_source,
        next_price=_optional_text(standing.next_price),
        final_price=_optional_text(standing.final_price),
    )


def _with_reason(record: Explained, reason: str | Explanation) -> Explained:
    if isinstance(reason, Explanation):
        record.explanation.CopyFrom(explanation_message(reason))
    elif reason:
        record.reason = reason
    return record


def _evidence(evidence: BookEvidence, grid: PriceGrid) -> api.SettlementPrice:
    _, bid, ask, trade = evidence.book
    return api.SettlementPrice(
        previous_evening_price=grid.text(evidence.previous_evening),
        max_move=_price_text(grid, evidence.max_move),
        last_trade_id=trade.trade_id if trade else None,
        last_trade_price=grid.text(trade.price) if trade else None,
        last_trade_at=timestamp(trade.made_at) if trade else None,
        best_bid=grid.text(bid.price) if bid else None,
        best_ask=grid.text(ask.price) if ask else None,
        bid_order=_order(bid.order) if bid and bid.order else None,
        ask_order=_order(ask.order) if ask and ask.order else None,
    )


def _order(order: BestOrder) -> matching.BestOrder:
    return matching.BestOrder(
        order_id=order.order_id, member=order.member, open=order.open_quantity, placed_at=timestamp(order.placed_at)
    )


def _price_text(grid: PriceGrid, ticks: int | None) -> str | None:
    return None if ticks is None else grid.text(ticks)


def _optional_text(figure: Decimal | None) -> str | None:
    return None if figure is None else figure_text(figure)
