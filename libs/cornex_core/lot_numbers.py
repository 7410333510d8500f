"""The prices, quantities and costs of lot auctions. A lot's price need not be a multiple of its step."""

from decimal import Decimal
from fractions import Fraction

from cornex_core.exact import decimal_places, decimal_text, out_of_bounds, parse_decimal, rounded
from cornex_core.explanation import Term
from cornex_core.refusal import invalid

PRICE_PLACES = 4
QUANTITY_PLACES = 3
LEAST_QUANTITY = Decimal("0.001")
_LEAST_PRICE = Decimal("0.0001")
_MOST = Decimal(10**9)


def round_to(value: Fraction, places: int) -> Fraction:
    return Fraction(rounded(value * 10**places), 10**places)


def as_written(text: str, name: str) -> Decimal:
    """A number that a user has typed. A refusal can then quote it, trailing zeros and all."""
    parse_decimal(text, name)
    return Decimal(text)


def parse_lot_price(text: str, name: str = "price") -> Fraction:
    return check_lot_price(as_written(text, name), name)


def check_lot_price(given: Decimal, name: str = "price") -> Fraction:
    if not _LEAST_PRICE <= given <= _MOST:
        raise out_of_bounds(name, given, _LEAST_PRICE, _MOST)
    if decimal_places(price := Fraction(given)) > PRICE_PLACES:
        raise invalid("BAD_PRICE.lot_decimals", subject=name, name=Term(name), given=given, most=PRICE_PLACES)
    return price


def parse_lot_quantity(text: str) -> Fraction:
    return check_lot_quantity(as_written(text, "quantity"))


def check_lot_quantity(given: Decimal, least: Decimal = LEAST_QUANTITY) -> Fraction:
    if not least <= given <= _MOST:
        raise out_of_bounds("quantity", given, least, _MOST)
    if decimal_places(quantity := Fraction(given)) > QUANTITY_PLACES:
        raise invalid("BAD_QUANTITY.too_fine", subject="quantity", name=Term("quantity"), given=given)
    return quantity


def cost_of(price: Fraction, quantity: Fraction) -> Fraction:
    return round_to(price * quantity, 2)


def sum_text(amount: Fraction) -> str:
    """A price or a cost, with at least two decimals."""
    return decimal_text(amount, min_places=2)


def as_sum(amount: Fraction) -> Decimal:
    """A price or a cost as a value of an explanation."""
    return Decimal(sum_text(amount))
