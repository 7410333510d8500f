"""Terminates the claims of buyers whose goods are missing, and pays them (NCC 16.9)."""

from dataclasses import dataclass, field
from datetime import date

from cornex_clearing.defaults.goods_survey import GoodsSurvey
from cornex_clearing.domain.defaults.compensation import Claim, Compensated, Purchases, compensate
from cornex_clearing.forwarding.register import Forwardings
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.obligations.register import Obligations
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Buyers:
    """Those who are to get some goods in today's pool.

    Their `claims` are gathered at the first failure. Each later one looks again only at the Trade Accounts that have
    `changed` since.
    """

    purchases: Purchases
    claims: dict[str, Claim] | None = None
    changed: set[str] = field(default_factory=set)


@dataclass
class Compensation:
    _survey: GoodsSurvey
    _ledger: Ledger
    _obligations: Obligations
    _forwardings: Forwardings

    def pay(self, tx: Transaction, buyers: Buyers, missing: int, today: date) -> Compensated:
        if not missing:
            return Compensated()
        purchases, price = buyers.purchases, self._survey.prices(buyers.purchases.goods).price
        compensated = compensate(purchases, self._claims(buyers, today), missing, price, today)
        for each in compensated.terminations:
            purchases.note(each)
            self._obligations.terminate(tx, each.obligation, each.size)
            buyers.changed.add(each.obligation.trade_account)
        self._forwardings.reduce(tx, [(each.obligation, each.size) for each in compensated.terminations])
        self._ledger.enter(tx, *compensated.payments)
        return compensated

    def _claims(self, buyers: Buyers, today: date) -> dict[str, Claim]:
        goods = buyers.purchases.goods
        if buyers.claims is None:
            buyers.claims = self._survey.claims(goods, today)
        else:
            for code in buyers.changed:
                buyers.claims.pop(code, None)
            buyers.claims |= self._survey.claims(goods, today, among=buyers.changed)
        buyers.changed.clear()
        return buyers.claims
