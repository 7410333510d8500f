"""Issues each member's extracts from the registers (NAMEX 4.2 to 4.15). An extract keeps its rows as they were."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from operator import methodcaller
from typing import Any

from sqlalchemy import Table, select

from cornex.api.auctions.v1 import registers_pb2 as api
from cornex.api.auctions.v1.events_pb2 import ExtractEmailChanged, ExtractIssued
from cornex.api.matching.v1.events_pb2 import LotSessionEnded, MiniSessionChanged
from cornex_auctions import store
from cornex_auctions.domain.proposals.entry import EntryStatus
from cornex_auctions.domain.results.extracts import check_can_be_mailed, extracts_due_at, in_parts, recipients
from cornex_auctions.proposals.entries import entries_on, find_entry
from cornex_auctions.results.messages import worded_order
from cornex_core.refusal import unknown
from cornex_core.venue import Venue
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, moment, timestamp

EXTRACTS_TIMER = "review_extracts"


def review_extracts(tx: Transaction, day: date) -> None:
    """Once the present command is done, see whether the day's extracts are due or out of date."""
    tx.timers.set(EXTRACTS_TIMER, day.isoformat(), tx.now)


def stored_rows(extract: api.Extract, page: bytes) -> Sequence[Any]:
    """An extract's rows are stored as one page of its register's list."""
    if extract.kind == api.EXTRACT_KIND_ORDERS:
        return api.ListOrderRegisterResponse.FromString(page).orders
    if extract.kind == api.EXTRACT_KIND_AGREEMENTS:
        return api.ListAgreementRegisterResponse.FromString(page).agreements
    return api.ListFiledOrdersResponse.FromString(page).orders


def _page_of(extract: api.Extract, rows: Sequence[Any]) -> bytes:
    if extract.kind == api.EXTRACT_KIND_ORDERS:
        return api.ListOrderRegisterResponse(orders=rows).SerializeToString()
    if extract.kind == api.EXTRACT_KIND_AGREEMENTS:
        return api.ListAgreementRegisterResponse(agreements=rows).SerializeToString()
    return api.ListFiledOrdersResponse(orders=rows).SerializeToString()


