"""Buyers whose goods are missing get money in their place (NCC 16.9)."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import tee

from cornex_clearing.domain.defaults.steps import Terminate
from cornex_clearing.domain.ledger import OWN_FUNDS, Concerned, EntryKind, Posting, collateral, posting
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_clearing.domain.obligations import Obligation
from cornex_core.commodities import value_of
from cornex_core.explanation import Explanation


def compensation(claim: int, settlement_price: int, payable: int) -> int:
    """|OBL_C x Rc + OBL_RUB|. It is free of VAT, so `payable` is the price without VAT, below zero."""
    return abs(value_of(claim, settlement_price) + payable)


@dataclass(frozen=True, slots=True)
class Claim:
    """A Trade Account's net claim in today's pool. `spare` is the part that no later contract needs."""

    account: Concerned
    net: int
    spare: int


def claim_of(portfolio: Portfolio, trade_account: str, goods: str) -> Claim:
    net = portfolio.trade_account(trade_account).due_by(portfolio.today)[goods]
    return Claim(portfolio.account, net, max(0, min(net, portfolio.unpromised(trade_account, goods, portfolio.today))))


class Purchases:
    """The day's purchases of some goods, in the order in which they lose them, and how much of each is terminated.

    A failure seldom reaches far into them, so each is read only when it is first needed.
    """

    def __init__(self, goods: str, in_turn: Iterable[Obligation]) -> None:
        self.goods = goods
        self._from_the_start = iter(in_turn)
        self._terminated: Counter[int] = Counter()

    def standing(self) -> Iterator[tuple[Obligation, int]]:
        self._from_the_start, purchases = tee(self._from_the_start)
        return ((each, each.size - self._terminated.get(each.obligation_id, 0)) for each in purchases)

    def note(self, termination: Terminate) -> None:
        self._terminated[termination.obligation.obligation_id] += termination.size


@dataclass(frozen=True)
class Compensated:
    """The claims that are terminated, and what their buyers are paid for them."""

    terminations: list[Terminate] = field(default_factory=list)
    payments: list[Posting] = field(default_factory=list)

    @property
    def quantity(self) -> int:
        return sum(each.size for each in self.terminations)

    @property
    def paid(self) -> int:
        return sum(each.amount for each in self.payments)

    @cached_property
    def forgone(self) -> int:
        """What the buyers would have paid, without VAT."""
        return sum(each.value for each in self.terminations)


def compensate(purchases: Purchases, claims: Mapping[str, Claim], missing: int, price: int, today: date) -> Compensated:
    """Terminate purchases for the missing quantity. `claims` are by Trade Account, and `price` is the settlement price.

    Buyers that need the goods for no later contract go first. One that passes them on today has no net claim, and so
    never loses them.
    """
    terminations: list[Terminate] = []
    by_purchase: Counter[int] = Counter()
    by_buyer: Counter[str] = Counter()
    for spare_only in (True, False):
        room = {code: (each.spare if spare_only else each.net) - by_buyer[code] for code, each in claims.items()}
        for purchase, standing in purchases.standing() if missing and any(room.values()) else ():
            buyer = purchase.trade_account
            if room.get(buyer) and (size := min(missing, standing - by_purchase[purchase.obligation_id], room[buyer])):
                terminations.append(Terminate(purchase, size))
                by_purchase[purchase.obligation_id] += size
                by_buyer[buyer] += size
                room[buyer] -= size
                missing -= size
                if not (missing and any(room.values())):
                    break
    reference = Explanation("default_reference.not_delivered", goods=purchases.goods, date=today)
    return Compensated(terminations, _payments(terminations, claims, price, reference))


def _payments(
    terminations: list[Terminate], claims: Mapping[str, Claim], price: int, reference: Explanation
) -> list[Posting]:
    """One for each settlement account."""
    owed: Counter[str] = Counter()
    for each in terminations:
        owed[each.obligation.account] += compensation(each.size, price, -each.value)
    accounts = {each.account.code: each.account for each in claims.values()}
    return [
        posting(EntryKind.COMPENSATION, accounts[code], OWN_FUNDS, collateral(accounts[code]), amount, reference)
        for code, amount in sorted(owed.items())
    ]
