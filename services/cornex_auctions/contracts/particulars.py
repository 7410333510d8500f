"""The names and sums of a deal's contract, from the registry's present data."""

from datetime import date
from fractions import Fraction

from cornex.api.auctions.v1.lot_contracts_pb2 import ContractParticulars, Conversion
from cornex.api.auctions.v1.lots_pb2 import LotDeal
from cornex.api.registry.v1.lot_market_pb2 import OfficialRate
from cornex_auctions.domain.conversion import Restatement, vat_within
from cornex_core.lot_numbers import PRICE_PLACES, round_to, sum_text
from cornex_core.refusal_text import against_rules
from cornex_reference.directory import Directory
from cornex_reference.lot_directory import rate_key, unit_rate
from cornex_runtime.wire import changed, moment


class Particulars:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._lots = directory.lots
        self._rules = directory.lots.rules

    def is_domestic(self, particulars: ContractParticulars) -> bool:
        return particulars.seller_country == particulars.buyer_country == self._rules.country

    def needs_conversion(self, particulars: ContractParticulars) -> bool:
        return self.is_domestic(particulars) and particulars.currency != self._rules.currency

    def as_dealt(self, deal: LotDeal) -> ContractParticulars:
        """Only a price in roubles between residents includes VAT."""
        terms, members = deal.terms, self._directory.members
        commodity, taxes = self._directory.commodities[terms.commodity], self._lots.commodities[terms.commodity]
        particulars = ContractParticulars(
            seller_name=members[deal.seller].name,
            seller_country=self._lots.members[deal.seller].country,
            buyer_name=members[deal.buyer].name,
            buyer_country=self._lots.members[deal.buyer].country,
            commodity_name=commodity.name,
            hs_code=taxes.hs_code,
            unit=commodity.unit,
            date=self._lots.schedule.date_of(moment(deal.made_at)).isoformat(),
            currency=terms.currency,
        )
        has_vat = self.is_domestic(particulars) and not self.needs_conversion(particulars)
        return _with_sums(particulars, Fraction(terms.price), Fraction(deal.value), taxes.vat_rate if has_vat else "0")

    def converted(self, deal: LotDeal, dealt: ContractParticulars) -> tuple[ContractParticulars, Conversion]:
        """At the rate of the deal's own day, with VAT, and for raw hides less the export duty (BUCE 5.1)."""
        taxes, day = self._lots.commodities[deal.terms.commodity], date.fromisoformat(dealt.date)
        official = self._rate_on(dealt.currency, day)
        duty_rate, duty_amount = Fraction(0), Fraction(0)
        if taxes.hs_code.startswith(self._rules.duty_codes):
            duty_rate, duty_amount = Fraction(taxes.duty_rate), Fraction(taxes.duty_amount)
        if duty_amount and taxes.duty_currency != self._rules.currency:
            duty_amount *= unit_rate(self._rate_on(taxes.duty_currency, day))
        restatement = Restatement(unit_rate(official), Fraction(taxes.vat_rate), duty_rate, duty_amount)
        quantity, price, value = (Fraction(each) for each in (deal.terms.quantity, deal.terms.price, deal.value))
        duty = sum_text(round_to(restatement.duty(price), PRICE_PLACES))
        price, value = restatement.price(price), restatement.cost(value, quantity)
        if min(price, value) <= 0:
            less = f"Less an export duty of {duty} a unit" if Fraction(duty) else f"In {self._rules.currency}"
            message = f"{less}, the price would be {sum_text(price)} and the cost {sum_text(value)}."
            raise against_rules(
                "CANNOT_CONVERT", f"{message} Correct the rate or duty, and use RestateDeal.", "BUCE 5.1"
            )
        particulars = _with_sums(changed(dealt, currency=self._rules.currency), price, value, taxes.vat_rate)
        return particulars, Conversion(rate=official.rate, units=official.units, duty=duty)

    def _rate_on(self, currency: str, day: date) -> OfficialRate:
        if rate := self._lots.rates.get(rate_key(currency, day)):
            return rate
        message = f"There is no official rate of {currency} for {day}; the operator enters it with SetOfficialRate."
        raise against_rules("CANNOT_CONVERT", message, "BUCE 5.1")


def _with_sums(base: ContractParticulars, price: Fraction, value: Fraction, vat_rate: str) -> ContractParticulars:
    vat = vat_within(value, Fraction(vat_rate))
    return changed(base, price=sum_text(price), value=sum_text(value), vat_rate=vat_rate, vat=sum_text(vat))
