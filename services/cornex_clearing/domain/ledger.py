"""The double-entry ledger: each posting lowers one balance and raises another, so every asset sums to zero.

An asset is roubles, a foreign currency or goods. Amounts are in its minor units: kopecks, cents or thousandths.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from enum import IntEnum, auto
from functools import lru_cache
from typing import NamedTuple, Protocol

from cornex_core.commodities import RUB
from cornex_core.explanation import Explanation


class EntryKind(IntEnum):
    """Why a posting was made. The numbers are stored."""

    DEPOSIT = 1
    WITHDRAWAL = 2
    VARIATION_MARGIN = 3
    CHARGE = 4
    CHARGE_PAYMENT = 5
    LEVY = 6
    PENALTY = 7
    FORWARDING_FEE = 8
    SETTLEMENT = 9
    VAT = 10
    TRANSFER = 11
    CURRENCY_SALE = 12
    GOODS_SALE = 13
    COMPENSATION = 14
    DAMAGES = 15
    LOSS = 16
    RECOVERY = 17
    PORTING = 18
    MAKER_COMPENSATION = 19
    WITHHOLDING = 20
    # It is stored as a forwarding fee, and only its event tells the two apart.
    FORWARDING_PENALTY = 108


class BalanceKind(IntEnum):
    """What a ledger account holds. Those from `BANK` on are the clearing house's own, and have no holder."""

    COLLATERAL = auto()
    CHARGES = auto()
    FUND = auto()
    STRESS = auto()
    GOODS = auto()
    WITHHELD = auto()
    BANK = auto()
    WAREHOUSE = auto()
    VARIATION_MARGIN = auto()
    FEES = auto()
    LEVIES = auto()
    VAT = auto()
    OWN_FUNDS = auto()
    CAPITAL = auto()
    SETTLEMENT = auto()
    TRANSIT = auto()


class LedgerAccount(NamedTuple):
    """One balance. `holder` is the code of a settlement account, a member or a sub-account, as its kind has it."""

    kind: BalanceKind
    holder: str = ""
    asset: str = RUB

    def in_asset(self, asset: str) -> "LedgerAccount":
        return LedgerAccount(self.kind, self.holder, asset)


# These two mirror the outside world, so they are below zero by all that the clearing house holds.
BANK = LedgerAccount(BalanceKind.BANK)
WAREHOUSE = LedgerAccount(BalanceKind.WAREHOUSE)
VARIATION_MARGIN = LedgerAccount(BalanceKind.VARIATION_MARGIN)
FEES = LedgerAccount(BalanceKind.FEES)
LEVIES = LedgerAccount(BalanceKind.LEVIES)
VAT = LedgerAccount(BalanceKind.VAT)
OWN_FUNDS = LedgerAccount(BalanceKind.OWN_FUNDS)
CAPITAL = LedgerAccount(BalanceKind.CAPITAL)
# Money only passes through these, so that no entry names two members.
SETTLEMENT = LedgerAccount(BalanceKind.SETTLEMENT)
TRANSIT = LedgerAccount(BalanceKind.TRANSIT)
# Each trade's fees and each order's check name these two kinds, and finding one is quicker than making it.
_COLLATERAL, _CHARGES = BalanceKind.COLLATERAL, BalanceKind.CHARGES
_ledger_account = lru_cache(65_536)(LedgerAccount)


class Concerned(Protocol):
    """Whom an entry concerns, and so who may read it: a settlement account, `of_member(...)` or `HOUSE`."""

    @property
    def code(self) -> str: ...

    @property
    def member(self) -> str: ...


class _Codes(NamedTuple):
    member: str
    code: str


def of_member(member: str, account: str = "") -> Concerned:
    """By their codes. Without `account`, the entry concerns the member and none of its accounts."""
    return _Codes(member, account)


HOUSE = of_member("")


def collateral(account: Concerned, currency: str = RUB) -> LedgerAccount:
    """A settlement account's cash. Below zero it is the Debt (NCC 16.13), which any credit therefore repays first."""
    return _ledger_account(_COLLATERAL, account.code, currency)


def charges(account: Concerned) -> LedgerAccount:
    """Below zero by what has been charged and not yet collected."""
    return _ledger_account(_CHARGES, account.code)


def fund(member: str) -> LedgerAccount:
    """The member's contribution to the default fund."""
    return LedgerAccount(BalanceKind.FUND, member)


def stress(member: str) -> LedgerAccount:
    """The member's stress collateral."""
    return LedgerAccount(BalanceKind.STRESS, member)


def goods_on(sub_account: str, goods: str) -> LedgerAccount:
    return LedgerAccount(BalanceKind.GOODS, sub_account, goods)


def withheld_for(sub_account: str, goods: str) -> LedgerAccount:
    """Goods that the clearing house keeps until they are paid for. Its own is below zero by them all."""
    return LedgerAccount(BalanceKind.WITHHELD, sub_account, goods)


