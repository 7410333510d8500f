"""Terminates the claims of buyers whose goods are missing, and pays them (NCC 16.9)."""

from dataclasses import dataclass
from datetime import date

from cornex_clearing.defaults.goods_survey import GoodsSurvey
from cornex_clearing.domain.defaults.compensation import Compensated, Purchases, compensate
from cornex_clearing.forwarding.register import Forwardings
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.obligations.register import Obligations
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Compensation:
    _survey: GoodsSurvey
    _ledger: Ledger
    _obligations: Obligations
    _forwardings: Forwardings

    def pay(self, tx: Transaction, purchases: Purchases, missing: int, today: date) -> Compensated:
        if not missing:
            return Compensated()
        claims, price = self._survey.claims(purchases.goods, today), self._survey.prices(purchases.goods).price
        buyers, with_forwarding = compensate(purchases, claims, missing, price, today), self._forwardings.members(tx)
        for each in buyers.terminations:
            purchases.note(each)
            self._obligations.terminate(tx, each.obligation, each.size)
            if each.obligation.member in with_forwarding:
                self._forwardings.reduce(tx, each.obligation, each.size)
        self._ledger.enter(tx, *buyers.payments)
        return buyers
