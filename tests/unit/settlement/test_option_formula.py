from fractions import Fraction
from itertools import product
from math import atan, exp, log, sqrt

import pytest
import QuantLib as ql

from cornex_settlement.domain.options.formula import (
    SECONDS_A_YEAR,
    Model,
    Strike,
    VolatilityCurve,
    VolatilityTable,
    option_price,
    volatility,
)

DAY = 24 * 60 * 60
# At expiry, a second before, at the intraday clearing of expiry day, and up to five years ahead.
SECONDS_LEFT = [0, 1, 17_400, DAY, 30 * DAY, 365 * DAY, 1826 * DAY]
GRIDS = {
    Model.BLACK: (
        ["0.01", "3.215", "68.40", "2650.3", "150000"],
        lambda price: [
            price * Fraction(times)
            for times in ["0.001", "0.1", "0.5", "0.9", "0.999", "1", "1.001", "1.1", "2", "10", "1000"]
        ],
        ["0", "0.5", "32.5", "120", "900"],
    ),
    Model.BACHELIER: (
        ["-37.63", "0", "0.01", "68.40"],
        lambda price: [
            price + Fraction(more) for more in ["-5000", "-60", "-5", "-0.01", "0", "0.01", "5", "60", "5000"]
        ],
        ["0", "0.05", "22", "400"],
    ),
}


@pytest.mark.parametrize("model", Model)
def test_option_prices_agree_with_quantlib_to_half_a_tick(model):
    prices, strikes_around, volatilities = GRIDS[model]
    with_time_value = 0
    for price, seconds, sigma, is_call in product(map(Fraction, prices), SECONDS_LEFT, volatilities, (True, False)):
        for strike, tick in product(strikes_around(price), (Fraction("0.01"), Fraction("0.00001"))):
            kind, deviation = (
                ql.Option.Call if is_call else ql.Option.Put,
                float(sigma) * sqrt(seconds / SECONDS_A_YEAR),
            )
            if model is Model.BLACK:
                expected = ql.blackFormula(kind, float(strike), float(price), deviation / 100)
            else:
                expected = ql.bachelierBlackFormula(kind, float(strike), float(price), deviation)
            ours = tick * option_price(Strike(model, price, strike, seconds), is_call, Fraction(sigma), tick)
            # The last term is QuantLib's own rounding error, which shows where a value is exactly half a tick.
            assert abs(ours - Fraction(expected)) <= tick / 2 + (abs(strike) + abs(price)) / 10**14, (
                price,
                strike,
                seconds,
            )
            with_time_value += ours > max(0, (price - strike) * (1 if is_call else -1)) + tick
    assert with_time_value > 1000


def test_a_curve_gives_the_published_shape_and_never_less_than_zero():
    strike = Strike(Model.BLACK, Fraction(100), Fraction(120), SECONDS_A_YEAR // 4)
    y = log(1.2) / 0.5 - 0.1
    expected = 30 + 8 * (1 - exp(-2 * y**2)) - 5 * atan(3 * y) / 3
    assert float(volatility(VolatilityCurve(30, 8, 2, -5, 3, 0.1), strike)) == round(expected, 6)
    assert float(volatility(VolatilityCurve(30, d=-5, s=0.1), strike)) == round(30 - 5 * y, 6)
    assert volatility(VolatilityCurve(30, d=-500), strike) == 0


def test_a_table_is_straight_between_its_strikes_and_flat_beyond_them():
    table = VolatilityTable(
        [(Fraction(90), Fraction(40)), (Fraction(100), Fraction(30)), (Fraction(130), Fraction(40))]
    )
    at = [volatility(table, Strike(Model.BLACK, Fraction(100), Fraction(k), DAY)) for k in (1, 90, 95, 100, 110, 999)]
    assert at == [40, 40, 35, 30, Fraction("33.333333"), 40]