class Posting(NamedTuple):
    """One movement in the ledger, which lowers `debit` and raises `credit`. Make one with `posting`.

    `reference` is a text if it is somebody else's, such as the bank's, and otherwise the rule's own explanation.
    """

    kind: EntryKind
    member: str
    account: str
    debit: LedgerAccount
    credit: LedgerAccount
    amount: int
    reference: str | Explanation


def posting(
    kind: EntryKind,
    concerned: Concerned,
    debit: LedgerAccount,
    credit: LedgerAccount,
    amount: int,
    reference: str | Explanation,
) -> Posting:
    """A negative amount goes the other way. A posting of nothing is allowed, and is never entered."""
    if debit.asset != credit.asset:
        raise ValueError(f"{debit} and {credit} hold different assets.")
    if amount < 0:
        debit, credit, amount = credit, debit, -amount
    # This takes half the time of a named tuple's own constructor.
    return tuple.__new__(Posting, (kind, concerned.member, concerned.code, debit, credit, amount, reference))


def passed_on(
    kind: EntryKind, payer: Concerned, payee: Concerned, amount: int, reference: Explanation, currency: str = RUB
) -> tuple[Posting, Posting]:
    """From one account's collateral to another's. Each side gets its own entry, which does not name the other."""
    transit = TRANSIT.in_asset(currency)
    return (
        posting(kind, payer, collateral(payer, currency), transit, amount, reference),
        posting(kind, payee, transit, collateral(payee, currency), amount, reference),
    )


class BalanceView(ABC):
    """What a rule may ask of the ledger, whether as it stands or as it would be."""

    @abstractmethod
    def of(self, ledger_account: LedgerAccount) -> int: ...

    @abstractmethod
    def other_assets(self, kind: BalanceKind, holder: str) -> Mapping[str, int]:
        """All but roubles, by asset. A balance that has gone back to zero is still there."""

    def cash(self, account: Concerned) -> int:
        """Roubles; below zero, the Debt."""
        return self.of(collateral(account))

    def debt(self, account: Concerned) -> int:
        return max(0, -self.cash(account))

    def unpaid(self, account: Concerned) -> int:
        """Charges that have yet to be collected."""
        return -self.of(charges(account))

    def currencies(self, account: Concerned) -> Mapping[str, int]:
        """The foreign currency in its collateral."""
        return self.other_assets(_COLLATERAL, account.code)

    def draft(self) -> "Draft":
        return Draft(self)


class Balances(BalanceView):
    """The ledger as it stands."""

    def __init__(self, amounts: Iterable[tuple[LedgerAccount, int]] = ()) -> None:
        self._amounts: dict[LedgerAccount, int] = {}
        self._other_assets: dict[tuple[BalanceKind, str], dict[str, int]] = {}
        self._standings: dict[str, tuple[int, bool]] = {}
        for ledger_account, amount in amounts:
            self._change(ledger_account, amount)

    def of(self, ledger_account: LedgerAccount) -> int:
        return self._amounts.get(ledger_account, 0)

    def other_assets(self, kind: BalanceKind, holder: str) -> Mapping[str, int]:
        return self._other_assets.get((kind, holder), {})

    def all(self) -> Mapping[LedgerAccount, int]:
        return self._amounts

    def standing(self, account: Concerned) -> tuple[int, bool]:
        """Its cash less what is unpaid, and whether it has any foreign currency. Each order's check starts here."""
        if not (standing := self._standings.get(account.code)):
            at_hand = self._amounts.get(collateral(account), 0) + self._amounts.get(charges(account), 0)
            standing = at_hand, (_COLLATERAL, account.code) in self._other_assets
            self._standings[account.code] = standing
        return standing

    def apply(self, posted: Posting) -> None:
        amount = posted.amount
        self._change(posted.debit, -amount)
        self._change(posted.credit, amount)

    def _change(self, ledger_account: LedgerAccount, change: int) -> None:
        amount = self._amounts[ledger_account] = self._amounts.get(ledger_account, 0) + change
        if ledger_account.holder in self._standings:
            del self._standings[ledger_account.holder]
        if ledger_account.asset != RUB:
            kind, holder, asset = ledger_account
            self._other_assets.setdefault((kind, holder), {})[asset] = amount


class Draft(BalanceView):
    """The ledger as it would be after `postings`, for a rule whose later steps depend on its earlier ones.

    The ledger under it is never changed, and must not change while the draft is in use.
    """

    def __init__(self, base: BalanceView) -> None:
        self._base = base
        self._changes = Balances()
        self.postings: list[Posting] = []

    def post(self, *postings: Posting) -> "Draft":
        for each in postings:
            if each.amount:
                self._changes.apply(each)
                self.postings.append(each)
        return self

    def of(self, ledger_account: LedgerAccount) -> int:
        return self._base.of(ledger_account) + self._changes.of(ledger_account)

    def other_assets(self, kind: BalanceKind, holder: str) -> Mapping[str, int]:
        base, changes = self._base.other_assets(kind, holder), self._changes.other_assets(kind, holder)
        return {**base, **{asset: base.get(asset, 0) + change for asset, change in changes.items()}}
