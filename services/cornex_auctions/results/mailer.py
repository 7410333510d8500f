"""Sends extracts by e-mail (NAMEX 8.5). A crash just after sending can repeat a message, but never loses one."""

import asyncio
import smtplib
import ssl
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import closing, suppress
from email import policy
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from typing import Any

import structlog
from sqlalchemy import select

from cornex.api.auctions.v1 import registers_pb2 as api
from cornex_auctions.records.queries import members_with_rows
from cornex_auctions.results.extract_files import ExtractFiles, title_of
from cornex_auctions.results.extracts import note_email
from cornex_auctions.store import extracts
from cornex_core.refusal import Refusal
from cornex_reference.directory import Directory
from cornex_runtime.commit.event_log import EventLog
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.commit.writer import Writer
from cornex_runtime.settings import Smtp
from cornex_runtime.storage.reader import Reader

_TIMEOUT_SECONDS = 10
_MAX_ERROR_CHARACTERS = 200
_FIRST_PERMANENT_CODE = 500
_TOO_LARGE_CODE = 552
# After drawing up files it rests twice as long, so that mail takes at most a third of the processor.
_REST_FACTOR = 2
# Every server takes this, whether or not it offers 8BITMIME.
_SEVEN_BIT = policy.SMTP.clone(cte_type="7bit")


class Outbox:
    """The stored extracts that wait to be sent."""

    def __init__(self, reader: Reader, writer: Writer, log: EventLog) -> None:
        self._reader = reader
        self._writer = writer
        self._log = log
        self._read_at = 0

    async def waiting(self) -> AsyncIterator[api.Extract]:
        """Each of them once. Members take turns, so that one with many holds nobody up."""
        columns, last_given = extracts.c, dict[str, int]()
        self._read_at = self._log.head
        while True:
            given = 0
            for (member,) in await self._reader.rows(members_with_rows(extracts, columns.email_waiting)):
                own = columns.email_waiting, columns.member == member, columns.extract_id > last_given.get(member, 0)
                query = select(columns.record).where(*own).order_by(columns.extract_id).limit(1)
                for (record,) in await self._reader.rows(query):
                    extract = api.Extract.FromString(record)
                    last_given[member], given = extract.extract_id, given + 1
                    yield extract
            if not given:
                return

    async def may_have_more(self) -> None:
        """Return once anything has happened since `waiting` was last read."""
        await self._log.grown_past(self._read_at)

    async def note(self, extract: api.Extract, status: api.EmailStatus.ValueType, address: str, error: str) -> None:
        def note(tx: Transaction) -> None:
            present = tx.record(extracts, api.Extract, extract.extract_id)
            # If it was asked for at another address meanwhile, that request still stands.
            if present and present.email in (extract.email, address):
                note_email(tx, present, status, address, error)

        await self._writer.run(note, bounded=False)


class Mailer:
    """Sends the extracts in the outbox, for as long as the service runs."""

    def __init__(self, outbox: Outbox, directory: Directory, files: ExtractFiles, smtp: Smtp, exchange: str) -> None:
        self._outbox = outbox
        self._directory = directory
        self._files = files
        self._smtp = smtp
        self._exchange = exchange
        self._domain = smtp.sender.rpartition("@")[2]

    async def serve(self) -> None:
        while True:
            with suppress(Refusal):  # The database or the writer is not there just now.
                if await self._send_waiting():
                    await self._outbox.may_have_more()
                    continue
            await asyncio.sleep(self._smtp.retry_seconds)

    async def _send_waiting(self) -> bool:
        """Return whether nothing is left to try again. An address that is put off gets one retry, however many wait."""
        all_done, put_off = True, set[str]()
        async for extract in self._outbox.waiting():
            if not (address := self._directory.members[extract.member].email):
                await self._outbox.note(extract, api.EMAIL_STATUS_NOT_SENT, "", "")
                continue
            if address in put_off and extract.email_error:
                continue
            message, seconds = await asyncio.to_thread(
                self._drawn_up, extract, await self._files.rows(extract), address
            )
            await asyncio.sleep(_REST_FACTOR * seconds)
            try:
                await asyncio.to_thread(self._send, message)
            except (OSError, UnicodeError) as error:
                structlog.get_logger(service="auctions").warning(
                    "e-mail failed", extract=extract.extract_id, error=str(error)
                )
                if not (reply := _reply_about_message(error)):
                    await self._outbox.note(
                        extract, api.EMAIL_STATUS_WAITING, address, "The exchange's mail server is not available."
                    )
                    return False
                code, text = reply
                is_final = code >= _FIRST_PERMANENT_CODE
                status = api.EMAIL_STATUS_FAILED if is_final else api.EMAIL_STATUS_WAITING
                await self._outbox.note(extract, status, address, f"{code} {text}"[:_MAX_ERROR_CHARACTERS])
                all_done &= is_final
                if isinstance(error, smtplib.SMTPRecipientsRefused) and not is_final:
                    put_off.add(address)
            else:
                await self._outbox.note(extract, api.EMAIL_STATUS_SENT, address, "")
        return all_done

    def _drawn_up(self, extract: api.Extract, rows: Sequence[Any], address: str) -> tuple[EmailMessage, float]:
        """With the processor's seconds that it took."""
        began_at = time.thread_time()
        files = [self._files.draw_up(extract, rows, form) for form in (api.FILE_FORMAT_XLSX, api.FILE_FORMAT_CSV)]
        return self._message(extract, address, files), time.thread_time() - began_at

    def _message(self, extract: api.Extract, address: str, files: Sequence[api.File]) -> EmailMessage:
        exchange, message = self._exchange, EmailMessage(_SEVEN_BIT)
        message["From"] = self._smtp.sender
        message["To"] = address
        message["Subject"] = title_of(extract)
        message["Date"] = formatdate()
        message["Message-ID"] = make_msgid(f"extract-{extract.extract_id}", self._domain)
        message.set_content(
            f"{title_of(extract)}.\nExtract {extract.extract_id} is attached as XLSX and CSV.\n\n{exchange}\n"
        )
        for file in files:
            main_type, _, subtype = file.media_type.partition("/")
            message.add_attachment(file.content, maintype=main_type, subtype=subtype, filename=file.name)
        return message

    def _send(self, message: EmailMessage) -> None:
        smtp = self._smtp
        if smtp.security == "tls":
            server: smtplib.SMTP = smtplib.SMTP_SSL(
                smtp.host, smtp.port, self._domain, timeout=_TIMEOUT_SECONDS, context=ssl.create_default_context()
            )
        else:
            server = smtplib.SMTP(smtp.host, smtp.port, self._domain, _TIMEOUT_SECONDS)
        with closing(server):
            if smtp.security == "starttls":
                server.starttls(context=ssl.create_default_context())
            if smtp.username:
                server.login(smtp.username, smtp.password.get_secret_value())
            server.send_message(message)
            with suppress(OSError):  # The message has been taken, whatever happens to the goodbye.
                server.quit()


def _reply_about_message(error: Exception) -> tuple[int, str] | None:
    """The server's reply if it turned down this one message. Any other failure would hit the next message too."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        ((code, reply),) = error.recipients.values()
    elif isinstance(error, smtplib.SMTPDataError) or (
        isinstance(error, smtplib.SMTPSenderRefused) and error.smtp_code == _TOO_LARGE_CODE
    ):
        code, reply = error.smtp_code, error.smtp_error if isinstance(error.smtp_error, bytes) else b""
    else:
        return None
    return code, " ".join(reply.decode("ascii", "replace").split())
