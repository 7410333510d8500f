"""Putting a member under an obligation to quote."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

from cornex.api.clearing.v1.events_pb2 import AccountOpened
from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex.api.marketmakers.v1.events_pb2 import MakerAgreementCreated, MakerAgreementEnded
from cornex_core.exact import check_count
from cornex_core.refusal import Code, unknown
from cornex_core.refusal_text import against_rules, invalid, worded
from cornex_core.text import check_code, parse_date, required
from cornex_marketmakers.programmes import Programmes
from cornex_marketmakers.store import accounts, agreements
from cornex_marketmakers.trading_days import TradingDays
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import changed

MAX_GROUPS = 5
ONLY_GROUP = "main"
_NO_END = date.max.isoformat()


def account_opened(tx: Transaction, event: AccountOpened, _: datetime) -> None:
    tx.add(accounts, account=event.account, member=event.member, owner=event.owner)


def groups_of(agreement: api.MakerAgreement) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for place in agreement.groups:
        groups.setdefault(place.group, []).append(place.account)
    return groups or {ONLY_GROUP: list(agreement.accounts)}


def in_force(agreement: api.MakerAgreement, first: str, last: str) -> bool:
    """On any day from the first to the last."""
    return max(agreement.first_day, first) <= min(agreement.last_day or _NO_END, last)


@dataclass
class Agreements:
    _directory: Directory
    _days: TradingDays
    _programmes: Programmes

    def load(self, tx: Transaction) -> None:
        self.all = {each.agreement_id: each for each in tx.records(agreements, api.MakerAgreement)}

    def accounts(self) -> Iterator[str]:
        """All that have ever been under an agreement."""
        return (code for each in self.all.values() for code in each.accounts)

    def programmes_seen_by(self, caller: Caller) -> frozenset[str]:
        own = {each.programme for each in self.all.values() if caller.sees(each.member, each.client)}
        return self._programmes.codes(with_private=caller.is_staff) | own

    def find(self, caller: Caller, agreement_id: int) -> api.MakerAgreement:
        agreement = self.all.get(agreement_id)
        if not agreement or not caller.sees(agreement.member, agreement.client):
            raise unknown("agreement", agreement_id)
        return agreement

    def create(self, tx: Transaction, request: api.CreateMakerAgreementRequest) -> api.MakerAgreement:
        self._directory.member(request.member)
        first_day = self._days.unopened(tx, request.first_day, "first day")
        self._programmes.on(required(request.programme, "programme"), first_day)
        if request.last_day and parse_date(request.last_day, "last day") < first_day:
            raise invalid("BAD_DATES", f"The last day, {request.last_day}, is before the first, {first_day}.")
        agreement = api.MakerAgreement(
            member=request.member,
            accounts=_accounts(tx, request),
            first_day=first_day.isoformat(),
            last_day=request.last_day or None,
            programme=request.programme,
            groups=request.groups,
            client=request.client or None,
        )
        self._check_paid_once(agreement)
        agreement.agreement_id = tx.next_number("agreement")
        self._save(tx, agreement)
        tx.emit(MakerAgreementCreated(agreement=agreement))
        return agreement

    def end(self, tx: Transaction, caller: Caller, request: api.EndMakerAgreementRequest) -> api.MakerAgreement:
        """A last day before the first calls off an agreement that has not begun."""
        agreement, calendar = self.find(caller, request.agreement_id), self._directory.schedule.calendar
        opened = calendar.shift(self._days.unopened(tx, "", "day"), -1)
        if not request.last_day:
            raise invalid("MISSING_FIELD", f"Give the last day; {opened} ends the agreement as soon as can be.")
        last_day = parse_date(request.last_day, "last day")
        if agreement.last_day and agreement.last_day < opened.isoformat():
            raise against_rules("BAD_DATES", f"Agreement {agreement.agreement_id} ended on {agreement.last_day}.")
        if last_day < opened:
            raise against_rules("DAY_HAS_BEGUN", f"Trading for {opened} has begun, so the last day cannot be earlier.")
        ended = changed(agreement, last_day=last_day.isoformat())
        self._check_paid_once(ended)
        self._save(tx, ended)
        tx.emit(MakerAgreementEnded(agreement=ended))
        return ended

    def _check_paid_once(self, new: api.MakerAgreement) -> None:
        """The misses are for a whole month, so two agreements may not share one."""
        if not in_force(new, new.first_day, _NO_END):
            return
        months = f"{new.first_day[:7]}-01", f"{(new.last_day or _NO_END)[:7]}-31"
        for other in self.all.values():
            is_rival = other.programme == new.programme and other.agreement_id != new.agreement_id
            if is_rival and in_force(other, *months) and (shared := set(other.accounts) & set(new.accounts)):
                message = (
                    f"{min(shared)} is under {new.programme} in one of those months, by agreement {other.agreement_id}."
                )
                raise against_rules("ACCOUNT_IN_USE", message)

    def _save(self, tx: Transaction, agreement: api.MakerAgreement) -> None:
        self.all[agreement.agreement_id] = agreement
        parties = {"member": agreement.member, "client": agreement.client}
        tx.put(agreements, agreement_id=agreement.agreement_id, record=agreement.SerializeToString(), **parties)


def _accounts(tx: Transaction, request: api.CreateMakerAgreementRequest) -> list[str]:
    owners = {row.account: row.owner for row in tx.rows(accounts.select().where(accounts.c.member == request.member))}
    if request.client and check_code(request.client, "client's code") == request.member:
        raise invalid("BAD_OPTION", f"The client is the member, {request.member}; for its own accounts name none.")
    named = [*request.accounts, *(place.account for place in request.groups)]
    if request.groups and (request.accounts or len(set(named)) < len(named)):
        raise invalid("BAD_OPTION", "Give accounts or groups, not both, and put each account in one group.")
    check_count(
        len({check_code(place.group, "group's name") for place in request.groups}), "number of groups", 0, MAX_GROUPS
    )
    if not named:
        whose = request.client or request.member
        named = sorted(code for code, owner in owners.items() if (owner or request.member) == whose)
        if not named:
            of = f" for {whose}" if owners else ""
            raise against_rules("NO_ACCOUNT", f"{request.member} has no settlement account{of}; open one first.")
    if strangers := set(named) - owners.keys():
        raise worded(Code.NOT_FOUND, "UNKNOWN_ACCOUNT", f"{request.member} has no account {min(strangers)!r}.")
    if request.client and (others := [code for code in named if owners[code] not in (None, request.client)]):
        raise against_rules("WRONG_ACCOUNT", f"{others[0]} belongs to {owners[others[0]]}, not to {request.client}.")
    return list(dict.fromkeys(named))