class Extracts:
    def __init__(self, directory: Directory, venue: Venue, has_mail_server: bool) -> None:
        self._directory = directory
        self._venue = venue
        self._has_mail_server = has_mail_server

    def mini_session_changed(self, tx: Transaction, event: MiniSessionChanged, _: datetime) -> None:
        if (entry := find_entry(tx, event.auction_id)).status is not EntryStatus.LISTED:
            review_extracts(tx, entry.day)

    def review(self, tx: Transaction, timer_key: str) -> None:
        day = date.fromisoformat(timer_key)
        entries = entries_on(tx, day)
        if not (due_at := extracts_due_at(entries, self._directory.schedule, self._venue)):
            return
        if tx.now < due_at:
            tx.timers.set(EXTRACTS_TIMER, timer_key, due_at)
            return
        orders, agreements = _rows_by_member(tx, date=day, lot_session_id=None)
        for member in recipients(entries, orders):
            self._issue_if_changed(tx, member, api.EXTRACT_KIND_ORDERS, day, orders[member])
            # The fees service may be behind. Its word on each agreement brings on another review.
            if all(row.HasField("fee") for row in agreements[member]):
                self._issue_if_changed(tx, member, api.EXTRACT_KIND_AGREEMENTS, day, agreements[member])

    def lot_session_ended(self, tx: Transaction, event: LotSessionEnded, _: datetime) -> None:
        """Its rows can no longer change, so each member that has any gets them at once (BUCE 4.1)."""
        session = event.session
        draft = api.Extract(
            first_date=session.date, last_date=session.date, edition=1, lot_session_id=session.session_id
        )
        kinds = api.EXTRACT_KIND_ORDERS, api.EXTRACT_KIND_AGREEMENTS
        for kind, rows in zip(kinds, _rows_by_member(tx, lot_session_id=session.session_id), strict=True):
            for member, own in sorted(rows.items()):
                self.issue(tx, changed(draft, member=member, kind=kind), own)

    def _issue_if_changed(
        self, tx: Transaction, member: str, kind: api.ExtractKind.ValueType, day: date, rows: list[Any]
    ) -> None:
        columns, pages = store.extracts.c, store.extract_rows.c
        own = columns.date == day, columns.member == member, columns.kind == kind
        earlier = [each for each in tx.records(store.extracts, api.Extract, *own) if not each.lot_session_id]
        edition = earlier[-1].edition if earlier else 0
        issued = [
            row
            for each in earlier
            if each.edition == edition
            for row in stored_rows(each, tx.rows(select(pages.record).where(pages.extract_id == each.extract_id))[0][0])
        ]
        if not earlier or issued != rows:
            dates: dict[str, Any] = {"first_date": day.isoformat(), "last_date": day.isoformat()}
            self.issue(tx, api.Extract(member=member, kind=kind, edition=edition + 1, **dates), rows)

    def issue(self, tx: Transaction, draft: api.Extract, rows: Sequence[Any]) -> list[api.Extract]:
        address = self._directory.members[draft.member].email if self._has_mail_server else ""
        parts, issued = in_parts(rows, methodcaller("ByteSize")), []
        for number, part in enumerate(parts, 1):
            extract = changed(
                draft,
                extract_id=tx.next_number("extract"),
                part=number,
                parts=len(parts),
                rows=len(part),
                issued_at=timestamp(tx.actual_time),
                email_status=api.EMAIL_STATUS_WAITING if address else api.EMAIL_STATUS_NOT_SENT,
                email=address or None,
            )
            _save(tx, extract)
            tx.add(store.extract_rows, extract_id=extract.extract_id, record=_page_of(extract, part))
            tx.emit(ExtractIssued(extract=extract))
            issued.append(extract)
        return issued

    def send_again(self, tx: Transaction, command: Command[api.SendExtractRequest]) -> api.Extract:
        extract = tx.record(store.extracts, api.Extract, command.request.extract_id)
        if not extract or not command.actor.sees(extract.member):
            raise unknown("extract", command.request.extract_id)
        address = self._directory.members[extract.member].email
        check_can_be_mailed(extract.member, address, self._has_mail_server)
        return note_email(tx, extract, api.EMAIL_STATUS_WAITING, address, "")


def note_email(
    tx: Transaction, extract: api.Extract, status: api.EmailStatus.ValueType, address: str, error: str
) -> api.Extract:
    noted = changed(extract, email_status=status, email=address or None, email_error=error or None)
    if noted != extract:
        _save(tx, noted)
        tx.emit(ExtractEmailChanged(extract=noted))
    return noted


def _save(tx: Transaction, extract: api.Extract) -> None:
    tx.put(
        store.extracts,
        extract_id=extract.extract_id,
        member=extract.member,
        date=date.fromisoformat(extract.last_date),
        email_waiting=extract.email_status == api.EMAIL_STATUS_WAITING,
        kind=extract.kind,
        issued_at=moment(extract.issued_at),
        record=extract.SerializeToString(),
    )


def _rows_by_member(tx: Transaction, **columns: object) -> tuple[dict[str, list[Any]], dict[str, list[Any]]]:
    """The orders and the agreements whose rows have these values, in the words in which they are issued."""

    def rows(table: Table, kind: Any) -> list[Any]:
        return tx.records(table, kind, *(table.c[name] == value for name, value in columns.items()))

    orders = map(worded_order, rows(store.order_register, api.RegisteredOrder))
    return _by_member(orders), _by_member(rows(store.agreement_register, api.RegisteredAgreement))


def _by_member(rows: Iterable[Any]) -> dict[str, list[Any]]:
    """A member without any has an empty list."""
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.member].append(row)
    return grouped
