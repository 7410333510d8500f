"""The conditions on which lot auctions trade a commodity, what they know of a member, and the National Bank's rates."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from cornex_core.exact import check_count
from cornex_core.explanation import Explanation, Term
from cornex_core.figures import check_between, figure_text
from cornex_core.lot_market import LotParticipant
from cornex_core.lot_numbers import as_sum, parse_lot_price, round_to
from cornex_core.official_rates import OfficialRates
from cornex_core.refusal import invalid, unknown
from cornex_core.text import check_country, required
from cornex_core.unusual import CURRENCY_BOUND, PARAMETER_BOUND, far_moves, move, needs_confirmation
from cornex_registry.domain.currencies import check_foreign, check_rate, check_units

MAX_LISTED = 100
_A_MILLION = 10**6


class PriceLimits(NamedTuple):
    """The bounds on a lot's price in one currency.

    No lot is sold below the `floor` (BUCE 2.6), and a starting price lies near the `quotation` (2.7).
    """

    floor: Decimal | None = None
    quotation: Decimal | None = None


@dataclass(frozen=True)
class LotConditions:
    """The taxes and price limits with which lot auctions trade one commodity. `limits` are by currency."""

    commodity: str
    hs_code: str
    vat_rate: Decimal | None
    corridor: Decimal
    duty_rate: Decimal
    duty_amount: Decimal
    duty_currency: str
    limits: Mapping[str, PriceLimits] = field(default_factory=dict)


class OfficialRate(NamedTuple):
    """What so many `units` of the currency cost on the day."""

    currency: str
    day: date
    rate: Decimal
    units: int = 1


def merged_limits(
    present: Mapping[str, PriceLimits], asked: Iterable[tuple[str, PriceLimits]], rates: OfficialRates
) -> dict[str, PriceLimits]:
    """A price that is left out stays as it is, and 0 removes one."""
    merged = dict(present)
    for currency, new in asked:
        rates.check_listed(currency)
        if new == PriceLimits():
            raise invalid("MISSING_FIELD.price_limits", currency=currency)
        old = merged.get(currency, PriceLimits())
        merged[currency] = PriceLimits(
            _merged_price(old.floor, new.floor, "floor"), _merged_price(old.quotation, new.quotation, "quotation")
        )
    return {currency: limits for currency, limits in merged.items() if any(limits)}


def _merged_price(present: Decimal | None, asked: Decimal | None, name: str) -> Decimal | None:
    if asked:
        parse_lot_price(figure_text(asked), name)
    return present if asked is None else asked or None


def check_conditions(conditions: LotConditions, rates: OfficialRates) -> None:
    if not conditions.hs_code or conditions.vat_rate is None:
        raise invalid("MISSING_FIELD.lot_commodity", commodity=conditions.commodity)
    _check_hs_code(conditions.hs_code)
    check_between(conditions.vat_rate, "VAT rate", "0", "1")
    check_between(conditions.corridor, "corridor", "0", "1")
    check_between(conditions.duty_rate, "duty rate", "0", "1")
    check_between(conditions.duty_amount, "duty amount", "0", "1000000000")
    rates.check_listed(conditions.duty_currency)


def check_usual_conditions(present: LotConditions, new: LotConditions) -> None:
    far = tuple(
        move(name, old, value)
        for name, old, value in _figures_side_by_side(present, new)
        if old and value is not None and PARAMETER_BOUND.is_passed(Fraction(old), Fraction(value))
    )
    if far:
        raise needs_confirmation(far_moves(new.commodity, far), Explanation("registry_effect.lot_commodity"))


def _figures_side_by_side(
    present: LotConditions, new: LotConditions
) -> Iterator[tuple[Term | Explanation, Decimal | None, Decimal | None]]:
    yield Term("VAT rate"), present.vat_rate, new.vat_rate
    yield Term("duty rate"), present.duty_rate, new.duty_rate
    yield Term("duty amount"), present.duty_amount, new.duty_amount
    for currency, limits in new.limits.items():
        old = present.limits.get(currency, PriceLimits())
        yield Explanation("parameter.floor", currency=currency), old.floor, limits.floor
        yield Explanation("parameter.quotation", currency=currency), old.quotation, limits.quotation


def new_participant(
    country: str,
    own_use: Sequence[str],
    procurement_rules: bool,
    approvals: Sequence[str],
    commodities: Collection[str],
) -> LotParticipant:
    check_count(len(own_use), "number of HS codes", 0, MAX_LISTED)
    check_count(len(approvals), "number of approvals", 0, MAX_LISTED)
    check_country(required(country, "country"))
    hs_codes = tuple(sorted(set(map(_check_hs_code, own_use))))
    if strangers := [each for each in approvals if each not in commodities]:
        raise unknown("commodity", strangers[0])
    return LotParticipant(country, hs_codes, procurement_rules, frozenset(approvals))


def _check_hs_code(code: str) -> str:
    if not re.fullmatch("[0-9]{4,10}", code):
        raise invalid("BAD_HS_CODE", given=code)
    return code


def check_official_rate(given: OfficialRate, known: OfficialRates, confirmed: bool) -> None:
    check_foreign(given.currency, known.home_currency)
    new = Fraction(check_rate(given.rate)) / check_units(given.units)
    if confirmed or given.currency not in known.history:
        return
    if CURRENCY_BOUND.is_passed(old := known.latest(given.currency, given.day), new):
        change = Explanation(
            "registry_change.official_rate",
            units=given.units,
            currency=given.currency,
            old=round_to(old * given.units, 6),
            new=given.rate,
            bound=CURRENCY_BOUND.explanation,
        )
        cost, old_cost = (as_sum(round_to(each * _A_MILLION, 2)) for each in (new, old))
        effect = Explanation(
            "registry_effect.official_rate", currency=given.currency, home=known.home_currency, new=cost, old=old_cost
        )
        raise needs_confirmation(change, effect, subject="rate")
