"""Stores each extract with its rows as they were (NAMEX 4.2 to 4.15), and what became of its e-mail."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from cornex.api.auctions.v1 import registers_pb2 as api
from cornex.api.auctions.v1.events_pb2 import ExtractEmailChanged, ExtractIssued
from cornex_auctions import store
from cornex_auctions.commands.daily_use import DailyUse
from cornex_auctions.domain.quotas import Daily
from cornex_auctions.domain.results.extracts import check_can_be_mailed
from cornex_core.refusal import unknown
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, moment, timestamp


def stored_rows(kind: int, page: bytes) -> Sequence[Any]:
    """An extract's rows are stored as one page of its register's list."""
    if kind == api.EXTRACT_KIND_ORDERS:
        return api.ListOrderRegisterResponse.FromString(page).orders
    if kind == api.EXTRACT_KIND_AGREEMENTS:
        return api.ListAgreementRegisterResponse.FromString(page).agreements
    return api.ListFiledOrdersResponse.FromString(page).orders


def page_of(kind: int, rows: Sequence[Any]) -> bytes:
    if kind == api.EXTRACT_KIND_ORDERS:
        return api.ListOrderRegisterResponse(orders=rows).SerializeToString()
    return api.ListAgreementRegisterResponse(agreements=rows).SerializeToString()


class Extracts:
    def __init__(self, directory: Directory, daily_use: DailyUse, has_mail_server: bool) -> None:
        self._directory = directory
        self._daily_use = daily_use
        self._has_mail_server = has_mail_server

    def issue(self, tx: Transaction, draft: api.Extract) -> api.Extract:
        """Issue one part. The caller stores its rows."""
        address = self._directory.members[draft.member].email if self._has_mail_server else ""
        extract = changed(
            draft,
            extract_id=tx.next_number("extract"),
            issued_at=timestamp(tx.actual_time),
            email_status=api.EMAIL_STATUS_WAITING if address else api.EMAIL_STATUS_NOT_SENT,
            email=address or None,
        )
        _save(tx, extract)
        tx.emit(ExtractIssued(extract=extract))
        return extract

    def send_again(self, tx: Transaction, command: Command[api.SendExtractRequest]) -> api.Extract:
        """Only a member's own requests count against its quota."""
        extract = tx.record(store.extracts, api.Extract, command.request.extract_id)
        if not extract or not command.actor.sees(extract.member):
            raise unknown("extract", command.request.extract_id)
        address = self._directory.members[extract.member].email
        check_can_be_mailed(extract.member, address, self._has_mail_server)
        if (extract.email_status, extract.email) == (api.EMAIL_STATUS_WAITING, address):
            return extract
        if command.actor.member:
            self._daily_use.take(tx, command.actor.member, {Daily.EMAILS: 1})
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
