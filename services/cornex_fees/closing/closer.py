"""Follows the marks that end a month, and closes it: its invoices in slices, and with the last the record of that."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from sqlalchemy import select

from cornex.api.fees.v1.events_pb2 import MonthClosed
from cornex.api.fees.v1.invoices_pb2 import MonthClosing
from cornex.api.registry.v1.events_pb2 import MonthEnded
from cornex_fees.charges.backlog import Backlog, Slice
from cornex_fees.charges.register import last_charge_id
from cornex_fees.domain.closing import FinishedMonths
from cornex_fees.invoices.for_months import Invoicing, MonthInvoices
from cornex_fees.parties.missing_details import MissingDetails
from cornex_fees.store import closings, finished_months
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp

# What a closing waits for while its invoices are being issued.
OWN_WORK = "fees"


class MonthMark(Protocol):
    """The event by which a service tells that it has finished a month."""

    month: str


def load_finished_months(tx: Transaction, awaited: Iterable[str]) -> FinishedMonths:
    stored = {row.service: row.month for row in tx.rows(finished_months.select())}
    return FinishedMonths({service: stored.get(service, "") for service in awaited})


@dataclass
class MonthToClose:
    """The job of closing a month. Its invoicing begins when its turn comes, since earlier jobs may raise charges."""

    month: str
    invoicing: Invoicing | None = None


@dataclass
class MonthCloser:
    """Closes a month, and issues its invoices, once every service that gives rise to charges has finished it."""

    _finished: Kept[FinishedMonths]
    _invoices: MonthInvoices
    _missing: MissingDetails
    _backlog: Backlog

    def month_ended(self, tx: Transaction, event: MonthEnded, _: datetime) -> None:
        self._close_or_wait(tx, event.month)

    def service_finished(self, service: str, tx: Transaction, mark: MonthMark, _: datetime) -> None:
        if self._finished.state.note(service, mark.month):
            tx.put(finished_months, service=service, month=mark.month)
            for row in tx.rows(select(closings.c.month).where(~closings.c.closed).order_by(closings.c.month)):
                self._close_or_wait(tx, row.month)

    def close(self, tx: Transaction, job: MonthToClose, work: Slice) -> bool:
        invoicing = job.invoicing = job.invoicing or Invoicing(job.month, last_charge_id(tx))
        if not self._invoices.go_on(tx, invoicing, work):
            return False
        closing = MonthClosing(
            month=job.month,
            closed_at=timestamp(tx.now),
            invoices=invoicing.issued,
            last_charge_id=invoicing.last_charge_id,
        )
        tx.put(closings, month=job.month, closed=True, record=closing.SerializeToString())
        tx.emit(MonthClosed(closing=closing))
        self._missing.review_charged(tx)
        return True

    def _close_or_wait(self, tx: Transaction, month: str) -> None:
        awaited = self._finished.state.awaited_for(month)
        closing = MonthClosing(month=month, waiting_for=awaited or [OWN_WORK])
        tx.put(closings, month=month, closed=not awaited, record=closing.SerializeToString())
        if not awaited:
            self._backlog.add(tx, MonthToClose(month))
