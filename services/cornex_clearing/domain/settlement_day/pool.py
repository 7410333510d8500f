"""The clearing pool: all that is due today, netted for each account (NCC 15, 18).

It holds what is due on earlier dates too, so that nothing is left behind by a day that did not run. Money is in
kopecks and goods in thousandths. A claim is above zero, and an obligation below.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from cornex_clearing.domain.ledger import (
    HOUSE,
    OWN_FUNDS,
    SETTLEMENT,
    VAT,
    Concerned,
    EntryKind,
    Posting,
    collateral,
    posting,
)
from cornex_clearing.domain.trade_account import Net, TradeAccount
from cornex_core.explanation import Explanation


@dataclass(frozen=True, slots=True)
class CashPosition:
    """How a settlement account stands towards today's pool, in roubles.

    `cash` below zero is Debt. `closing_proceeds` is what sales made to raise money will bring on later dates.
    """

    cash: int
    morning_debt: int = 0
    under_contracts: int = 0
    closing_proceeds: int = 0

    @property
    def overdue(self) -> int:
        return overdue_debt(self.morning_debt, self.cash)

    @property
    def total_net(self) -> int:
        """The Total Net Claim; below zero, the Total Net Obligation (15.3.3)."""
        return self.under_contracts - self.overdue

    @property
    def shortfall(self) -> int:
        """What the Total Net Obligation lacks (15.6.1)."""
        return -(max(0, self.cash) + self.total_net + self.closing_proceeds)

    @property
    def to_raise(self) -> int:
        """What a sale of goods must bring (17.5.2).

        All Debt counts, so that the sum stays the same once the shortfall has become Debt.
        """
        return -(self.cash + self.under_contracts + self.closing_proceeds)


def overdue_debt(morning_debt: int, cash: int) -> int:
    """Only Debt from before today is in the pool, as far as it is still unpaid (15.3.2, 16.14)."""
    return min(morning_debt, max(0, -cash))


def due_nets(trade_accounts: Iterable[TradeAccount], today: date) -> list[Net]:
    return [net for each in trade_accounts for (_, day), net in each.nets.items() if day <= today]


def repays_a_swap(trade_account: TradeAccount, today: date) -> bool:
    return any(net.swap_repayments and day <= today for (_, day), net in trade_account.nets.items())


def cash_position(trade_accounts: list[TradeAccount], cash: int, morning_debt: int, today: date) -> CashPosition:
    later = (net for each in trade_accounts for (_, day), net in each.nets.items() if day > today)
    under_contracts = sum(net.amount for net in due_nets(trade_accounts, today))
    return CashPosition(cash, morning_debt, under_contracts, sum(net.closing_proceeds for net in later))


class NetDelivery(NamedTuple):
    """A Trade Account's net claim to goods; below zero, what it delivers."""

    account: str
    sub_account: str
    goods: str
    quantity: int


@dataclass(frozen=True, slots=True)
class Netting:
    """What settles a pool. The payments, the house's own and the VAT for the budget sum to zero.

    `payments` are by settlement account, in order. `deliveries` have the sellers first, since the clearing house passes
    their goods on to the buyers (18.2).
    """

    date: date
    payments: Mapping[str, int]
    house_payment: int
    vat: int
    deliveries: tuple[NetDelivery, ...]

    @property
    def reference(self) -> Explanation:
        return Explanation("pool_reference.pool", date=self.date)

    def postings(self, accounts: Mapping[str, Concerned]) -> list[Posting]:
        """The VAT stays in the settlement balance until the invoices have rounded it."""
        reference = self.reference
        payees = [(accounts[code], collateral(accounts[code]), amount) for code, amount in self.payments.items()]
        return [
            posting(EntryKind.SETTLEMENT, whose, SETTLEMENT, credit, amount, reference)
            for whose, credit, amount in (*payees, (HOUSE, OWN_FUNDS, self.house_payment))
        ]


def net_pool(trade_accounts: Iterable[TradeAccount], house: TradeAccount, today: date) -> Netting:
    """Cash is netted for each settlement account, and goods for each Trade Account (15.3.3, 15.7)."""
    payments: dict[str, int] = {}
    deliveries, vat = [], 0
    for each in trade_accounts:
        if each is not house:
            for net in due_nets([each], today):
                payments[each.account] = payments.get(each.account, 0) + net.amount
                vat -= net.vat
            due = each.due_by(today).items()
            deliveries += [NetDelivery(each.account, each.sub_account, goods, net) for goods, net in due if net]
    deliveries.sort(key=lambda each: (each.quantity > 0, each.sub_account, each.goods))
    own = sum(net.amount for net in due_nets([house], today))
    return Netting(today, dict(sorted(payments.items())), own, vat, tuple(deliveries))


def forfeits_delivery(total_net: int, cash_after: int) -> bool:
    """A buyer whose Total Net Obligation has left Debt gets none of the day's goods until it pays (15.5)."""
    return total_net < 0 and cash_after < 0


def vat_for_the_budget(netting: Netting, differences: Mapping[str, int]) -> Posting:
    """The VAT that buyers paid less that which sellers got, as the invoices state it (11.11)."""
    return posting(EntryKind.VAT, HOUSE, SETTLEMENT, VAT, netting.vat - sum(differences.values()), netting.reference)


def vat_rounding(account: Concerned, difference: int, spare_roubles: int, today: date) -> tuple[int, list[Posting]]:
    """Make an account's VAT that of its invoices. Returns what it gets, and the postings.

    No report has asked for these kopecks, so it pays them only from what it has spare. The house pays the rest.
    """
    got, reference = max(difference, -spare_roubles), _rounding_reference(today)
    return got, [
        posting(EntryKind.VAT, account, SETTLEMENT, collateral(account), got, reference),
        posting(EntryKind.VAT, HOUSE, SETTLEMENT, OWN_FUNDS, difference - got, reference),
    ]


@lru_cache(1)
def _rounding_reference(today: date) -> Explanation:
    """One object for all of a pool's entries, so that it is worded once."""
    return Explanation("pool_reference.vat_rounding", date=today)
