"""Issues each member's clearing reports (NCC 13.8, 15.3.4, 16.10.4, 22.2). A report with no rows is not issued."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from datetime import date
from functools import partial

from sqlalchemy import func, select

from cornex.api.clearing.v1 import reports_pb2 as api
from cornex.api.clearing.v1.events_pb2 import ReportIssued
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.ledger import EntryKind
from cornex_clearing.domain.reports import ReportLine, Turnover
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.ledger.names import ledger_account_named
from cornex_clearing.obligations.queries import COLUMNS, IS_OPEN
from cornex_clearing.obligations.register import Obligations
from cornex_clearing.reports.rows import Bounds, line_row, selection
from cornex_clearing.reports.summaries import Summaries
from cornex_clearing.store import ledger_entries, obligations, put_record, reports
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp

# It keeps a file under gRPC's 4 MiB.
ROWS_A_FILE = 5000
Summary = Callable[[str], Iterable[ReportLine]]


@dataclass
class Reports:
    _today: Callable[[], date]
    _accounts: AccountRegister
    _ledger: Ledger
    _obligations: Obligations
    _summaries: Summaries

    def issue_pool(self, tx: Transaction, members: Collection[str] | None = None) -> None:
        if members is None or members:
            bounds = self._bounds(tx, 0, 0)
            self._issue(tx, api.REPORT_KIND_CLEARING, bounds, _no_rows, members)
            self._issue(
                tx, api.REPORT_KIND_NET_CASH, bounds, partial(self._summaries.net_cash, today=bounds.date), members
            )

    def issue_pool_again(self, tx: Transaction) -> None:
        """To each member whose part of the pool has changed since the day's reports."""
        of_today = reports.c.kind == api.REPORT_KIND_CLEARING, reports.c.date == self._today()
        since = tx.rows(select(func.max(reports.c.at_number)).where(*of_today))[0][0] or 0
        new = IS_OPEN, COLUMNS.settlement_date <= self._today(), COLUMNS.obligation_id > since
        self.issue_pool(tx, {row.member for row in tx.rows(select(COLUMNS.member).where(*new).distinct())})

    def issue_daily(self, tx: Transaction) -> None:
        after = tx.rows(select(func.max(reports.c.last_entry)))[0][0] or 0
        bounds = self._bounds(tx, after, tx.rows(select(func.max(ledger_entries.c.entry_id)))[0][0] or 0)
        turnover, summaries = self._turnover(tx, after), self._summaries
        self._issue(tx, api.REPORT_KIND_OBLIGATIONS, bounds, _no_rows)
        self._issue(tx, api.REPORT_KIND_FEES, bounds, summaries.unpaid_fees)
        self._issue(tx, api.REPORT_KIND_COLLATERAL, bounds, partial(summaries.collateral, turnover=turnover))
        self._issue(tx, api.REPORT_KIND_CASH_FLOW, bounds, partial(summaries.cash, turnover=turnover))
        self._issue(tx, api.REPORT_KIND_TRADE_ACCOUNTS, bounds, summaries.trade_accounts)

    def _turnover(self, tx: Transaction, after_entry: int) -> Turnover:
        """Trades' fees are most of the entries, and touch no balance whose turnover a report shows."""
        columns = ledger_entries.c
        query = select(columns.debit, columns.credit, columns.amount)
        rows = tx.rows(query.where(columns.entry_id > after_entry, columns.kind != int(EntryKind.CHARGE)))
        entries = ((ledger_account_named(row.debit), ledger_account_named(row.credit), row.amount) for row in rows)
        return Turnover(self._ledger.balances, entries)

    def _bounds(self, tx: Transaction, after_entry: int, last_entry: int) -> Bounds:
        return Bounds(self._today(), self._obligations.point_in_time(tx), after_entry, last_entry)

    def _issue(
        self,
        tx: Transaction,
        kind: api.ReportKind.ValueType,
        bounds: Bounds,
        summary_of: Summary,
        members: Collection[str] | None = None,
    ) -> None:
        counts: dict[str, int] = {}
        if selected := selection(kind, bounds):
            table, conditions = selected
            conditions += [IS_OPEN] if table is obligations else []  # The same rows for now, and it has an index.
            counted = select(table.c.member, func.count().label("size")).where(*conditions).group_by(table.c.member)
            counts = {row.member: row.size for row in tx.rows(counted)}
        for member in sorted(self._accounts.book.by_member if members is None else set(members) - {""}):
            summary = api.ListReportRowsResponse(rows=map(line_row, summary_of(member)))
            if rows := len(summary.rows) + counts.get(member, 0):
                report = api.ClearingReport(
                    member=member,
                    kind=kind,
                    date=self._today().isoformat(),
                    issued_at=timestamp(tx.now),
                    rows=rows,
                    parts=-(-rows // ROWS_A_FILE),
                )
                put_record(tx, reports, report, kind=kind, summary=summary.SerializeToString(), **bounds._asdict())
                tx.emit(ReportIssued(report=report))


def _no_rows(_: str) -> list[ReportLine]:
    return []
