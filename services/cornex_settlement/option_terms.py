"""What a series of options must satisfy."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from cornex.api.settlement.v1 import options_pb2 as api
from cornex_core.exact import check_count, decimal_text, parse_between, parse_decimal
from cornex_core.futures import FuturesContract
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal_text import invalid
from cornex_runtime.wire import set_fields

MAX_STRIKES = 200
_MOST = "1000000000"
_MOST_PERCENT = "1000"


def model_for(future: FuturesContract, asked: api.OptionModel.ValueType) -> api.OptionModel.ValueType:
    if asked not in api.OptionModel.values():
        raise invalid("BAD_MODEL", "The model must be black or bachelier.")
    if future.negative_prices and asked == api.OPTION_MODEL_BLACK:
        raise invalid("BAD_MODEL", f"The price of {future.code} may be negative, so its options need bachelier.")
    return asked or (api.OPTION_MODEL_BACHELIER if future.negative_prices else api.OPTION_MODEL_BLACK)


def tick_for(future: FuturesContract, asked: str) -> str:
    return decimal_text(parse_between(asked, "tick", "0.00000001", "1000000") if asked else future.grid.tick)


def strikes_for(future: FuturesContract, asked: Sequence[str]) -> list[str]:
    for strike in asked:
        parse_decimal(strike, "strike")
    strikes = sorted({future.check_bounds(future.grid.ticks(strike), "strike") for strike in asked})
    check_count(len(strikes), "number of strikes", 1, MAX_STRIKES)
    return [future.grid.text(strike) for strike in strikes]


def set_volatility(
    series: api.OptionSeries, request: api.CreateOptionSeriesRequest | api.UpdateOptionSeriesRequest
) -> None:
    """A series keeps what it has of its volatility, as far as the request leaves that out."""
    curve, most = set_fields(request.curve), _MOST_PERCENT if series.model == api.OPTION_MODEL_BLACK else _MOST
    if (curve and request.table) or not (curve or request.table or series.table or series.HasField("curve")):
        raise invalid("BAD_VOLATILITY", "Give either a curve, with at least its level a, or a table.")
    if curve:
        curve = set_fields(series.curve) | curve
        parse_between(curve.get("a", ""), "curve's a", "0.000001", most)
        for name, value in curve.items():
            parse_between(value, f"curve's {name}", "0" if name == "c" else f"-{_MOST}", _MOST)
        del series.table[:]
        series.curve.MergeFrom(request.curve)
    elif request.table:
        check_count(len(request.table), "number of points", 1, MAX_STRIKES)
        for point in request.table:
            parse_between(point.volatility, "volatility", "0", most)
        points = {parse_between(each.strike, "strike", f"-{_MOST}000", f"{_MOST}000"): each for each in request.table}
        if len(points) < len(request.table):
            raise invalid("BAD_VOLATILITY", "The table gives one strike twice; give each one volatility.")
        series.ClearField("curve")
        del series.table[:]
        series.table.extend(points[strike] for strike in sorted(points))


def listing_prices(
    series: api.OptionSeries, future: FuturesContract, quotes: Iterable[api.OptionQuote]
) -> dict[tuple[int, str], int]:
    """In ticks, by kind and strike."""
    prices: dict[tuple[int, str], int] = {}
    for quote in quotes:
        option = quote.kind, future.grid.text(future.grid.ticks(quote.strike))
        if quote.kind not in (api.OPTION_KIND_CALL, api.OPTION_KIND_PUT) or option[1] not in series.strikes:
            message = f"A listing price has the strike {quote.strike}; each needs call or put, and a listed strike."
            raise invalid("BAD_OPTION", message)
        if option in prices:
            raise invalid("BAD_OPTION", f"An option at {quote.strike} has two listing prices; give one.")
        parse_between(quote.price, "listing price", "0", f"{_MOST}000")
        prices[option] = PriceGrid(Fraction(series.tick)).ticks(quote.price)
    return prices
