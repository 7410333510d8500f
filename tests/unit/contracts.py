from datetime import date
from fractions import Fraction

from cornex_core.futures import FuturesContract
from cornex_core.price_grid import PriceGrid


def brent(**changes):
    terms = {
        "code": "BR",
        "grid": PriceGrid(Fraction("0.01")),
        "tick_value": Fraction("7.70611"),
        "listing_price": 6840,
        "price_range": Fraction("0.09"),
        "risk_rates": (Fraction("0.18"), Fraction("0.28"), Fraction("0.40")),
        "concentration_limits": (10, 30),
        "first_trading_day": date(2027, 3, 1),
        "expiry": date(2027, 4, 1),
    }
    return FuturesContract(**terms | changes)
