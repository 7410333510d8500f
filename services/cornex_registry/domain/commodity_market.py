"""Goods, the books in which their forwards and swaps trade, and the VAT on them."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.commodities import is_currency
from cornex_core.exact import check_count
from cornex_core.explanation import Explanation, Term
from cornex_core.figures import check_between
from cornex_core.refusal import against_rules, already_exists, check_free, invalid
from cornex_core.text import check_code
from cornex_core.unusual import PARAMETER_BOUND, effect_per_million, needs_confirmation
from cornex_registry.domain.listings import Listings

MAX_SETTLEMENT_DAYS = 250


class Goods(NamedTuple):
    """A commodity of some quality at one place of delivery, its `basis`."""

    code: str
    commodity: str
    basis: str
    characteristics: str = ""


class BookTerms(NamedTuple):
    """When the trades of one forward's or swap's order book settle.

    A forward settles on a date, or so many business days after each trade. A swap's second part is later still.
    """

    settlement_date: date | None = None
    settlement_days: int | None = None
    swap_days: int | None = None


def check_new_goods(goods: Goods, listings: Listings, others: Iterable[Goods]) -> None:
    """An asset's code must say what it is. Goods may share only that of their own commodity."""
    if is_currency(check_code(goods.code, "goods' code")):
        raise invalid("BAD_CODE.like_a_currency", given=goods.code)
    check_free("goods", goods.code, listings.goods)
    check_free("contract", goods.code, listings.futures)
    check_code(goods.basis, "basis")
    check_free("commodity", goods.code, (each for each in listings.commodities if each != goods.commodity))
    for other in others:
        if other._replace(code=goods.code) == goods:
            raise already_exists("GOODS_EXISTS.alike", goods=other.code)


def check_book_code(code: str, listings: Listings) -> None:
    check_free("contract", check_code(code, "contract code"), listings.contracts_like(code))


def check_book_terms(book: BookTerms, calendar: BusinessCalendar, today: date) -> None:
    if (book.settlement_date is None) == (book.settlement_days is None):
        raise invalid("BAD_DATES.date_or_days")
    if book.settlement_days is not None:
        check_count(book.settlement_days, "number of settlement days", 0, MAX_SETTLEMENT_DAYS)
    if book.swap_days is not None:
        check_count(book.swap_days, "number of swap days", 1, MAX_SETTLEMENT_DAYS)
    if day := book.settlement_date:
        latest = calendar.shift(today, MAX_SETTLEMENT_DAYS)
        if not today <= day <= latest or not calendar.is_business_day(day):
            raise against_rules("BAD_DATES.settlement_date", day=day, earliest=today, latest=latest)


def check_vat_rate(rate: Decimal, effective_date: date, today: date, present: Fraction, confirmed: bool) -> None:
    """`present` is the rate that would hold on that date otherwise."""
    new = Fraction(check_between(rate, "rate", "0", "1"))
    if effective_date <= today:
        raise against_rules("DAY_HAS_BEGUN.vat_rate", day=effective_date, today=today)
    if PARAMETER_BOUND.is_passed(present, new) and not confirmed:
        change = Explanation("registry_change.vat_rate", old=present, new=rate, bound=PARAMETER_BOUND.explanation)
        raise needs_confirmation(change, effect_per_million(Term("VAT"), present, new))
