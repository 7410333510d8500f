"""Sums the day's ledger entries for the daily reports, a slice at a time.

A report covers the entries up to the moment of its own slice, and the member's next of that kind begins there. So an
entry that is made between two slices is in exactly one report of each kind, and every report's balances are its own.
"""

from collections import Counter
from datetime import date

from sqlalchemy import func, select

from cornex.api.clearing.v1 import reports_pb2 as api
from cornex_clearing.domain.ledger import BalanceKind, BalanceView, EntryKind
from cornex_clearing.domain.reports import FEE_KINDS, Turnover
from cornex_clearing.domain.settlement_day.slices import Slice
from cornex_clearing.ledger.names import ledger_account_named
from cornex_clearing.store import ledger_entries, report_runs, reports
from cornex_runtime.commit.transaction import Transaction

_COLUMNS = ledger_entries.c
_FEES, _COLLATERAL, _CASH_FLOW = api.REPORT_KIND_FEES, api.REPORT_KIND_COLLATERAL, api.REPORT_KIND_CASH_FLOW
_ENTRIES_A_QUERY = 2000
_CHARGE_COST, _OTHER_ENTRY_COST = 1, 8


def last_entry(tx: Transaction) -> int:
    return int(tx.rows(select(func.max(_COLUMNS.entry_id)))[0][0] or 0)


class LedgerTally:
    """What the entries since the last daily reports add up to, as far as `last_entry`. It is kept only in memory.

    `turnover` is by kind of report, and `rows` counts the entries that a report lists, by member and kind.
    """

    def __init__(self, tx: Transaction, balances: BalanceView, today: date) -> None:
        runs = report_runs.c
        before = tx.row(select(runs.last_entry).where(runs.date < today).order_by(runs.date.desc()).limit(1))
        self._start: int = before.last_entry if before else 0
        self.last_entry = self._start
        went_further = reports.c.last_entry > self._start, reports.c.date < today
        found = tx.rows(
            select(reports.c.last_entry, reports.c.member, reports.c.kind)
            .where(*went_further)
            .order_by(reports.c.last_entry)
        )
        self._own_starts: dict[tuple[str, int], int] = {(row.member, row.kind): row.last_entry for row in found}
        self._latest_start = max(self._own_starts.values(), default=0)
        self.turnover = {kind: Turnover(balances) for kind in (_COLLATERAL, _CASH_FLOW)}
        self.rows: Counter[tuple[str, int]] = Counter()

    def start_of(self, member: str, kind: int) -> int:
        """The last entry that the member's earlier reports of this kind have covered."""
        return self._own_starts.get((member, kind), self._start)

    def catch_up(self, tx: Transaction, work: Slice) -> None:
        """With all entries so far, unless the slice is left with more to do."""
        later = select(_COLUMNS.entry_id).order_by(_COLUMNS.entry_id).offset(_ENTRIES_A_QUERY - 1).limit(1)
        while end := tx.row(later.where(_COLUMNS.entry_id > self.last_entry)):
            self._add_up_to(tx, end.entry_id, work)
            if work.is_spent:
                work.has_more = True
                return
        self._add_up_to(tx, max(self.last_entry, last_entry(tx)), work)

    def _add_up_to(self, tx: Transaction, last: int, work: Slice) -> None:
        """Trades' fees are most of the entries. They are in no turnover, so they are only counted."""
        these = _COLUMNS.entry_id.between(self.last_entry + 1, last)
        is_new_to_all = _COLUMNS.entry_id.between(max(self.last_entry, self._latest_start) + 1, last)
        only_counted = (_COLUMNS.kind == int(EntryKind.CHARGE)) & is_new_to_all
        charged = tx.rows(select(_COLUMNS.member).where(only_counted))
        self.rows.update((member, _FEES) for (member,) in charged)
        columns = _COLUMNS.entry_id, _COLUMNS.member, _COLUMNS.kind, _COLUMNS.debit, _COLUMNS.credit, _COLUMNS.amount
        for row in (others := tx.rows(select(*columns).where(these, ~only_counted))):
            self._add(row.entry_id, row.member, row.kind, row.debit, row.credit, row.amount)
        work.spend(len(charged) * _CHARGE_COST + len(others) * _OTHER_ENTRY_COST)
        self.last_entry = last

    def _add(self, number: int, member: str, kind: int, debit_name: str, credit_name: str, amount: int) -> None:
        debit, credit = ledger_account_named(debit_name), ledger_account_named(credit_name)
        for report_kind, turnover in self.turnover.items():
            if number > self.start_of(member, report_kind):
                turnover.add(debit, credit, amount)
        if kind in FEE_KINDS and number > self.start_of(member, _FEES):
            self.rows[member, _FEES] += 1
        if BalanceKind.COLLATERAL in (debit.kind, credit.kind) and number > self.start_of(member, _CASH_FLOW):
            self.rows[member, _CASH_FLOW] += 1
