"""Gives the rules of contracts what the registry now says, in their own types."""

from decimal import Decimal
from fractions import Fraction

from cornex_auctions.domain.contracts.deal import Deal
from cornex_auctions.domain.contracts.particulars import DealFacts, Goods, OfficialRate, Party, Taxes
from cornex_auctions.domain.contracts.registration import Signer
from cornex_auctions.domain.contracts.time_limits import ContractRules
from cornex_reference.directory import Directory
from cornex_reference.lot_directory import rate_key


class ContractDirectory:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._lots = directory.lots

    def rules(self) -> ContractRules:
        return ContractRules(self._lots.schedule, self._lots.rules)

    def facts_of(self, deal: Deal) -> DealFacts:
        commodity, listed = self._directory.commodities[deal.commodity], self._lots.commodities[deal.commodity]
        day = self._lots.schedule.date_of(deal.made_at)
        rates = (self._lots.rates.get(rate_key(each, day)) for each in (deal.currency, listed.duty_currency))
        return DealFacts(
            deal=deal,
            day=day,
            seller=self._party(deal.seller),
            buyer=self._party(deal.buyer),
            goods=Goods(commodity.name, listed.hs_code, commodity.unit),
            taxes=Taxes(
                Decimal(listed.vat_rate), Fraction(listed.duty_rate), Fraction(listed.duty_amount), listed.duty_currency
            ),
            rates={each.currency: OfficialRate(Decimal(each.rate), each.units) for each in rates if each},
        )

    def live_keys(self, signer: Signer) -> list[str]:
        return self._lots.live_keys(member=signer.member) if signer.member else self._lots.live_keys(login=signer.login)

    def _party(self, member: str) -> Party:
        return Party(self._directory.members[member].name, self._lots.members[member].country)
