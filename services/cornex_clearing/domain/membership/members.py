"""Clearing members: their category, status, capital, affiliates and contributions (NCC 5, 9, 10).

Money is in kopecks.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from enum import Enum, IntEnum

from cornex_clearing.domain.account_book import AccountBook
from cornex_clearing.domain.ledger import BalanceView, LedgerAccount, fund, stress
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.exact import KOPECKS_PER_ROUBLE, check_count
from cornex_core.explanation import Explanation, Money, Term
from cornex_core.refusal import against_rules, invalid
from cornex_core.text import check_code
from cornex_core.venue import ClearingRules

MAX_BASES = 1000


class Category(IntEnum):
    """All of a C member's forwards are secured; a B member's need not be (NCC 2.2). The numbers are stored."""

    B = 1
    C = 2


class ClearingStatus(IntEnum):
    """Whether a member is admitted to clearing. The numbers are stored."""

    ADMITTED = 1
    SUSPENDED = 2
    TERMINATED = 3


class Contribution(Enum):
    """What category B must keep with the clearing house, apart from its collateral (NCC 10.2)."""

    DEFAULT_FUND = Term("default fund")
    STRESS_COLLATERAL = Term("stress collateral")

    def ledger_account(self, member: str) -> LedgerAccount:
        return fund(member) if self is Contribution.DEFAULT_FUND else stress(member)


@dataclass(frozen=True, slots=True)
class ClearingMember:
    """A member as the clearing house knows it: its category, status, capital and what it may clear.

    A member that only trades futures has no category and no status. `reason` says why either last changed. It returns
    to category B if it makes up its contributions by `restore_by`.
    """

    code: str
    category: Category | None = None
    status: ClearingStatus | None = None
    reason: Explanation | None = None
    capital: int = 0
    professional: bool = False
    licensed: bool = False
    guarantor_capital: int = 0
    forwards: bool = False
    swaps: bool = False
    affiliated_bases: frozenset[str] = frozenset()
    barred_bases: frozenset[str] = frozenset()
    excluded_bases: frozenset[str] = frozenset()
    insolvent: bool = False
    suspension_expected: bool = False
    fund_required: int = 0
    stress_required: int = 0
    restore_by: date | None = None

    @property
    def is_category_b(self) -> bool:
        return self.category is Category.B

    @property
    def is_suspended(self) -> bool:
        """From clearing, for now or for good."""
        return self.status in (ClearingStatus.SUSPENDED, ClearingStatus.TERMINATED)

    @property
    def terms(self) -> "ClearingMember":
        """All that its accounts depend on. That leaves out the affiliates, which it may declare as it likes."""
        return replace(self, affiliated_bases=frozenset()) if self.affiliated_bases else self

    @property
    def order_terms(self) -> tuple[object, ...]:
        """What its open orders were checked against. If any of it changes, they are cancelled."""
        return self.category, self.status, self.forwards, self.swaps, self.barred_bases

    def check_admitted(self) -> "ClearingMember":
        match self.status:
            case None:
                raise against_rules("NOT_A_CLEARING_MEMBER", "NCC 5.2", member=self.code)
            case ClearingStatus.SUSPENDED:
                raise against_rules("CLEARING_SUSPENDED", "NCC 9.2", member=self.code, why=self.reason)
            case ClearingStatus.TERMINATED:
                raise against_rules("CLEARING_TERMINATED", "NCC 9.2", member=self.code, why=self.reason)
        return self

    def has_capital(self, rules: ClearingRules) -> bool:
        """A firm with no financial licence may have less, with a letter from a controlling firm (NCC 5.3.2, 5.3.3)."""
        alone, with_letter = (each * KOPECKS_PER_ROUBLE for each in (rules.capital_alone, rules.capital_with_letter))
        is_backed = not self.licensed and self.guarantor_capital >= alone
        return self.professional or self.capital >= alone or (is_backed and self.capital >= with_letter)

    def required(self, contribution: Contribution) -> int:
        return self.fund_required if contribution is Contribution.DEFAULT_FUND else self.stress_required

    def shortfall(self, contribution: Contribution, balances: BalanceView) -> int:
        """What a contribution lacks for category B; below zero, what it has to spare."""
        due = 0 if self.status is ClearingStatus.TERMINATED else self.required(contribution)
        return due - balances.of(contribution.ledger_account(self.code))

    def check_returnable(
        self, contribution: Contribution, amount: int, balances: BalanceView, has_contracts: bool
    ) -> None:
        """The requirement stays while the member is in category B, or has any contract open."""
        spare = balances.of(contribution.ledger_account(self.code))
        if has_contracts or (self.is_category_b and self.status is not ClearingStatus.TERMINATED):
            spare -= self.required(contribution)
        if amount > spare:
            most = Money(max(0, spare))
            raise against_rules(
                "CONTRIBUTION_NEEDED.kept", "NCC 10.2", amount=Money(amount), member=self.code, most=most
            )


def check_may_apply(member: ClearingMember, accounts: AccountBook) -> None:
    if member.status:
        raise against_rules("ALREADY_ADMITTED.clearing", member=member.code)
    accounts.check_has_own(member.code)
    if not any(accounts.trade_accounts_of(member.code)):
        raise against_rules("NO_ACCOUNT.admission", "NCC 5.3.1", member=member.code)


def admitted(applicant: ClearingMember, rules: ClearingRules, balances: BalanceView) -> ClearingMember:
    """Either category needs the capital, and B its contribution to the default fund too (NCC 5.3, 10.2)."""
    fund_required = int(rules.fund_minimum * KOPECKS_PER_ROUBLE)
    member = replace(applicant, status=ClearingStatus.ADMITTED, fund_required=fund_required)
    _check_capital(member, rules)
    if member.is_category_b:
        _check_contributions(member, balances)
    return member


def amended(
    member: ClearingMember, category: Category | None, rules: ClearingRules, balances: BalanceView
) -> ClearingMember:
    """The member in the category that it has after an operator's change.

    `member` has the operator's other changes already, and `category` is the one asked for, if any.

    Naming a category ends the time to restore B. Too little capital moves the member to C (NCC 9.1).
    """
    if category is Category.B:
        _check_capital(member, rules)
        if not member.is_category_b:
            _check_contributions(member, balances)
    if category:
        member = replace(member, category=category, restore_by=None)
    return member if member.has_capital(rules) else replace(member, category=Category.C)


def demoted(member: ClearingMember, reason: Explanation, restore_by: date | None = None) -> ClearingMember | None:
    """None if it is not in category B."""
    return replace(member, category=Category.C, reason=reason, restore_by=restore_by) if member.is_category_b else None


def restored(member: ClearingMember, today: date, rules: ClearingRules, balances: BalanceView) -> ClearingMember | None:
    """Category B comes back if what a default used is made up within one settlement day (NCC 10.6)."""
    if not member.restore_by or member.restore_by < today:
        return None
    if any(member.shortfall(each, balances) > 0 for each in Contribution) or not member.has_capital(rules):
        return None
    return replace(member, category=Category.B, reason=Explanation("clearing_member.restored"), restore_by=None)


def rescheduled(member: ClearingMember, today: date, calendar: BusinessCalendar) -> ClearingMember | None:
    """A time to make up a contribution that has yet to come is the next settlement day, whichever that is now."""
    if member.restore_by and today < member.restore_by != (next_day := calendar.shift(today, 1)):
        return replace(member, restore_by=next_day)
    return None


def with_affiliates(member: ClearingMember, bases: Iterable[str]) -> ClearingMember:
    """A member cannot lift a restriction by leaving its basis out."""
    affiliated = frozenset(bases) | member.barred_bases | member.excluded_bases
    check_count(len(affiliated), "number of bases", 0, MAX_BASES)
    for basis in sorted(affiliated):
        check_code(basis, "basis")
    return replace(member, affiliated_bases=affiliated)


def restricted(member: ClearingMember, basis: str, barred: bool | None, excluded: bool | None) -> ClearingMember:
    """Bar contracts at a basis (NCC 9.6.3), or exclude goods there from collateral (10.8.1). None changes nothing."""
    if barred is None and excluded is None:
        raise invalid("MISSING_FIELD.restriction")

    def switched(bases: frozenset[str], on: bool | None) -> frozenset[str]:
        return bases if on is None else bases | {basis} if on else bases - {basis}

    barred_bases, excluded_bases = switched(member.barred_bases, barred), switched(member.excluded_bases, excluded)
    member = replace(member, barred_bases=barred_bases, excluded_bases=excluded_bases)
    return with_affiliates(member, member.affiliated_bases)


def _check_capital(member: ClearingMember, rules: ClearingRules) -> None:
    if not member.has_capital(rules):
        raise against_rules(
            "NOT_ENOUGH_CAPITAL",
            "NCC 5.3.2",
            member=member.code,
            capital=Money(member.capital),
            least_alone=rules.capital_alone,
            least_with_letter=rules.capital_with_letter,
        )


def _check_contributions(member: ClearingMember, balances: BalanceView) -> None:
    for contribution in Contribution:
        held, required = balances.of(contribution.ledger_account(member.code)), member.required(contribution)
        if held < required:
            raise against_rules(
                "CONTRIBUTION_NEEDED.category_b",
                "NCC 10.2",
                member=member.code,
                contribution=contribution.value,
                required=Money(required),
                held=Money(held),
            )
