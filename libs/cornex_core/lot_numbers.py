"""The prices, quantities and costs of lot auctions. A lot's price need not be a multiple of its step."""

from decimal import Decimal
from fractions import Fraction

from cornex_core.commodities import THOUSANDTHS, parse_quantity
from cornex_core.exact import decimal_places, decimal_text, parse_between, rounded
from cornex_core.explanation import Term
from cornex_core.refusal import invalid

PRICE_PLACES = 4
_MOST = "1000000000"


def round_to(value: Fraction, places: int) -> Fraction:
    return Fraction(rounded(value * 10**places), 10**places)


def parse_lot_price(text: str, name: str = "price") -> Fraction:
    price = parse_between(text, name, "0.0001", _MOST)
    if decimal_places(price) > PRICE_PLACES:
        raise invalid("BAD_PRICE.lot_decimals", subject=name, name=Term(name), given=Decimal(text), most=PRICE_PLACES)
    return price


def parse_lot_quantity(text: str, least: str = "0.001") -> Fraction:
    return Fraction(parse_quantity(text, "quantity", least, _MOST), THOUSANDTHS)


def cost_of(price: Fraction, quantity: Fraction) -> Fraction:
    return round_to(price * quantity, 2)


def sum_text(amount: Fraction) -> str:
    """A price or a cost, with at least two decimals."""
    return decimal_text(amount, min_places=2)


def as_sum(amount: Fraction) -> Decimal:
    """A price or a cost as a value of an explanation."""
    return Decimal(sum_text(amount))
