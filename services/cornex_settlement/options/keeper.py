"""Keeps series of options and their prices in the database. None of it is held in memory."""

from collections.abc import Sequence

from sqlalchemy import func, select

from cornex.api.settlement.v1 import options_pb2 as api
from cornex.api.settlement.v1.events_pb2 import OptionPricesFixed, OptionSeriesChanged
from cornex_core.refusal import check_free, unknown
from cornex_core.text import check_code
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_settlement.domain.options.pricing import OptionPrice, Underlying, listing_prices, price_options
from cornex_settlement.domain.options.series import Series, amended_series, new_series
from cornex_settlement.domain.prices import Price
from cornex_settlement.options import messages
from cornex_settlement.prices.keeper import PriceKeeper
from cornex_settlement.store import option_prices, option_series

_SERIES = option_series.c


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
        if added := [strike for strike in series.strikes if strike not in present.strikes]:
            underlying = Underlying.at_listing(register, series)
            _publish(tx, series, price_options(series, added, underlying, register.listings.schedule, given={}))
        return _announce(tx, series, row.latest_from)

    def price_at_clearing(self, tx: Transaction, futures: Sequence[Price]) -> None:
        """Price each unexpired series whose future has one of these prices."""
        if not futures:
            return
        by_code, schedule = {price.contract.code: price for price in futures}, self._prices.listings.schedule
        for record in tx.records(option_series, api.OptionSeries, _SERIES.expiry >= futures[0].trading_day):
            if future := by_code.get(record.future):
                series = self._read(record)
                prices = price_options(series, series.strikes, Underlying.at_clearing(future), schedule, given={})
                _save(tx, series, latest_from=_publish(tx, series, prices))

    def _read(self, record: api.OptionSeries) -> Series:
        return messages.read_series(record, self._prices.listings.futures[record.future])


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
