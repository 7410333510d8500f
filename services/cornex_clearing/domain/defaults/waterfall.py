"""Who bears a Debt that was not paid in the next day's pool (NCC 16.15). The order is Cornex's own:

1. the failed account's collateral;
2. its member's other own accounts;
3. the member's stress collateral;
4. its contribution to the default fund;
5. the clearing house's dedicated capital;
6. the other members' contributions, pro rata.

No client's assets are used, except those of the account that failed.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from cornex_clearing.domain.account import Account
from cornex_clearing.domain.defaults.default import Default, Measure, MeasureKind
from cornex_clearing.domain.defaults.liquidation import Assets, sell_currency, take_goods
from cornex_clearing.domain.defaults.recourse import HOUSE_CREDITOR, Shares, backers, fund_of, pro_rata
from cornex_clearing.domain.defaults.steps import OweFund, Step
from cornex_clearing.domain.ledger import (
    CAPITAL,
    TRANSIT,
    BalanceView,
    Concerned,
    EntryKind,
    LedgerAccount,
    Posting,
    collateral,
    fund,
    of_member,
    posting,
    stress,
)
from cornex_core.explanation import Explanation

_CLAUSE = "NCC 16.15"


@dataclass(frozen=True, slots=True)
class Defaulter:
    """The failed account, all of its member's accounts, and a way to see what any of them holds."""

    account: Account
    accounts_of_member: Iterable[Account]
    assets_of: Callable[[Account], Assets]
    balances: BalanceView


@dataclass(frozen=True, slots=True)
class OwnMeans:
    """The steps that cover a loss from the defaulter's own collateral and contributions.

    `left` is for the funds to bear. A member whose contributions are used loses category B (NCC 10.5).
    """

    steps: list[Step]
    left: int
    used_contributions: bool


def use_own_means(default: Default, defaulter: Defaulter, loss: int) -> OwnMeans:
    """The first four resources. The failed account's currency has been sold before the pool."""
    failed, member, balances = defaulter.account, default.member, defaulter.balances
    steps: list[Step] = []

    def draw(kind: MeasureKind, whose: Concerned, source: LedgerAccount, held: int, what: Explanation) -> int:
        if amount := max(0, min(loss, held)):
            steps.append(posting(EntryKind.LOSS, whose, source, TRANSIT, amount, default.reference))
            steps.extend(_receive(default, failed, kind, amount, what))
        return amount

    loss = min(loss, -balances.cash(failed))  # Covering another of its accounts may have paid some.
    goods = take_goods(default, defaulter.assets_of(failed), loss)
    steps += goods.steps
    loss -= goods.raised
    for other in backers(failed, defaulter.accounts_of_member):
        if loss > 0:
            assets, cash = defaulter.assets_of(other), balances.cash(other)
            for sell in (sell_currency, take_goods):
                sale = sell(default, assets, loss - cash)
                steps += sale.steps
                cash += sale.raised
            what = Explanation("measure.from_account", account=other.code)
            loss -= draw(MeasureKind.OWN_ACCOUNTS, other, collateral(other), cash, what)
    before_contributions = loss
    for kind, source, what in (
        (MeasureKind.STRESS_COLLATERAL, stress(member), Explanation("measure.from_stress", member=member)),
        (MeasureKind.FUND_CONTRIBUTION, fund(member), Explanation("measure.from_fund", member=member)),
    ):
        loss -= draw(kind, of_member(member), source, balances.of(source), what)
    return OwnMeans(steps, max(0, loss), used_contributions=loss < before_contributions)


def loss_for_the_funds(left: int, cash: int, single_limit: int) -> tuple[int, list[Step]]:
    """The funds bear no more than the account's limit is short by. Its own later claims will pay the rest."""
    unpaid = max(0, min(left, -cash))
    loss = max(0, min(unpaid, -single_limit))
    waits = Measure(MeasureKind.DEBT, _CLAUSE, Explanation("measure.waits_for_claims"), unpaid - loss)
    return loss, [waits] if unpaid > loss else []


def share_loss(loss: int, defaulter: str, members: Iterable[str], balances: BalanceView) -> dict[str, int]:
    """The last two resources: what each creditor pays, in turn. Only shares above zero are given."""
    capital = min(loss, balances.of(CAPITAL))
    contributions = {code: balances.of(fund(code)) for code in sorted(members) if code != defaulter}
    shares = {HOUSE_CREDITOR: capital, **pro_rata(loss - capital, contributions)}
    return {creditor: share for creditor, share in shares.items() if share}


def draw_on_funds(shares: Shares) -> list[Posting]:
    """The money stays in transit until the defaulter's account gets it, which may be on another shard."""
    reference = Explanation("default_reference.anothers")
    return [posting(EntryKind.LOSS, *fund_of(creditor), TRANSIT, each, reference) for creditor, each in shares.items()]


def cover_from_funds(default: Default, account: Concerned, loss: int, shares: Shares, *, drawn: bool) -> list[Step]:
    """The account gets the shares, and owes them back. What they do not cover stays its Debt.

    They have been `drawn` already if the funds are on another shard.
    """
    capital = {creditor: share for creditor, share in shares.items() if creditor == HOUSE_CREDITOR}
    members = {creditor: share for creditor, share in shares.items() if creditor != HOUSE_CREDITOR}
    steps: list[Step] = []
    for kind, of_kind in ((MeasureKind.HOUSE_CAPITAL, capital), (MeasureKind.OTHER_MEMBERS, members)):
        if of_kind:
            steps += [] if drawn else draw_on_funds(of_kind)
            steps += [OweFund(creditor, share) for creditor, share in of_kind.items()]
            steps += _receive(default, account, kind, sum(of_kind.values()), Explanation("measure.to_be_repaid"))
    if uncovered := loss - sum(shares.values()):
        steps.append(Measure(MeasureKind.UNCOVERED, _CLAUSE, Explanation("measure.uncovered"), uncovered))
    return steps


def _receive(default: Default, account: Concerned, kind: MeasureKind, amount: int, what: Explanation) -> list[Step]:
    return [
        posting(EntryKind.LOSS, account, TRANSIT, collateral(account), amount, default.reference),
        Measure(kind, _CLAUSE, what, amount),
    ]
