"""Sides, periods and contracts, between the API's messages and the rules' own types."""

from datetime import date
from fractions import Fraction
from typing import Any

from cornex.api.common.v1 import common_pb2
from cornex.api.registry.v1.registry_pb2 import PRICE_METHOD_OPERATOR, Contract
from cornex_core.futures import FuturesContract
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import (
    invalid,
)
from cornex_core.side import Side
from cornex_core.timetable import Period

SIDES = {common_pb2.SIDE_BUY: Side.BUY, common_pb2.SIDE_SELL: Side.SELL}
WIRE_SIDES = {side: number for number, side in SIDES.items()}
PERIODS = {common_pb2.PERIOD_INTRADAY: Period.INTRADAY, common_pb2.PERIOD_EVENING: Period.EVENING}
WIRE_PERIODS = {period: number for number, period in PERIODS.items()}


def parse_side(number: Any) -> Side:
    if number not in SIDES:
        raise invalid("BAD_SIDE")
    return SIDES[number]


def futures_contract(contract: Contract) -> FuturesContract:
    """Read terms that the registry has accepted."""
    grid = PriceGrid(Fraction(contract.tick))
    return FuturesContract(
        code=contract.code,
        grid=grid,
        tick_value=Fraction(contract.tick_value),
        listing_price=grid.ticks(contract.listing_price),
        price_range=Fraction(contract.price_range),
        risk_rates=tuple(map(Fraction, contract.risk_rates)),
        concentration_limits=tuple(contract.concentration_limits),
        first_trading_day=date.fromisoformat(contract.first_trading_day),
        expiry=date.fromisoformat(contract.expiry),
        deviation_index=Fraction(contract.deviation_index) if contract.deviation_index else None,
        negative_prices=contract.negative_prices,
        underlying=contract.underlying,
        tick_currency=contract.tick_currency,
        rate=Fraction(contract.listing_rate or 1),
        risk_floor=grid.ticks(contract.risk_floor or "0"),
        priced_by_operator=contract.price_method == PRICE_METHOD_OPERATOR,
        follows=contract.follows,
        shard=contract.matching_shard,
    )
