"""Request ids: a retry gets the first answer, and the same id with other content is refused.

Any text is an id, and is kept for ever. An id of the form "client#number" belongs to a rising sequence: a number above
the client's highest is known to be new without a query, and only the last WINDOW numbers are kept.
"""

import hmac
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeVar

from cachetools import LRUCache
from google.protobuf.message import Message
from sqlalchemy import ColumnElement, bindparam, func, select

from cornex.api.common.v1 import common_pb2
from cornex_core.refusal import (
    Refusal,
    against_rules,
    already_exists,
    invalid,
)
from cornex_core.text import check_text
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.explanations import refusal_from, refusal_message
from cornex_runtime.storage.store import receipts

M = TypeVar("M", bound=Message)
WINDOW = 10_000
MAX_ID_CHARACTERS = 128
_SEQUENCED = re.compile(r"(.+#)([1-9][0-9]{0,17})")
_PRUNE_EVERY = 1000
_CACHED_CLIENTS = 10_000
_USED = select(*receipts.primary_key).where(*(each.in_(bindparam(each.name)) for each in receipts.primary_key))


class RequestKey(NamedTuple):
    """`number` is 0 for an id outside any sequence. The first digest is stored; any of them may have been."""

    request_id: str
    login: str
    client: str
    number: int
    digests: tuple[bytes, ...]

    @property
    def row_key(self) -> tuple[str, str, int]:
        return self.login, self.client, self.number

    def of_client(self) -> tuple[ColumnElement[bool], ...]:
        return receipts.c.login == self.login, receipts.c.client == self.client


def _hasher(secret: str) -> Callable[[bytes], bytes]:
    """`hmac.digest` would set the key up each time, and let another thread run meanwhile."""
    keyed = hmac.new(secret.encode(), digestmod="sha256")

    def digest(content: bytes) -> bytes:
        hashed = keyed.copy()
        hashed.update(content)
        return hashed.digest()

    return digest


@cache
def _name_and_secrecy(kind: Any) -> tuple[bytes, bool]:
    descriptor = kind.DESCRIPTOR
    return descriptor.full_name.encode(), any(field.GetOptions().debug_redact for field in descriptor.fields)


class Receipts:
    def __init__(self, secrets: Sequence[str]) -> None:
        self._keyed = [_hasher(secret) for secret in secrets]
        self._plain = _hasher("")
        self._highest: LRUCache[tuple[str, str], int] = LRUCache(_CACHED_CLIENTS)
        self._unused: set[tuple[str, str, int]] = set()

    def load(self, _: Transaction) -> None:
        self._highest.clear()
        self._unused.clear()

    def key(self, login: str, request: Any) -> RequestKey:
        request_id = check_text(request.request_id, "request id", MAX_ID_CHARACTERS)
        if not request_id:
            raise invalid("NO_REQUEST_ID")
        name, has_secret = _name_and_secrecy(request.__class__)
        content = name + request.SerializeToString(deterministic=True)
        # A plain hash of a request with a password in it would be a weak hash of the password.
        digests = tuple(digest(content) for digest in self._keyed) if has_secret else (self._plain(content),)
        if sequenced := _SEQUENCED.fullmatch(request_id):
            return RequestKey(request_id, login, sequenced[1], int(sequenced[2]), digests)
        return RequestKey(request_id, login, request_id, 0, digests)

    def once(
        self, tx: Transaction, key: RequestKey, answer: type[M], command: Callable[[Transaction], M | Refusal]
    ) -> M | Refusal:
        """Run the command unless it has been answered. Its refusal is an answer too, so it is returned, not raised.

        A command that keeps a record of its refusal returns it as well.
        """
        if (earlier := self.find(tx, key, answer)) is not None:
            return earlier
        changes_before = tx.change_count
        outcome: M | Refusal
        try:
            outcome = command(tx)
        except Refusal as refusal:
            if not refusal.final or tx.change_count != changes_before:
                raise
            outcome = refusal
        self.keep(tx, key, outcome)
        return outcome

    def look_up(self, tx: Transaction, keys: Sequence[RequestKey]) -> None:
        """Learn which of many ids are unused, so that `find` needs no query for those until the next call.

        That takes one query for each login's plain ids, and one for each sequence whose numbers came out of order.
        """
        doubtful: dict[tuple[str, str], list[RequestKey]] = defaultdict(list)
        for key in keys:
            if not key.number or key.number <= self._highest_number(tx, key):
                doubtful[key.login, key.client if key.number else ""].append(key)
        unused = {key.row_key for key in keys}
        for (login, _), alike in doubtful.items():
            clients, numbers = list({key.client for key in alike}), list({key.number for key in alike})
            unused -= set(map(tuple, tx.rows(_USED, {"login": [login], "client": clients, "number": numbers})))
        self._unused = unused

    def find(self, tx: Transaction, key: RequestKey, answer: type[M]) -> M | Refusal | None:
        if key.number:
            highest = self._highest_number(tx, key)
            if key.number > highest:
                return None
            if key.number <= highest - WINDOW:
                return against_rules("REQUEST_ID_TOO_OLD", request_id=key.request_id, window=WINDOW, latest=highest)
        if key.row_key in self._unused:
            return None
        row = tx.row(receipts.select().where(*key.of_client(), receipts.c.number == key.number))
        if not row:
            return None
        if row.digest not in key.digests:
            return already_exists("REQUEST_ID_REUSED", request_id=key.request_id)
        return refusal_from(common_pb2.Refusal.FromString(row.answer)) if row.refused else answer.FromString(row.answer)

    def keep(self, tx: Transaction, key: RequestKey, outcome: Message | bytes | Refusal) -> None:
        if key.number and key.number > (highest := self._highest_number(tx, key)):
            self._highest[key.login, key.client] = key.number
            if key.number > WINDOW and key.number // _PRUNE_EVERY > highest // _PRUNE_EVERY:
                old = receipts.c.number.between(1, key.number - WINDOW)
                tx.execute(receipts.delete().where(*key.of_client(), old))
        self._unused.discard(row_key := key.row_key)
        stored = refusal_message(outcome) if isinstance(outcome, Refusal) else outcome
        row = {
            "login": key.login,
            "client": key.client,
            "number": key.number,
            "digest": key.digests[0],
            "refused": stored is not outcome,
            "answer": stored if isinstance(stored, bytes) else stored.SerializeToString(),
        }
        tx.put_row(receipts, row_key, row)

    def _highest_number(self, tx: Transaction, key: RequestKey) -> int:
        client = key.login, key.client
        if client not in self._highest:
            self._highest[client] = tx.rows(select(func.max(receipts.c.number)).where(*key.of_client()))[0][0] or 0
        return self._highest[client]
