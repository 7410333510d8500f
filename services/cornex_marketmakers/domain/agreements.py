"""An agreement puts a member's accounts under a programme's obligations."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

from cornex_core.exact import check_count
from cornex_core.months import first_day, last_day, month_of
from cornex_core.refusal import against_rules, invalid, not_found
from cornex_core.text import check_code

MAX_GROUPS = 5
ONLY_GROUP = "main"


class GroupedAccount(NamedTuple):
    """An account's place in a group, whose orders count together."""

    group: str
    account: str


@dataclass(frozen=True)
class Agreement:
    """A member's undertaking to quote under a programme, on certain accounts and days.

    With a `client` it is trilateral: the member quotes on that client's accounts (MOEX Program 1, part II).
    """

    agreement_id: int
    member: str
    programme: str
    first_day: date
    last_day: date | None = None
    accounts: tuple[str, ...] = ()
    grouped_accounts: tuple[GroupedAccount, ...] = ()
    client: str = ""

    @cached_property
    def groups(self) -> Mapping[str, list[str]]:
        """Each group's accounts quote together, and are measured and paid by themselves (3.1)."""
        groups: dict[str, list[str]] = {}
        for group, account in self.grouped_accounts:
            groups.setdefault(group, []).append(account)
        return groups or {ONLY_GROUP: list(self.accounts)}

    def paid_account(self, group: str) -> str:
        """A group's compensation goes into its first account (ours)."""
        return self.groups[group][0]

    def overlaps(self, first: date, last: date) -> bool:
        """Whether it is in force on any day from the first to the last."""
        return max(self.first_day, first) <= min(self.last_day or date.max, last)

    def covers(self, day: date) -> bool:
        return self.overlaps(day, day)

    def has_days_in(self, month: str) -> bool:
        return self.overlaps(first_day(month), last_day(month))


@dataclass(frozen=True)
class Agreements:
    """Every agreement that was ever made, in order of number."""

    by_id: Mapping[int, Agreement] = field(default_factory=dict)

    def __iter__(self) -> Iterator[Agreement]:
        return iter(self.by_id.values())

    def including(self, agreement: Agreement) -> "Agreements":
        return Agreements({**self.by_id, agreement.agreement_id: agreement})

    def accepted(self, proposed: Agreement, owners: Mapping[str, str | None]) -> Agreement:
        """The same with all its accounts listed. `owners` has the member's accounts, each with its owner if known."""
        if proposed.last_day and proposed.last_day < proposed.first_day:
            raise invalid("BAD_DATES.last_before_first", last_day=proposed.last_day, first_day=proposed.first_day)
        agreement = replace(proposed, accounts=_accounts_of(proposed, owners))
        self._check_paid_once(agreement)
        return agreement

    def ended(self, agreement: Agreement, last: date | None, last_opened: date) -> Agreement:
        """A last day before the first calls off an agreement that has not begun."""
        if not last:
            raise invalid("MISSING_FIELD.last_day", soonest=last_opened)
        if agreement.last_day and agreement.last_day < last_opened:
            raise against_rules(
                "BAD_DATES.maker_agreement_ended", agreement_id=agreement.agreement_id, last_day=agreement.last_day
            )
        if last < last_opened:
            raise against_rules("DAY_HAS_BEGUN.too_early_to_end", day=last_opened)
        ended = replace(agreement, last_day=last)
        self._check_paid_once(ended)
        return ended

    def _check_paid_once(self, new: Agreement) -> None:
        """Misses and pay are for a calendar month (2.3), so an account is under a programme only once in each."""
        if not new.covers(new.first_day):
            return
        months = first_day(month_of(new.first_day)), last_day(month_of(new.last_day or date.max))
        for other in self:
            is_rival = other.programme == new.programme and other.agreement_id != new.agreement_id
            if is_rival and other.overlaps(*months) and (shared := set(other.accounts) & set(new.accounts)):
                raise against_rules(
                    "ACCOUNT_IN_USE.by_agreement",
                    account=min(shared),
                    programme=new.programme,
                    agreement_id=other.agreement_id,
                )


def _accounts_of(proposed: Agreement, owners: Mapping[str, str | None]) -> tuple[str, ...]:
    member, client, grouped = proposed.member, proposed.client, proposed.grouped_accounts
    if client and check_code(client, "client's code") == member:
        raise invalid("BAD_OPTION.client_is_member", member=member)
    named = [*proposed.accounts, *(each.account for each in grouped)]
    if grouped and (proposed.accounts or len(set(named)) < len(named)):
        raise invalid("BAD_OPTION.accounts_or_groups")
    check_count(len({check_code(each.group, "group's name") for each in grouped}), "number of groups", 0, MAX_GROUPS)
    named = named or _all_owned_by(client or member, member, owners)
    if strangers := set(named) - owners.keys():
        raise not_found("UNKNOWN_ACCOUNT.of_maker", member=member, account=min(strangers))
    if client and (others := [code for code in named if owners[code] not in (None, client)]):
        raise against_rules("WRONG_ACCOUNT.other_owner", account=others[0], owner=owners[others[0]], client=client)
    return tuple(dict.fromkeys(named))


def _all_owned_by(owner: str, member: str, owners: Mapping[str, str | None]) -> list[str]:
    """An account whose owner is not known is taken for the member's own."""
    if not owners:
        raise against_rules("NO_ACCOUNT.of_maker", member=member)
    if not (owned := sorted(code for code, whose in owners.items() if (whose or member) == owner)):
        raise against_rules("NO_ACCOUNT.for_owner", member=member, owner=owner)
    return owned
