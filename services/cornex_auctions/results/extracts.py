"""Issues each member's extracts from the registers (NAMEX 4.2 to 4.15). An extract keeps its rows as they were."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any

from sqlalchemy import Table, select

from cornex.api.auctions.v1 import auctions_pb2
from cornex.api.auctions.v1 import registers_pb2 as api
from cornex.api.auctions.v1.events_pb2 import ExtractEmailChanged, ExtractIssued
from cornex.api.matching.v1.events_pb2 import LotSessionEnded, MiniSessionChanged
from cornex_auctions import store
from cornex_auctions.proposals.list_versions import entry
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules
from cornex_reference.auction_terms import shares_of
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.settings import Settings
from cornex_runtime.wire import changed, moment, timestamp

EXTRACTS_TIMER = "review_extracts"
# As a CSV file, rows take up to four times this room, and a download must stay under gRPC's 4 MiB.
PART_BYTES = 768 * 1024
PAGES: dict[int, tuple[Any, str]] = {
    api.EXTRACT_KIND_ORDERS: (api.ListOrderRegisterResponse, "orders"),
    api.EXTRACT_KIND_AGREEMENTS: (api.ListAgreementRegisterResponse, "agreements"),
    api.EXTRACT_KIND_FILED_ORDERS: (api.ListFiledOrdersResponse, "orders"),
}


def review_extracts(tx: Transaction, day: str) -> None:
    """Once the present command is done, see whether the day's extracts are due or out of date."""
    tx.timers.set(EXTRACTS_TIMER, day, tx.now)


def stored_rows(extract: api.Extract, page: bytes) -> Sequence[Any]:
    kind, field = PAGES[extract.kind]
    rows: Sequence[Any] = getattr(kind.FromString(page), field)
    return rows


class Extracts:
    def __init__(self, directory: Directory, settings: Settings) -> None:
        self._directory = directory
        self._has_mail = settings.smtp is not None
        self._delay = timedelta(minutes=settings.venue.extract_minutes)
        self._deadline = settings.venue.extract_deadline

    def mini_session_changed(self, tx: Transaction, event: MiniSessionChanged, _: datetime) -> None:
        if (auction := entry(tx, event.auction_id)).status != auctions_pb2.AUCTION_STATUS_LISTED:
            review_extracts(tx, auction.date)

    def review(self, tx: Transaction, day_text: str) -> None:
        day = date.fromisoformat(day_text)
        listed = tx.records(store.auctions, auctions_pb2.Auction, store.auctions.c.date == day)
        held = [each for each in listed if each.status != auctions_pb2.AUCTION_STATUS_CANCELLED]
        if not (due_at := self._due_at(day, held)):
            return
        if tx.now < due_at:
            tx.timers.set(EXTRACTS_TIMER, day_text, due_at)
            return
        orders, agreements = _register_rows(tx, date=day, lot_session_id=None)
        members = {client for each in held for client in shares_of(each.terms, each.client)}
        members |= {order.member for order in orders}
        orders_of, agreements_of = _by_member(orders, members), _by_member(agreements, members)
        for member in sorted(members):
            self._issue_if_changed(tx, member, api.EXTRACT_KIND_ORDERS, day, orders_of[member])
            # The fees service may be behind. Its word on each agreement brings on another review.
            if all(row.HasField("fee") for row in agreements_of[member]):
                self._issue_if_changed(tx, member, api.EXTRACT_KIND_AGREEMENTS, day, agreements_of[member])

    def lot_session_ended(self, tx: Transaction, event: LotSessionEnded, _: datetime) -> None:
        """Its rows can no longer change, so each member that has any gets them at once (BUCE 4.1)."""
        session = event.session
        draft = api.Extract(
            first_date=session.date, last_date=session.date, edition=1, lot_session_id=session.session_id
        )
        kinds = api.EXTRACT_KIND_ORDERS, api.EXTRACT_KIND_AGREEMENTS
        for kind, rows in zip(kinds, _register_rows(tx, lot_session_id=session.session_id), strict=True):
            for member, own in sorted(_by_member(rows, {row.member for row in rows}).items()):
                self.issue(tx, changed(draft, member=member, kind=kind), own)

    def _due_at(self, day: date, held: Sequence[auctions_pb2.Auction]) -> datetime | None:
        """Fifteen minutes after the day's last close: no sooner than NAMEX 4.10 and 4.11 allow, and within 4.5 and 4.8.

        A suspended auction may still resume, so it is waited for, but only as long as the 20:00 deadline allows.
        """
        statuses = {each.status for each in held}
        if not held or auctions_pb2.AUCTION_STATUS_LISTED in statuses:
            return None
        due_at = max(moment(each.closed_at) for each in held) + self._delay
        if auctions_pb2.AUCTION_STATUS_SUSPENDED in statuses:
            return max(due_at, self._directory.schedule.at(day, self._deadline) - self._delay)
        return due_at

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
        address = self._directory.members[draft.member].email if self._has_mail else ""
        (page, field), parts, issued = PAGES[draft.kind], _in_parts(rows), []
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
            tx.add(store.extract_rows, extract_id=extract.extract_id, record=page(**{field: part}).SerializeToString())
            tx.emit(ExtractIssued(extract=extract))
            issued.append(extract)
        return issued

    def send_again(self, tx: Transaction, caller: Caller, extract_id: int) -> api.Extract:
        extract = tx.record(store.extracts, api.Extract, extract_id)
        if not extract or not caller.sees(extract.member):
            raise unknown("extract", extract_id)
        if not self._has_mail:
            raise against_rules("NO_MAIL_SERVER", "This exchange sends no e-mail; download the extract instead.")
        if not (address := self._directory.members[extract.member].email):
            raise against_rules("NO_EMAIL", f"{extract.member} has no e-mail address; give one with SetMemberEmail.")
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


def _register_rows(tx: Transaction, **values: object) -> tuple[list[Any], list[Any]]:
    def rows(table: Table, kind: Any) -> list[Any]:
        return tx.records(table, kind, *(table.c[name] == value for name, value in values.items()))

    return rows(store.order_register, api.RegisteredOrder), rows(store.agreement_register, api.RegisteredAgreement)


def _by_member(rows: Sequence[Any], members: set[str]) -> dict[str, list[Any]]:
    grouped: dict[str, list[Any]] = {member: [] for member in members}
    for row in rows:
        grouped[row.member].append(row)
    return grouped


def _in_parts(rows: Sequence[Any]) -> list[list[Any]]:
    parts: list[list[Any]] = [[]]
    size_bytes = 0
    for row in rows:
        if parts[-1] and size_bytes + row.ByteSize() > PART_BYTES:
            parts.append([])
            size_bytes = 0
        parts[-1].append(row)
        size_bytes += row.ByteSize()
    return parts
