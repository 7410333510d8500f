"""The register of prices in the database: builds its state from the rows, and writes each change as rows and events."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any, assert_never

from sqlalchemy import Row, func, select

from cornex.api.settlement.v1 import events_pb2 as events
from cornex.api.settlement.v1 import settlement_pb2 as api
from cornex_core.exact import money_kopecks
from cornex_core.figures import figure_text
from cornex_core.instrument import Market
from cornex_reference.conversions import WIRE_PERIODS
from cornex_runtime.commit.transaction import Transaction
from cornex_settlement import store
from cornex_settlement.domain import register
from cornex_settlement.domain.currency_rates import ClearingRate
from cornex_settlement.domain.prices import CommodityPrice, GivenPrice, Price
from cornex_settlement.domain.state import Instructions, PreviousPrices, PriceState
from cornex_settlement.prices.messages import commodity_price_record, price_record, standing_message, told


def load_prices(tx: Transaction) -> PriceState:
    return PriceState(
        previous=_load_previous(tx),
        commodity_prices=_load_commodity_prices(tx),
        instructions={row.contract: _read_instructions(row) for row in tx.rows(store.instructions.select())},
        overruled_at={row.contract: row.set_at for row in tx.rows(store.operator_prices.select())},
        day_reached=next((row.day for row in tx.rows(store.trading_day.select())), date.min),
    )


def _load_previous(tx: Transaction) -> dict[str, PreviousPrices]:
    """Two look-ups in an index for each contract, however long its history is."""
    prices, previous = store.prices.c, store.previous_prices
    is_own = prices.contract == previous.c.contract
    first_number = select(func.min(prices.price_id)).where(is_own).scalar_subquery()
    latest_record = select(prices.record).where(is_own).order_by(prices.price_id.desc()).limit(1).scalar_subquery()
    rows = tx.rows(select(previous, latest_record.label("record")).order_by(first_number))
    return {row.contract: PreviousPrices(row.latest, row.evening, _rate_in(row.record)) for row in rows}


def _rate_in(record: bytes) -> ClearingRate | None:
    if not (price := api.SettlementPrice.FromString(record)).rate:
        return None
    return ClearingRate(Decimal(price.rate), date.fromisoformat(price.rate_date) if price.rate_date else None)


def _load_commodity_prices(tx: Transaction) -> dict[str, int]:
    columns = store.commodity_prices.c
    is_latest = columns.price_id.in_(select(func.max(columns.price_id)).group_by(columns.commodity))
    latest = tx.records(store.commodity_prices, api.CommodityPrice, is_latest)
    return {each.commodity: money_kopecks(each.price) for each in latest}


def _read_instructions(row: Row[Any]) -> Instructions:
    return Instructions(
        contract=row.contract,
        main=row.main,
        corridor=row.corridor,
        price_source=row.price_source,
        source_stopped=row.source_stopped,
        next_price=_read_given(row.next_price),
        final_price=_read_given(row.final_price),
        settled=row.settled,
    )


def _read_given(stored: bytes | None) -> GivenPrice | None:
    if not stored:
        return None
    record = api.SettlementPrice.FromString(stored)
    return GivenPrice(Decimal(record.price), record.clause, record.reason, record.set_by)


def write_change(tx: Transaction, change: register.PriceChange) -> None:
    match change:
        case register.PriceRecorded(price, previous):
            _save_price(tx, price, previous)
        case register.PriceSet(price):
            tx.emit(events.PriceSet(price=told(price_record(price))))
        case register.FuturesPricesFixed(day, period, prices):
            tx.emit(events.PricesFixed(trading_day=day.isoformat(), period=WIRE_PERIODS[period], prices=_told(prices)))
        case register.ForwardPricesFixed(day, prices):
            tx.emit(events.ForwardPricesFixed(trading_day=day.isoformat(), prices=_told(prices)))
        case register.CommodityPriceSet(commodity_price):
            _publish_commodity_price(tx, commodity_price)
        case register.InstructionsChanged(instructions, standing):
            _save_instructions(tx, instructions)
            tx.emit(events.ContractStandingChanged(standing=standing_message(standing)))
        case register.TradesOverruled(contract, at):
            tx.put(store.operator_prices, contract=contract, set_at=at)
            tx.delete(store.last_trades, contract)
        case register.DayReached(day):
            tx.put(store.trading_day, market="futures", day=day)
        case _:
            assert_never(change)


def _told(prices: Iterable[Price]) -> list[api.SettlementPrice]:
    return [told(price_record(price)) for price in prices]


def _save_price(tx: Transaction, price: Price, previous: PreviousPrices) -> None:
    contract = price.contract
    tx.put(store.previous_prices, contract=contract.code, latest=previous.latest, evening=previous.evening)
    tx.add(
        store.prices,
        price_id=tx.next_number("price"),
        contract=contract.code,
        trading_day=price.trading_day,
        forward=contract.instrument.market is Market.COMMODITIES,
        record=price_record(price).SerializeToString(),
    )


def _publish_commodity_price(tx: Transaction, price: CommodityPrice) -> None:
    number, record = tx.next_number("commodity_price"), commodity_price_record(price)
    tx.add(store.commodity_prices, price_id=number, commodity=price.commodity, record=record.SerializeToString())
    tx.emit(events.CommodityPriceSet(price=told(record)))


def _save_instructions(tx: Transaction, instructions: Instructions) -> None:
    tx.put(
        store.instructions,
        contract=instructions.contract,
        main=instructions.main,
        corridor=instructions.corridor,
        price_source=instructions.price_source,
        source_stopped=instructions.source_stopped,
        next_price=_given_record(instructions.contract, instructions.next_price),
        final_price=_given_record(instructions.contract, instructions.final_price),
        settled=instructions.settled,
    )


def _given_record(contract: str, given: GivenPrice | None) -> bytes | None:
    if not given:
        return None
    return api.SettlementPrice(
        contract=contract, price=figure_text(given.value), clause=given.clause, reason=given.reason, set_by=given.set_by
    ).SerializeToString()
