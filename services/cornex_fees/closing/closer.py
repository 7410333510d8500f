"""Follows the marks that end a month. Its invoices and the record that it is closed are one commit."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from sqlalchemy import select

from cornex.api.fees.v1.events_pb2 import MonthClosed
from cornex.api.fees.v1.invoices_pb2 import MonthClosing
from cornex.api.registry.v1.events_pb2 import MonthEnded
from cornex_fees.charges.register import last_charge_id
from cornex_fees.domain.closing import FinishedMonths
from cornex_fees.invoices.for_services import ServiceInvoices
from cornex_fees.store import closings, finished_months
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp


class MonthMark(Protocol):
    """The event by which a service tells that it has finished a month."""

    month: str


def load_finished_months(tx: Transaction, awaited: Iterable[str]) -> FinishedMonths:
    stored = {row.service: row.month for row in tx.rows(finished_months.select())}
    return FinishedMonths({service: stored.get(service, "") for service in awaited})


@dataclass
class MonthCloser:
    """Closes a month, and issues its invoices, once every service that gives rise to charges has finished it."""

    _finished: Kept[FinishedMonths]
    _invoices: ServiceInvoices

    def month_ended(self, tx: Transaction, event: MonthEnded, _: datetime) -> None:
        self._close_or_wait(tx, event.month)

    def service_finished(self, service: str, tx: Transaction, mark: MonthMark, _: datetime) -> None:
        if self._finished.state.note(service, mark.month):
            tx.put(finished_months, service=service, month=mark.month)
            for row in tx.rows(select(closings.c.month).where(~closings.c.closed).order_by(closings.c.month)):
                self._close_or_wait(tx, row.month)

    def _close_or_wait(self, tx: Transaction, month: str) -> None:
        if awaited := self._finished.state.awaited_for(month):
            closing = MonthClosing(month=month, waiting_for=awaited)
        else:
            issued, now = self._invoices.issue_for(tx, month), timestamp(tx.now)
            closing = MonthClosing(month=month, closed_at=now, invoices=issued, last_charge_id=last_charge_id(tx))
            tx.emit(MonthClosed(closing=closing))
        tx.put(closings, month=month, closed=not awaited, record=closing.SerializeToString())
