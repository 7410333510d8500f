"""Issues each member's clearing reports (NCC 13.8, 15.3.4, 16.10.4, 22.2). A report with no rows is not issued.

Issuing in slices is safe because a report changes nothing, and each is made whole in one slice, with that slice's own
bounds. So its rows, its count and its balances agree, whatever happens between two slices.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TypeAlias

from sqlalchemy import func, select

from cornex.api.clearing.v1 import reports_pb2 as api
from cornex.api.clearing.v1.events_pb2 import ReportIssued
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.ledger import HOUSE
from cornex_clearing.domain.reports import ReportLine
from cornex_clearing.domain.settlement_day.pool import due_nets
from cornex_clearing.domain.settlement_day.slices import Slice
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.obligations.queries import latest_due
from cornex_clearing.obligations.register import Obligations
from cornex_clearing.reports.rows import Bounds, line_row
from cornex_clearing.reports.summaries import Summaries
from cornex_clearing.reports.tally import LedgerTally
from cornex_clearing.store import put_record, report_runs, reports
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp

# It keeps a file under gRPC's 4 MiB.
ROWS_A_FILE = 5000
Kind: TypeAlias = api.ReportKind.ValueType
# Each in the order of issue.
_OF_THE_POOL = api.REPORT_KIND_CLEARING, api.REPORT_KIND_NET_CASH
_DAILY = (
    api.REPORT_KIND_OBLIGATIONS,
    api.REPORT_KIND_FEES,
    api.REPORT_KIND_COLLATERAL,
    api.REPORT_KIND_CASH_FLOW,
    api.REPORT_KIND_TRADE_ACCOUNTS,
)
_REPORT_COST, _LINE_COST = 50, 20


@dataclass
class Reports:
    _today: Callable[[], date]
    _accounts: AccountRegister
    _ledger: Ledger
    _obligations: Obligations
    _summaries: Summaries
    _tally: Kept[LedgerTally | None]

    def issue_pool(self, tx: Transaction, work: Slice, members: Collection[str] | None = None) -> None:
        """One slice of the reports on the pool, to some members or to all."""
        if members is None or members:
            for kind, member, bounds in self._in_turn(tx, work, _OF_THE_POOL, members):
                work.spend(self._issue_on_pool(tx, kind, member, bounds) * _LINE_COST)

    def issue_pool_again(self, tx: Transaction) -> None:
        """To each member whose part of the pool has changed since its last reports. They are few, so all at once."""
        today = self._today()
        of_today = reports.c.kind == api.REPORT_KIND_CLEARING, reports.c.date == today
        latest = (
            select(reports.c.member, func.max(reports.c.at_number).label("number"))
            .where(*of_today)
            .group_by(reports.c.member)
        )
        reported: dict[str, int] = {row.member: row.number for row in tx.rows(latest)}
        newest = latest_due(tx, self._obligations.dates_due(today), after=min(reported.values(), default=0))
        changed = {member for member, number in newest.items() if number > reported.get(member, 0)}
        # A member's first contract may have come after its own slice of the reports, and before anyone else's.
        in_pool = {each.member for each in self._accounts.trade_accounts.values() if due_nets([each], today)}
        if members := sorted(changed | (in_pool - {HOUSE.member} - reported.keys())):
            bounds = Bounds(today, self._obligations.point_in_time(tx))
            for kind in _OF_THE_POOL:
                for member in members:
                    self._issue_on_pool(tx, kind, member, bounds)

    def issue_daily(self, tx: Transaction, work: Slice) -> None:
        """One slice."""
        today = self._today()
        self._tally.state = tally = self._tally.state or LedgerTally(tx, self._ledger.balances, today)
        tally.catch_up(tx, work)
        if work.has_more:
            return
        if not work.after:
            tx.put(report_runs, date=today, last_entry=tally.last_entry)
        for kind, member, bounds in self._in_turn(tx, work, _DAILY):
            bounds = bounds._replace(after_entry=tally.start_of(member, kind), last_entry=tally.last_entry)
            listed = tally.rows[member, kind]
            if kind == api.REPORT_KIND_OBLIGATIONS:
                listed, bounds = self._obligations_of(member, date.max, bounds)
            lines = self._issue(tx, kind, member, bounds, self._daily_summary(kind, member, tally), listed)
            work.spend(lines * _LINE_COST)
        if not work.has_more:
            self._tally.state = None

    def _in_turn(
        self, tx: Transaction, work: Slice, kinds: Sequence[Kind], members: Collection[str] | None = None
    ) -> Iterable[tuple[Kind, str, Bounds]]:
        """The reports that are still to be issued, by kind and then by member, as far as the slice goes.

        A report's key in the slice is one digit for its kind's place, and then its member's code.
        """
        work.number = self._obligations.point_in_time(tx, earlier=work.number)
        bounds, members = Bounds(self._today(), work.number), members or self._accounts.book.by_member
        for place, kind in enumerate(kinds):
            if f"{place}" >= work.after[:1] and not work.has_more:
                for key in work.each((f"{place}{member}" for member in members), _REPORT_COST):
                    yield kind, key[1:], bounds

    def _issue_on_pool(self, tx: Transaction, kind: Kind, member: str, bounds: Bounds) -> int:
        if kind == api.REPORT_KIND_NET_CASH:
            return self._issue(tx, kind, member, bounds, self._summaries.net_cash(member, bounds.date))
        listed, bounds = self._obligations_of(member, bounds.date, bounds)
        return self._issue(tx, kind, member, bounds, (), listed)

    def _obligations_of(self, member: str, last_date: date, bounds: Bounds) -> tuple[int, Bounds]:
        """How many are open up to a date, and the bounds that leave out the member's history before them."""
        nets = due_nets(self._accounts.book.trade_accounts_of(member), last_date)
        first = min((net.first_number for net in nets), default=0)
        return sum(net.obligations for net in nets), bounds._replace(from_number=first)

    def _daily_summary(self, kind: Kind, member: str, tally: LedgerTally) -> Iterable[ReportLine]:
        match kind:
            case api.REPORT_KIND_FEES:
                return self._summaries.unpaid_fees(member)
            case api.REPORT_KIND_COLLATERAL:
                return self._summaries.collateral(member, tally.turnover[kind])
            case api.REPORT_KIND_CASH_FLOW:
                return self._summaries.cash(member, tally.turnover[kind])
            case api.REPORT_KIND_TRADE_ACCOUNTS:
                return self._summaries.trade_accounts(member)
        return ()

    def _issue(
        self, tx: Transaction, kind: Kind, member: str, bounds: Bounds, lines: Iterable[ReportLine], listed: int = 0
    ) -> int:
        """`listed` is the number of rows that its bounds select. Returns the number of its own lines."""
        summary = api.ListReportRowsResponse(rows=map(line_row, lines))
        if rows := len(summary.rows) + listed:
            report = api.ClearingReport(
                member=member,
                kind=kind,
                date=bounds.date.isoformat(),
                issued_at=timestamp(tx.now),
                rows=rows,
                parts=-(-rows // ROWS_A_FILE),
            )
            put_record(tx, reports, report, kind=kind, summary=summary.SerializeToString(), **bounds._asdict())
            tx.emit(ReportIssued(report=report))
        return len(summary.rows)
