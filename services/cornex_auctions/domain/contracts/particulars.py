"""The names and sums that a deal's contract states, and their restatement in the home currency (BUCE 5.1)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from cornex_auctions.domain.contracts.conversion import Restatement
from cornex_auctions.domain.contracts.deal import Deal
from cornex_core.exact import rounded
from cornex_core.explanation import Explanation, Money
from cornex_core.lot_numbers import PRICE_PLACES, as_sum, round_to
from cornex_core.refusal import against_rules
from cornex_core.venue import LotRules

_MINOR_UNITS = 100


class Party(NamedTuple):
    """The seller or the buyer, as a contract names it."""

    name: str
    country: str


class Goods(NamedTuple):
    """What is sold, as a contract names it."""

    name: str
    hs_code: str
    unit: str


class Taxes(NamedTuple):
    """The VAT and export duty on a commodity.

    The export duty is a part of the price, an amount for each unit in `duty_currency`, or both.
    """

    vat_rate: Decimal
    duty_rate: Fraction = Fraction(0)
    duty_amount: Fraction = Fraction(0)
    duty_currency: str = ""


class OfficialRate(NamedTuple):
    """What so many `units` of a currency cost in the home currency."""

    rate: Decimal
    units: int = 1

    @property
    def for_one(self) -> Fraction:
        return Fraction(self.rate) / self.units


class Conversion(NamedTuple):
    """What went into a restatement. `duty` was taken off each unit, and is shown to four decimals."""

    rate: OfficialRate
    duty: Fraction


@dataclass(frozen=True)
class Particulars:
    """Who sells what to whom, and for how much, as a contract states it.

    `price` is for one unit, and `cost` the whole in minor units of `currency`. Both include any VAT.
    """

    seller: Party
    buyer: Party
    goods: Goods
    day: date
    currency: str
    price: Fraction
    cost: int
    vat_rate: Decimal
    conversion: Conversion | None = None

    @property
    def vat(self) -> int:
        rate = Fraction(self.vat_rate)
        return rounded(self.cost * rate / (1 + rate))

    def is_domestic(self, rules: LotRules) -> bool:
        return self.seller.country == self.buyer.country == rules.country

    def needs_conversion(self, rules: LotRules) -> bool:
        """Residents settle with each other in the home currency (BUCE 5.1)."""
        return self.is_domestic(rules) and self.currency != rules.currency


@dataclass(frozen=True)
class DealFacts:
    """A deal, with what the registry now says of its parties and goods, and the official `rates` of its `day`."""

    deal: Deal
    day: date
    seller: Party
    buyer: Party
    goods: Goods
    taxes: Taxes
    rates: Mapping[str, OfficialRate]


def as_dealt(facts: DealFacts, rules: LotRules) -> Particulars:
    """Only a price in the home currency between residents includes VAT. Any other is an export price."""
    deal = facts.deal
    dealt = Particulars(
        facts.seller, facts.buyer, facts.goods, facts.day, deal.currency, deal.price, deal.cost, Decimal(0)
    )
    has_vat = dealt.is_domestic(rules) and not dealt.needs_conversion(rules)
    return replace(dealt, vat_rate=facts.taxes.vat_rate) if has_vat else dealt


def converted(dealt: Particulars, facts: DealFacts, rules: LotRules) -> Particulars:
    """At the rate of the deal's own day, with VAT, and for raw hides less the export duty (BUCE 5.1)."""
    official, taxes = _rate_of(dealt.currency, facts), facts.taxes
    duty_rate, duty_amount = Fraction(0), Fraction(0)
    if facts.goods.hs_code.startswith(rules.duty_codes):
        duty_rate, duty_amount = taxes.duty_rate, taxes.duty_amount
    if duty_amount and taxes.duty_currency != rules.currency:
        duty_amount *= _rate_of(taxes.duty_currency, facts).for_one
    restatement = Restatement(official.for_one, Fraction(taxes.vat_rate), duty_rate, duty_amount)
    duty, price = round_to(restatement.duty(dealt.price), PRICE_PLACES), restatement.price(dealt.price)
    cost = int(restatement.cost(Fraction(dealt.cost, _MINOR_UNITS), facts.deal.quantity) * _MINOR_UNITS)
    if price <= 0 or cost <= 0:
        basis = (
            Explanation("lot_contract.less_duty", duty=as_sum(duty))
            if duty
            else Explanation("lot_contract.in_currency", currency=rules.currency)
        )
        raise against_rules(
            "CANNOT_CONVERT.nothing_left",
            "BUCE 5.1",
            basis=basis,
            price=as_sum(price),
            cost=Money(cost, rules.currency),
        )
    conversion = Conversion(official, duty)
    return replace(
        dealt, currency=rules.currency, price=price, cost=cost, vat_rate=taxes.vat_rate, conversion=conversion
    )


def _rate_of(currency: str, facts: DealFacts) -> OfficialRate:
    if currency not in facts.rates:
        raise against_rules("CANNOT_CONVERT.no_rate", "BUCE 5.1", currency=currency, date=facts.day)
    return facts.rates[currency]
