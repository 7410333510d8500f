"""Exact numbers: fractions for rates, integer kopecks for money, and one decimal form for both."""

import re
from decimal import Decimal
from fractions import Fraction

from cornex_core.explanation import Explanation, Term
from cornex_core.refusal import Code, Refusal, invalid

KOPECKS_PER_ROUBLE = 100
_DECIMAL = re.compile(r"-?[0-9]{1,18}(\.[0-9]{1,10})?")


def parse_decimal(text: str, name: str) -> Fraction:
    return Fraction(*parse_ratio(text, name))


def parse_ratio(text: str, name: str) -> tuple[int, int]:
    """A decimal as its digits and a power of ten: "68.40" is 6840 over 100."""
    if not text:
        raise invalid("BAD_DECIMAL.missing", subject=name, name=Term(name))
    if not _DECIMAL.fullmatch(text):
        raise invalid("BAD_DECIMAL", subject=name, name=Term(name), given=text)
    whole, _, part = text.partition(".")
    return int(whole + part), 10 ** len(part)


def parse_between(text: str, name: str, lowest: str, highest: str) -> Fraction:
    value = parse_decimal(text, name)
    if not Fraction(lowest) <= value <= Fraction(highest):
        raise out_of_bounds(name, Decimal(text), Decimal(lowest), Decimal(highest))
    return value


def out_of_bounds(name: str, given: Decimal, lowest: Decimal, highest: Decimal) -> Refusal:
    return invalid("OUT_OF_BOUNDS", subject=name, name=Term(name), given=given, lowest=lowest, highest=highest)


def check_count(count: int, name: str, lowest: int, highest: int, reason: str = "OUT_OF_BOUNDS") -> int:
    if not lowest <= count <= highest:
        explanation = Explanation("OUT_OF_BOUNDS.count", name=Term(name), given=count, lowest=lowest, highest=highest)
        raise Refusal(Code.INVALID_ARGUMENT, explanation, subject=name, reason=reason)
    return count


def parse_kopecks(text: str, name: str = "amount") -> int:
    kopecks = parse_decimal(text, name) * KOPECKS_PER_ROUBLE
    if kopecks.denominator != 1:
        raise invalid("BAD_AMOUNT.too_fine", subject=name, name=Term(name), given=Decimal(text))
    return kopecks.numerator


def parse_roubles(text: str, name: str, lowest: str, highest: str) -> int:
    parse_between(text, name, lowest, highest)
    return parse_kopecks(text, name)


def divide_rounded(numerator: int, denominator: int) -> int:
    """Divide by a positive number, to the nearest, halves away from zero."""
    size = (2 * abs(numerator) + denominator) // (2 * denominator)
    return size if numerator >= 0 else -size


def rounded(value: Fraction) -> int:
    return divide_rounded(value.numerator, value.denominator)


def decimal_places(value: Fraction) -> int:
    """How many decimals write the value exactly."""
    for places in range(value.denominator.bit_length() + 1):
        if 10**places % value.denominator == 0:
            return places
    raise ValueError(f"{value} has no exact decimal form")


def scaled_text(units: int, places: int) -> str:
    """Write `units / 10**places`."""
    whole, part = divmod(abs(units), 10**places)
    sign = "-" if units < 0 else ""
    return f"{sign}{whole}.{part:0{places}}" if places else f"{sign}{whole}"


def decimal_text(value: Fraction, min_places: int = 0) -> str:
    places = max(decimal_places(value), min_places)
    return scaled_text(int(value * 10**places), places)


def money_text(kopecks: int) -> str:
    digits = str(abs(kopecks)).zfill(3)
    return f"{'-' if kopecks < 0 else ''}{digits[:-2]}.{digits[-2:]}"


def money_kopecks(text: str) -> int:
    """Read back what `money_text` wrote."""
    return int(text.replace(".", ""))
