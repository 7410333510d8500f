"""The month's closing. It waits for a mark in each followed service's events, never for a clock."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, select

from cornex.api.fees.v1.events_pb2 import MonthClosed
from cornex.api.fees.v1.invoices_pb2 import MonthClosing
from cornex.api.registry.v1.events_pb2 import MonthEnded
from cornex_core.months import month_of, parse_month
from cornex_core.refusal import Code
from cornex_core.refusal_text import against_rules, worded
from cornex_fees.billing.service_invoices import ServiceInvoices
from cornex_fees.store import charges, closings, finished_months
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp

_AWAITED = ("auctions", "clearing", "marketmakers", "matching")


@dataclass
class Closing:
    _directory: Directory
    _invoices: ServiceInvoices

    def load(self, tx: Transaction) -> None:
        self._finished: dict[str, str] = {row.service: row.month for row in tx.rows(finished_months.select())}

    def month_ended(self, tx: Transaction, event: MonthEnded, _: datetime) -> None:
        self._review(tx, MonthClosing(month=event.month))

    def finished(self, tx: Transaction, service: str, month: str) -> None:
        if month > self._finished.get(service, ""):
            self._finished[service] = month
            tx.put(finished_months, service=service, month=month)
            for closing in tx.records(closings, MonthClosing, ~closings.c.closed):
                self._review(tx, closing)

    def state_of(self, tx: Transaction, month: str) -> MonthClosing:
        if closing := tx.record(closings, MonthClosing, parse_month(month)):
            return closing
        if month >= month_of(self._directory.schedule.date_of(tx.now)):
            raise against_rules("TOO_EARLY", f"{month} has not ended; it closes by itself when it has.")
        message = f"There is no closing of {month}: it ended before this exchange began to issue invoices."
        raise worded(Code.NOT_FOUND, "UNKNOWN_CLOSING", message)

    def _review(self, tx: Transaction, closing: MonthClosing) -> None:
        """The invoices and the mark that the month is closed are one commit."""
        closing.waiting_for[:] = [each for each in _AWAITED if self._finished.get(each, "") < closing.month]
        if not closing.waiting_for:
            closing.invoices = self._invoices.issue_for(tx, closing.month)
            closing.last_charge_id = tx.rows(select(func.max(charges.c.charge_id)))[0][0] or 0
            closing.closed_at.CopyFrom(timestamp(tx.now))
            tx.emit(MonthClosed(closing=closing))
        tx.put(closings, month=closing.month, closed=not closing.waiting_for, record=closing.SerializeToString())
