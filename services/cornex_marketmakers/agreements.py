"""Putting a member under an obligation to quote."""

from datetime import date, datetime

from cornex.api.clearing.v1.events_pb2 import AccountOpened
from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex.api.marketmakers.v1.events_pb2 import MakerAgreementCreated
from cornex_core.exact import check_count, parse_between
from cornex_core.refusal import against_rules, invalid, unknown
from cornex_core.text import parse_date
from cornex_marketmakers.domain.quanta import check_quanta
from cornex_marketmakers.monitor import Monitor
from cornex_marketmakers.store import accounts, agreements
from cornex_runtime.directory import Directory
from cornex_runtime.transaction import Transaction

MAX_OBLIGATIONS = 100


def account_opened(tx: Transaction, event: AccountOpened, _: datetime) -> None:
    tx.add(accounts, account=event.account, member=event.member)


class Agreements:
    def __init__(self, directory: Directory, monitor: Monitor) -> None:
        self._directory = directory
        self._monitor = monitor

    def create(self, tx: Transaction, request: api.CreateMakerAgreementRequest) -> api.MakerAgreement:
        self._directory.member(request.member)
        check_quanta([(quantum.start, quantum.end) for quantum in request.quanta], self._directory.schedule.timetable)
        self._check_obligations(request)
        first_day = self._first_day(tx, request)
        if request.last_day and parse_date(request.last_day, "last day") < first_day:
            raise invalid("BAD_DATES", f"The last day, {request.last_day}, is before the first, {first_day}.")
        counted_accounts = _accounts(tx, request)

        agreement = api.MakerAgreement(
            agreement_id=tx.next_number("agreement"),
            member=request.member,
            accounts=counted_accounts,
            first_day=first_day.isoformat(),
            last_day=request.last_day or None,
            quanta=request.quanta,
            obligations=request.obligations,
        )
        record = agreement.SerializeToString()
        tx.add(agreements, agreement_id=agreement.agreement_id, member=agreement.member, record=record)
        tx.emit(MakerAgreementCreated(agreement=agreement))
        self._monitor.watch(agreement)
        return agreement

    def _check_obligations(self, request: api.CreateMakerAgreementRequest) -> None:
        check_count(len(request.obligations), "number of obligations", 1, MAX_OBLIGATIONS)
        if len({obligation.contract for obligation in request.obligations}) < len(request.obligations):
            raise invalid("REPEATED_CONTRACT", "Give each contract one obligation.")
        for obligation in request.obligations:
            self._directory.contract(obligation.contract)
            parse_between(obligation.spread_rate, "spread rate", "0", "1")
            parse_between(obligation.spread_floor, "spread floor", "0", "1000000000")
            check_count(obligation.size, "size", 1, 10**9)

    def _first_day(self, tx: Transaction, request: api.CreateMakerAgreementRequest) -> date:
        """Orders lapse every evening, so from a day that has not opened the maker's whole quote will be known."""
        schedule = self._directory.schedule
        earliest = schedule.phase_at(tx.now).trading_day
        if self._monitor.opened_day:
            earliest = max(earliest, schedule.calendar.shift(self._monitor.opened_day, 1))
        first_day = parse_date(request.first_day, "first day") if request.first_day else earliest
        if first_day < earliest:
            message = f"Trading for {first_day} has begun or is over; the earliest first day is {earliest}."
            raise against_rules("DAY_HAS_BEGUN", message)
        return first_day


def _accounts(tx: Transaction, request: api.CreateMakerAgreementRequest) -> list[str]:
    own = {row.account for row in tx.rows(accounts.select().where(accounts.c.member == request.member))}
    if not own:
        raise against_rules("NO_ACCOUNT", f"{request.member} has no settlement account; open one first.")
    if strangers := set(request.accounts) - own:
        raise unknown("account", min(strangers))
    return sorted(set(request.accounts) or own)
