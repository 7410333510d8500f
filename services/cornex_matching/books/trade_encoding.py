"""Trades as the API shows them, joined from serialised parts."""

from datetime import date, datetime

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex_core.commodities import quantity_text
from cornex_core.exact import money_text
from cornex_matching.domain.books.events import Trade
from cornex_matching.domain.books.market_rules import Delivery
from cornex_matching.domain.books.order import Order
from cornex_reference.conversions import WIRE_SIDES
from cornex_runtime.commit.serialised import Parts, counted, headers, parts, times

_id_part, _fill_id_part = counted(api.Trade, "trade_id"), counted(api.Fill, "trade_id")
_TERMS, _QUANTITIES = parts(api.Trade, "contract", "price", "active_side"), parts(api.Trade, "quantity")
_DAYS: Parts[date] = Parts(lambda day: api.Trade(trading_day=day.isoformat()).SerializeToString())
_TIMES = times(api.Trade, "made_at")
_AS_BUYER, _AS_SELLER = headers(api.Trade, "buyer"), headers(api.Trade, "seller")
_PARTIES, _order_id_part = parts(api.TradeParty, "member", "account"), counted(api.TradeParty, "order_id")
_FILL_PRICES, _FILL_QUANTITIES = parts(api.Fill, "price"), parts(api.Fill, "quantity")


def serialised_trade(trade: Trade, trade_id: int, day: date, made_at: datetime, delivery: Delivery | None) -> bytes:
    incoming, (buy, sell) = trade.incoming.order, trade.buy_and_sell
    instrument, buyer, seller = incoming.instrument, _party(buy), _party(sell)
    serialised = b"".join(
        (
            _id_part(trade_id),
            _TERMS[instrument.code, instrument.grid.text(trade.price), WIRE_SIDES[incoming.side]],
            _QUANTITIES[trade.quantity],
            _DAYS[day],
            _TIMES[made_at],
            _AS_BUYER[len(buyer)],
            buyer,
            _AS_SELLER[len(seller)],
            seller,
        )
    )
    if incoming.counterparty:
        serialised += api.Trade(negotiated=True).SerializeToString()
    if delivery:
        serialised += api.Trade(delivery=delivery_message(delivery)).SerializeToString()
    return serialised


def serialised_fill(trade: Trade, trade_id: int) -> bytes:
    price = trade.incoming.order.instrument.grid.text(trade.price)
    return _fill_id_part(trade_id) + _FILL_PRICES[price] + _FILL_QUANTITIES[trade.quantity]


def _party(order: Order) -> bytes:
    party = _PARTIES[order.account.member, order.account.code] + _order_id_part(order.order_id)
    if tags := order.tags:
        party += api.TradeParty(
            trade_account=tags.trade_account or None,
            secured=tags.secured or None,
            forwarding=tags.forwarding or None,
            combined=tags.combined or None,
            default_id=tags.default_id or None,
        ).SerializeToString()
    return party


def delivery_message(delivery: Delivery) -> api.DeliveryTerms:
    base_price = delivery.base_price_minor_units
    return api.DeliveryTerms(
        goods=delivery.goods,
        quantity=quantity_text(delivery.thousandths),
        settlement_date=delivery.settlement_date.isoformat(),
        second_date=delivery.second_date.isoformat() if delivery.second_date else None,
        base_price=None if base_price is None else money_text(base_price),
    )
