"""Series of options, and their prices at listing (clause 5) and at each clearing of their future (clause 11)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction

from sqlalchemy import func, select

from cornex.api.common.v1.common_pb2 import PERIOD_LISTING
from cornex.api.settlement.v1 import options_pb2 as api
from cornex.api.settlement.v1.events_pb2 import OptionPricesFixed, OptionSeriesChanged
from cornex.api.settlement.v1.settlement_pb2 import SettlementPrice
from cornex_core.exact import decimal_text
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import check_free, unknown
from cornex_core.refusal_text import against_rules
from cornex_core.text import check_code, parse_date
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import moment, set_fields, timestamp
from cornex_settlement import option_terms
from cornex_settlement.domain.option_price import Curve, Model, Strike, Table, option_price, volatility
from cornex_settlement.history import History
from cornex_settlement.store import option_prices, option_series

MAX_LIVE_SERIES = 200
_SERIES = option_series.c


@dataclass
class Options:
    _directory: Directory
    _history: History

    def create(self, tx: Transaction, request: api.CreateOptionSeriesRequest) -> api.OptionSeries:
        future, schedule = self._directory.contract(request.future), self._directory.schedule
        in_use = (row.code for row in tx.rows(select(_SERIES.code)))
        check_free("series", check_code(request.code, "series' code"), in_use)
        first, expiry = max(self._trading_day(tx), future.first_trading_day), parse_date(request.expiry, "expiry")
        if not first <= expiry <= future.expiry or not schedule.calendar.is_business_day(expiry):
            message = f"The expiry is {expiry}; it must be a business day from {first} to {future.expiry}."
            raise against_rules("BAD_DATES", message)
        if tx.rows(select(func.count()).where(_SERIES.expiry >= self._trading_day(tx)))[0][0] >= MAX_LIVE_SERIES:
            raise against_rules("TOO_MANY_CONTRACTS", f"At most {MAX_LIVE_SERIES} series of options may be unexpired.")
        series = api.OptionSeries(
            code=request.code,
            future=future.code,
            expiry=expiry.isoformat(),
            tick=option_terms.tick_for(future, request.tick),
            model=option_terms.model_for(future, request.model),
            strikes=option_terms.strikes_for(future, request.strikes),
        )
        option_terms.set_volatility(series, request)
        given = option_terms.listing_prices(series, future, request.listing_prices)
        _save(tx, series, self._price(tx, series, series.strikes, self._listing(tx, series), given))
        tx.emit(OptionSeriesChanged(series=series))
        return series

    def update(self, tx: Transaction, request: api.UpdateOptionSeriesRequest) -> api.OptionSeries:
        if not (row := tx.row(option_series.select().where(_SERIES.code == request.series))):
            raise unknown("series", request.series)
        series = api.OptionSeries.FromString(row.record)
        if row.expiry < self._trading_day(tx):
            raise against_rules("CONTRACT_EXPIRED", f"{series.code} expired on {series.expiry}.")
        listed = list(series.strikes)
        series.strikes[:] = option_terms.strikes_for(self._directory.contracts[row.future], [*listed, *request.strikes])
        option_terms.set_volatility(series, request)
        if added := [strike for strike in series.strikes if strike not in listed]:
            self._price(tx, series, added, self._listing(tx, series), {})
        _save(tx, series, row.latest_from)
        tx.emit(OptionSeriesChanged(series=series))
        return series

    def fix(self, tx: Transaction, futures: Sequence[SettlementPrice]) -> None:
        prices = {each.contract: each for each in futures}
        day = date.fromisoformat(futures[0].trading_day) if futures else date.max
        for series in tx.records(option_series, api.OptionSeries, _SERIES.expiry >= day):
            if series.future in prices:
                _save(tx, series, self._price(tx, series, series.strikes, prices[series.future], {}))

    def _trading_day(self, tx: Transaction) -> date:
        return self._directory.schedule.phase_at(tx.now).trading_day

    def _listing(self, tx: Transaction, series: api.OptionSeries) -> SettlementPrice:
        future = self._directory.contracts[series.future]
        return SettlementPrice(
            trading_day=max(self._trading_day(tx), future.first_trading_day).isoformat(),
            period=PERIOD_LISTING,
            price=future.grid.text(self._history.previous(tx, future).latest),
            fixed_at=timestamp(tx.now),
        )

    def _price(
        self,
        tx: Transaction,
        series: api.OptionSeries,
        strikes: Iterable[str],
        future: SettlementPrice,
        given: Mapping[tuple[int, str], int],
    ) -> int:
        """Returns the number of the first price that it stored."""
        schedule, grid, surface = self._directory.schedule, PriceGrid(Fraction(series.tick)), _surface(series)
        last_day = schedule.calendar.on_or_before(date.fromisoformat(series.expiry))  # It may have become a day off.
        expires_at = schedule.at(last_day, schedule.timetable.evening_end)
        seconds_left = max(0, (expires_at - moment(future.fixed_at)) // timedelta(seconds=1))
        model, prices = Model.BLACK if series.model == api.OPTION_MODEL_BLACK else Model.BACHELIER, []
        for text in strikes:
            strike = Strike(model, Fraction(future.price), Fraction(text), seconds_left)
            sigma = volatility(surface, strike)
            for kind in (api.OPTION_KIND_CALL, api.OPTION_KIND_PUT):
                theoretical = option_price(strike, kind == api.OPTION_KIND_CALL, sigma, grid.tick)
                price = api.OptionPrice(
                    series=series.code,
                    kind=kind,
                    strike=text,
                    trading_day=future.trading_day,
                    period=future.period,
                    price=grid.text(given.get((kind, text), theoretical)),
                    clause="5" if future.period == PERIOD_LISTING else "11",
                    fixed_at=future.fixed_at,
                    future_price=future.price,
                    volatility=decimal_text(sigma),
                    seconds_left=seconds_left,
                )
                prices.append(price)
        numbers, day = [tx.next_number("option_price") for _ in prices], date.fromisoformat(future.trading_day)
        for number, price in zip(numbers, prices, strict=True):
            tx.add(
                option_prices, price_id=number, series=series.code, trading_day=day, record=price.SerializeToString()
            )
        tx.emit(OptionPricesFixed(prices=prices))
        return numbers[0]


def _surface(series: api.OptionSeries) -> Curve | Table:
    if series.table:
        return Table([(Fraction(point.strike), Fraction(point.volatility)) for point in series.table])
    return Curve(**{name: float(value) for name, value in set_fields(series.curve).items()})


def _save(tx: Transaction, series: api.OptionSeries, latest_from: int) -> None:
    tx.put(
        option_series,
        code=series.code,
        future=series.future,
        expiry=date.fromisoformat(series.expiry),
        latest_from=latest_from,
        record=series.SerializeToString(),
    )
