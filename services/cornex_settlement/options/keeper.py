"""Keeps series of options and their prices in the database. None of it is held in memory."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from sqlalchemy import Row, func, select

from cornex.api.settlement.v1 import options_pb2 as api
from cornex.api.settlement.v1.events_pb2 import OptionPricesFixed, OptionSeriesChanged
from cornex_core.figures import figure_text
from cornex_core.refusal import check_free, unknown
from cornex_core.text import check_code
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_settlement.domain.options.pricing import OptionPrice, Underlying, listing_prices, price_options
from cornex_settlement.domain.options.series import Series, amended_series, new_series
from cornex_settlement.domain.prices import Occasion, Price
from cornex_settlement.options import messages
from cornex_settlement.prices.keeper import PriceKeeper
from cornex_settlement.store import option_prices, option_series, unpriced_series

PRICING_TIMER = "option_prices"
STRIKES_A_SLICE = 200
# What a series costs beside its strikes.
_STRIKES_A_SERIES = 10
_SERIES = option_series.c
_QUEUE = unpriced_series.select().order_by(unpriced_series.c.turn)


class OptionKeeper:
    def __init__(self, prices: PriceKeeper) -> None:
        self._prices = prices

    def create(self, tx: Transaction, command: Command[api.CreateOptionSeriesRequest], _: None) -> api.OptionSeries:
        register, request = self._prices.price_register(tx), command.request
        future = register.listings.future(request.future).instrument
        schedule, day = register.listings.schedule, register.trading_day
        in_use = (row.code for row in tx.rows(select(_SERIES.code)))
        check_free("series", check_code(request.code, "series' code"), in_use)
        live_series = tx.rows(select(func.count()).where(_SERIES.expiry >= day))[0][0]
        series = new_series(messages.parse_series(request), future, day, schedule.calendar, live_series)
        given = listing_prices(series, map(messages.parse_quote, request.listing_prices))
        prices = price_options(series, series.strikes, Underlying.at_listing(register, series), schedule, given)
        return _announce(tx, series, latest_from=_publish(tx, series, prices))

    def update(self, tx: Transaction, command: Command[api.UpdateOptionSeriesRequest], _: None) -> api.OptionSeries:
        register, request = self._prices.price_register(tx), command.request
        if not (row := tx.row(option_series.select().where(_SERIES.code == request.series))):
            raise unknown("series", request.series)
        present = self._read(api.OptionSeries.FromString(row.record))
        strikes, volatility = (
            messages.parse_strikes(request.strikes),
            messages.parse_volatility(request.curve, request.table),
        )
        series = amended_series(present, strikes, volatility, register.trading_day)
        latest_from = self._catch_up(tx, series.code)
        if added := [strike for strike in series.strikes if strike not in present.strikes]:
            underlying = Underlying.at_listing(register, series)
            _publish(tx, series, price_options(series, added, underlying, register.listings.schedule, given={}))
        return _announce(tx, series, latest_from)

    def price_at_clearing(self, tx: Transaction, futures: Sequence[Price]) -> None:
        """Price each unexpired series whose future has one of these prices.

        The books stay closed until the futures' prices are committed, so most of this work is left for later commits.
        """
        if not futures:
            return
        by_code = {price.contract.code: price for price in futures}
        unexpired = select(_SERIES.code, _SERIES.future).where(_SERIES.expiry >= futures[0].trading_day)
        for row in tx.rows(unexpired.order_by(_SERIES.code)):
            if future := by_code.get(row.future):
                _enqueue(tx, row.code, Underlying.at_clearing(future))
        self.price_slice(tx, "")

    def price_slice(self, tx: Transaction, _: str) -> None:
        strikes = 0
        for waiting in tx.rows(_QUEUE.limit(STRIKES_A_SLICE + 1)):
            if strikes >= STRIKES_A_SLICE:
                tx.timers.set(PRICING_TIMER, "", tx.now)
                return
            strikes += _STRIKES_A_SERIES + self._price(tx, waiting)

    def _catch_up(self, tx: Transaction, code: str) -> int:
        """Before a change, which must not count for a clearing that is past. Returns where its latest prices begin."""
        for waiting in tx.rows(_QUEUE.where(unpriced_series.c.series == code)):
            self._price(tx, waiting)
        latest_from: int = tx.rows(select(_SERIES.latest_from).where(_SERIES.code == code))[0][0]
        return latest_from

    def _price(self, tx: Transaction, waiting: Row[Any]) -> int:
        """Returns the number of the series' strikes."""
        record = tx.record(option_series, api.OptionSeries, waiting.series)
        assert record
        series, occasion = self._read(record), Occasion[waiting.occasion]
        underlying = Underlying(Decimal(waiting.future_price), waiting.trading_day, occasion, waiting.fixed_at)
        prices = price_options(series, series.strikes, underlying, self._prices.listings.schedule, given={})
        _save(tx, series, latest_from=_publish(tx, series, prices))
        tx.delete(unpriced_series, waiting.turn)
        return len(series.strikes)

    def _read(self, record: api.OptionSeries) -> Series:
        return messages.read_series(record, self._prices.listings.futures[record.future])


def _enqueue(tx: Transaction, series: str, underlying: Underlying) -> None:
    tx.add(
        unpriced_series,
        turn=tx.next_number("unpriced_series"),
        series=series,
        future_price=figure_text(underlying.price),
        trading_day=underlying.trading_day,
        occasion=underlying.occasion.name,
        fixed_at=underlying.fixed_at,
    )


def _publish(tx: Transaction, series: Series, prices: Sequence[OptionPrice]) -> int:
    """Returns the number of the first price."""
    records, day = messages.price_records(series, prices), prices[0].underlying.trading_day
    numbers = [tx.next_number("option_price") for _ in records]
    for number, record in zip(numbers, records, strict=True):
        tx.add(option_prices, price_id=number, series=series.code, trading_day=day, record=record.SerializeToString())
    tx.emit(OptionPricesFixed(prices=records))
    return numbers[0]


def _announce(tx: Transaction, series: Series, latest_from: int) -> api.OptionSeries:
    record = _save(tx, series, latest_from)
    tx.emit(OptionSeriesChanged(series=record))
    return record


def _save(tx: Transaction, series: Series, latest_from: int) -> api.OptionSeries:
    record = messages.series_record(series)
    tx.put(
        option_series,
        code=series.code,
        future=series.future.code,
        expiry=series.expiry,
        latest_from=latest_from,
        record=record.SerializeToString(),
    )
    return record
