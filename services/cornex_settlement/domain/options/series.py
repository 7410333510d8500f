"""A series of options: a call and a put at each strike, on one future and with one expiry."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.exact import check_count
from cornex_core.explanation import Term
from cornex_core.figures import check_between, ticks_of
from cornex_core.futures import FuturesContract
from cornex_core.refusal import against_rules, invalid
from cornex_settlement.domain.options.formula import MAX_VOLATILITY, Model, VolatilityCurve, VolatilityTable

MAX_LIVE_SERIES = 200
MAX_STRIKES = 200
MAX_PRICE = "1000000000000"
_MAX_FIGURE = "1000000000"
_MAX_VOLATILITY = {Model.BLACK: "1000", Model.BACHELIER: str(MAX_VOLATILITY)}


class TablePoint(NamedTuple):
    strike: Decimal
    volatility: Decimal


@dataclass(frozen=True)
class Volatility:
    """A series' volatility at its strikes.

    As the operator gave it: either a curve's constants by their letters, or a table's points.
    """

    curve: Mapping[str, Decimal] = field(default_factory=dict)
    table: Sequence[TablePoint] = ()

    @property
    def surface(self) -> VolatilityCurve | VolatilityTable:
        if self.table:
            return VolatilityTable([(Fraction(strike), Fraction(volatility)) for strike, volatility in self.table])
        return VolatilityCurve(**{letter: float(value) for letter, value in self.curve.items()})


@dataclass(frozen=True)
class Series:
    """The options on one future that have one expiry.

    `strikes` are in the future's ticks, the lowest first. `tick` is the step of an option's own price.
    """

    code: str
    future: FuturesContract
    expiry: date
    tick: Fraction
    model: Model
    strikes: tuple[int, ...]
    volatility: Volatility


class AskedSeries(NamedTuple):
    """The operator's request for a new series."""

    code: str
    expiry: date
    strikes: Sequence[Decimal]
    volatility: Volatility
    tick: Decimal | None = None
    model: Model | None = None


def new_series(
    asked: AskedSeries, future: FuturesContract, trading_day: date, calendar: BusinessCalendar, live_series: int
) -> Series:
    """`live_series` is how many others have not expired."""
    first = max(trading_day, future.first_trading_day)
    if not first <= asked.expiry <= future.expiry or not calendar.is_business_day(asked.expiry):
        raise against_rules("BAD_DATES.option_expiry", expiry=asked.expiry, earliest=first, latest=future.expiry)
    if live_series >= MAX_LIVE_SERIES:
        raise against_rules("TOO_MANY_CONTRACTS.option_series", most=MAX_LIVE_SERIES)
    tick = future.grid.tick
    if asked.tick is not None:
        tick = Fraction(check_between(asked.tick, "tick", "0.00000001", "1000000"))
    model = _model_for(future, asked.model)
    strikes = _with_strikes((), asked.strikes, future)
    volatility = _changed_volatility(Volatility(), asked.volatility, model)
    return Series(asked.code, future, asked.expiry, tick, model, strikes, volatility)


def amended_series(series: Series, strikes: Sequence[Decimal], volatility: Volatility, trading_day: date) -> Series:
    """With more strikes, or another volatility."""
    if series.expiry < trading_day:
        raise against_rules("CONTRACT_EXPIRED.option_series", series=series.code, expiry=series.expiry)
    return replace(
        series,
        strikes=_with_strikes(series.strikes, strikes, series.future),
        volatility=_changed_volatility(series.volatility, volatility, series.model),
    )


def _model_for(future: FuturesContract, asked: Model | None) -> Model:
    """Black's formula takes the logarithm of the future's price."""
    if future.negative_prices and asked is Model.BLACK:
        raise invalid("BAD_MODEL.negative_prices", contract=future.code)
    return asked or (Model.BACHELIER if future.negative_prices else Model.BLACK)


def _with_strikes(listed: Iterable[int], added: Iterable[Decimal], future: FuturesContract) -> tuple[int, ...]:
    strikes = {*listed, *(future.check_bounds(ticks_of(each, future.grid), "strike") for each in added)}
    check_count(len(strikes), "number of strikes", 1, MAX_STRIKES)
    return tuple(sorted(strikes))


def _changed_volatility(present: Volatility, asked: Volatility, model: Model) -> Volatility:
    """A series keeps what it has of its volatility, as far as the operator leaves that out."""
    if (asked.curve and asked.table) or not (asked.curve or asked.table or present.curve or present.table):
        raise invalid("BAD_VOLATILITY.curve_or_table")
    if asked.curve:
        return Volatility(curve=_checked_curve({**present.curve, **asked.curve}, model))
    return Volatility(table=_checked_table(asked.table, model)) if asked.table else present


def _checked_curve(constants: Mapping[str, Decimal], model: Model) -> Mapping[str, Decimal]:
    if "a" not in constants:
        raise invalid("BAD_DECIMAL.missing", subject="curve's a", name=Term("curve's a"))
    check_between(constants["a"], "curve's a", "0.000001", _MAX_VOLATILITY[model])
    for letter, value in constants.items():
        check_between(value, f"curve's {letter}", "0" if letter == "c" else f"-{_MAX_FIGURE}", _MAX_FIGURE)
    return constants


def _checked_table(points: Sequence[TablePoint], model: Model) -> Sequence[TablePoint]:
    check_count(len(points), "number of points", 1, MAX_STRIKES)
    for point in points:
        check_between(point.volatility, "volatility", "0", _MAX_VOLATILITY[model])
    if len({check_between(point.strike, "strike", f"-{MAX_PRICE}", MAX_PRICE) for point in points}) < len(points):
        raise invalid("BAD_VOLATILITY.repeated_strike")
    return tuple(sorted(points))
