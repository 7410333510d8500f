"""Issues a month's statements as soon as they are final, however late that is."""

from collections import deque
from dataclasses import dataclass
from datetime import datetime

from google.protobuf.message import Message
from sqlalchemy import func, select

from cornex.api.marketmakers.v1.events_pb2 import MakerMonthEnded, MakerStatementIssued
from cornex.api.registry.v1.events_pb2 import MonthEnded
from cornex_marketmakers.agreements.arrangements import KeptArrangements
from cornex_marketmakers.domain.agreements import Agreement
from cornex_marketmakers.domain.maker_fees import AwaitedFees
from cornex_marketmakers.domain.statement import is_final
from cornex_marketmakers.presence.rows import complete_rows
from cornex_marketmakers.statements.records import statement_from_rows, statement_message
from cornex_marketmakers.store import ended_months, statements
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed

STATEMENTS_TIMER = "statements"
LINES_A_SLICE = 200
# What a statement costs beside its lines.
_LINES_A_STATEMENT = 10


def load_ended_months(tx: Transaction) -> deque[str]:
    """Those whose statements are yet to be issued, the oldest first."""
    return deque(sorted(row.month for row in tx.rows(ended_months.select())))


@dataclass
class StatementIssuer:
    _directory: Directory
    _arrangements: KeptArrangements
    _fees: Kept[AwaitedFees]
    _ended: Kept[deque[str]]

    def month_ended(self, tx: Transaction, event: MonthEnded, at: datetime) -> None:
        self._ended.state.append(event.month)
        tx.put(ended_months, month=event.month, ended_at=at)

    def issue_due(self, tx: Transaction, _: Message, __: datetime) -> None:
        """After each event that a month may be waiting for."""
        if self._is_due() and not tx.timers.is_set(STATEMENTS_TIMER, ""):
            self.issue_slice(tx, "")

    def issue_slice(self, tx: Transaction, _: str) -> None:
        """Issue a commit's share of the oldest month's statements, and after the last of them its mark."""
        month, lines = self._ended.state[0], 0
        issued = select(func.max(statements.c.agreement_id)).where(statements.c.month == month)
        last_issued = tx.rows(issued)[0][0] or 0
        for agreement in self._arrangements.current.agreements:
            if agreement.agreement_id > last_issued and agreement.has_days_in(month):
                if lines >= LINES_A_SLICE:
                    tx.timers.set(STATEMENTS_TIMER, "", tx.now)
                    return
                lines += _LINES_A_STATEMENT + self._issue(tx, agreement, month)
        tx.delete(ended_months, self._ended.state.popleft())
        tx.emit(MakerMonthEnded(month=month))
        if self._is_due():
            tx.timers.set(STATEMENTS_TIMER, "", tx.now)

    def _is_due(self) -> bool:
        ended = self._ended.state
        return bool(ended) and is_final(ended[0], self._arrangements.current.days, self._fees.state)

    def _issue(self, tx: Transaction, agreement: Agreement, month: str) -> int:
        """Returns the number of its lines."""
        rows = tx.rows(complete_rows(agreement.agreement_id, month))
        statement = statement_from_rows(agreement, month, rows, self._arrangements.current, self._directory)
        whole = statement_message(statement, issued_at=tx.now)
        summary = changed(whole, lines=None, editions=None)
        tx.add(
            statements,
            statement_id=tx.next_number("statement"),
            agreement_id=agreement.agreement_id,
            month=month,
            member=agreement.member,
            client=agreement.client,
            record=summary.SerializeToString(),
            whole=whole.SerializeToString(),
        )
        tx.emit(MakerStatementIssued(statement=summary))
        return len(rows)
