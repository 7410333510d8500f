"""Series of options and their prices, between the API's messages and the rules' own types."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from fractions import Fraction

from cornex.api.settlement.v1 import options_pb2 as api
from cornex_core.exact import decimal_text
from cornex_core.figures import figure_text, parse_figure
from cornex_core.futures import FuturesContract
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import invalid
from cornex_core.text import parse_date
from cornex_runtime.wire import set_fields, timestamp
from cornex_settlement.domain.options.formula import Model
from cornex_settlement.domain.options.pricing import ListingQuote, OptionPrice, Right
from cornex_settlement.domain.options.series import AskedSeries, Series, TablePoint, Volatility
from cornex_settlement.prices.messages import WIRE_OCCASIONS

_MODELS = {api.OPTION_MODEL_BLACK: Model.BLACK, api.OPTION_MODEL_BACHELIER: Model.BACHELIER}
_WIRE_MODELS = {model: number for number, model in _MODELS.items()}
_RIGHTS = {api.OPTION_KIND_CALL: Right.CALL, api.OPTION_KIND_PUT: Right.PUT}
_WIRE_RIGHTS = {right: number for number, right in _RIGHTS.items()}


def parse_series(request: api.CreateOptionSeriesRequest) -> AskedSeries:
    if request.model and request.model not in _MODELS:
        raise invalid("BAD_MODEL.unknown")
    return AskedSeries(
        code=request.code,
        expiry=parse_date(request.expiry, "expiry"),
        tick=parse_figure(request.tick, "tick") if request.tick else None,
        model=_MODELS.get(request.model),
        strikes=parse_strikes(request.strikes),
        volatility=parse_volatility(request.curve, request.table),
    )


def parse_strikes(strikes: Iterable[str]) -> list[Decimal]:
    return [parse_figure(strike, "strike") for strike in strikes]


def parse_volatility(curve: api.VolatilityCurve, table: Iterable[api.VolatilityPoint]) -> Volatility:
    return Volatility(
        {letter: parse_figure(value, f"curve's {letter}") for letter, value in set_fields(curve).items()},
        [
            TablePoint(parse_figure(each.strike, "strike"), parse_figure(each.volatility, "volatility"))
            for each in table
        ],
    )


def parse_quote(quote: api.OptionQuote) -> ListingQuote:
    strike, price = parse_figure(quote.strike, "price"), parse_figure(quote.price, "listing price")
    return ListingQuote(_RIGHTS.get(quote.kind), strike, price)


def read_series(record: api.OptionSeries, future: FuturesContract) -> Series:
    return Series(
        code=record.code,
        future=future,
        expiry=date.fromisoformat(record.expiry),
        tick=Fraction(record.tick),
        model=_MODELS[record.model],
        strikes=tuple(map(future.grid.ticks, record.strikes)),
        volatility=parse_volatility(record.curve, record.table),
    )


def series_record(series: Series) -> api.OptionSeries:
    constants = {letter: figure_text(value) for letter, value in series.volatility.curve.items()}
    return api.OptionSeries(
        code=series.code,
        future=series.future.code,
        expiry=series.expiry.isoformat(),
        tick=decimal_text(series.tick),
        model=_WIRE_MODELS[series.model],
        strikes=map(series.future.grid.text, series.strikes),
        curve=api.VolatilityCurve(**constants) if constants else None,
        table=[
            api.VolatilityPoint(strike=figure_text(strike), volatility=figure_text(volatility))
            for strike, volatility in series.volatility.table
        ],
    )


def price_records(series: Series, prices: Iterable[OptionPrice]) -> list[api.OptionPrice]:
    grid = PriceGrid(series.tick)
    return [
        api.OptionPrice(
            series=series.code,
            kind=_WIRE_RIGHTS[price.option.right],
            strike=series.future.grid.text(price.option.strike),
            trading_day=price.underlying.trading_day.isoformat(),
            period=WIRE_OCCASIONS[price.underlying.occasion],
            price=grid.text(price.ticks),
            clause=price.clause,
            fixed_at=timestamp(price.underlying.fixed_at),
            future_price=figure_text(price.underlying.price),
            volatility=decimal_text(price.volatility),
            seconds_left=price.seconds_left,
        )
        for price in prices
    ]
