"""Issues each member's clearing reports (NCC 13.8, 15.3.4, 16.10.4, 22.2). A report with no rows is not issued."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from sqlalchemy import func, select

from cornex.api.clearing.v1 import reports_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_CHARGE
from cornex.api.clearing.v1.events_pb2 import ReportIssued
from cornex_clearing.accounts import Accounts
from cornex_clearing.obligations import COLUMNS, IS_OPEN, Obligations
from cornex_clearing.registers import keep
from cornex_clearing.reports.rows import selection
from cornex_clearing.reports.summaries import Summaries, Turnover
from cornex_clearing.store import ledger_entries, obligations, reports
from cornex_clearing.today import Today
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp

# It keeps a file under gRPC's 4 MiB.
ROWS_A_FILE = 5000
Summary = Callable[[str], Iterable[api.ReportRow]]


@dataclass
class Reports:
    _today: Today
    _accounts: Accounts
    _obligations: Obligations
    _summaries: Summaries

    def issue_pool(self, tx: Transaction, members: Collection[str] | None = None) -> None:
        if members is None or members:
            bounds = self._bounds(tx, 0, 0)
            self._issue(tx, api.REPORT_KIND_CLEARING, bounds, _no_rows, members)
            self._issue(tx, api.REPORT_KIND_NET_CASH, bounds, self._summaries.net_cash, members)

    def issue_pool_again(self, tx: Transaction) -> None:
        """To each member whose part of the pool has changed since the day's reports."""
        of_today = reports.c.kind == api.REPORT_KIND_CLEARING, reports.c.date == self._today()
        since = tx.rows(select(func.max(reports.c.at_number)).where(*of_today))[0][0] or 0
        new = IS_OPEN, COLUMNS.settlement_date <= self._today(), COLUMNS.obligation_id > since
        self.issue_pool(tx, {row.member for row in tx.rows(select(COLUMNS.member).where(*new).distinct())})

    def issue_daily(self, tx: Transaction) -> None:
        after = tx.rows(select(func.max(reports.c.last_entry)))[0][0] or 0
        bounds = self._bounds(tx, after, tx.rows(select(func.max(ledger_entries.c.entry_id)))[0][0] or 0)
        turnover, columns, summaries = Turnover(), ledger_entries.c, self._summaries
        moves = select(columns.debit, columns.credit, columns.amount).where(columns.entry_id > after)
        for move in tx.rows(moves.where(columns.kind != ENTRY_KIND_CHARGE)):
            turnover.debited[move.debit] += move.amount
            turnover.credited[move.credit] += move.amount
        self._issue(tx, api.REPORT_KIND_OBLIGATIONS, bounds, _no_rows)
        self._issue(tx, api.REPORT_KIND_FEES, bounds, summaries.unpaid_fees)
        self._issue(tx, api.REPORT_KIND_COLLATERAL, bounds, partial(summaries.collateral, turnover=turnover))
        self._issue(tx, api.REPORT_KIND_CASH_FLOW, bounds, partial(summaries.cash, turnover=turnover))
        self._issue(tx, api.REPORT_KIND_TRADE_ACCOUNTS, bounds, summaries.trade_accounts)

    def _bounds(self, tx: Transaction, after_entry: int, last_entry: int) -> dict[str, Any]:
        at_number = self._obligations.point_in_time(tx)
        return {"date": self._today(), "at_number": at_number, "after_entry": after_entry, "last_entry": last_entry}

    def _issue(
        self,
        tx: Transaction,
        kind: api.ReportKind.ValueType,
        bounds: dict[str, Any],
        summary_of: Summary,
        members: Collection[str] | None = None,
    ) -> None:
        counts: dict[str, int] = {}
        if selected := selection(kind, bounds):
            table, conditions = selected
            conditions += [IS_OPEN] if table is obligations else []  # The same rows for now, and it has an index.
            counted = select(table.c.member, func.count().label("size")).where(*conditions).group_by(table.c.member)
            counts = {row.member: row.size for row in tx.rows(counted)}
        for member in sorted(self._accounts.by_member if members is None else set(members) - {""}):
            summary = api.ListReportRowsResponse(rows=summary_of(member))
            if rows := len(summary.rows) + counts.get(member, 0):
                report = api.ClearingReport(
                    member=member,
                    kind=kind,
                    date=self._today().isoformat(),
                    issued_at=timestamp(tx.now),
                    rows=rows,
                    parts=-(-rows // ROWS_A_FILE),
                )
                keep(tx, reports, report, kind=kind, summary=summary.SerializeToString(), **bounds)
                tx.emit(ReportIssued(report=report))


def _no_rows(_: str) -> list[api.ReportRow]:
    return []
