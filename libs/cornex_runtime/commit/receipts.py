"""Request ids: a retry gets the first answer, and the same id with other content is refused.

Any text is an id, and is kept for ever if its write took effect. An id of the form "client#number" belongs to a rising
sequence: a number above the client's highest is known to be new without a query, and only the last WINDOW numbers are
kept. An answer that mostly tells of no change is kept only within its party's `refusal_allowance`.
"""

import gzip
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from cachetools import LRUCache
from google.protobuf.message import Message
from sqlalchemy import bindparam, func, select

from cornex.api.common.v1 import common_pb2
from cornex_core.refusal import Refusal, against_rules, already_exists
from cornex_runtime.commit.refusal_allowance import RefusalAllowance
from cornex_runtime.commit.request_keys import RequestKey, RequestKeys
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.explanations import refusal_from, refusal_message
from cornex_runtime.storage.store import receipts

M = TypeVar("M", bound=Message)
WINDOW = 10_000
_PRUNE_EVERY = 100
_CACHED_CLIENTS = 10_000
# A row's other columns and its entries in the indexes, without the request id, which is in both.
_ROW_BYTES = 160
_LEAST_BYTES_TO_PACK = 1024
# No serialised message can start so.
_GZIP_MAGIC = b"\x1f\x8b"

_OF_CLIENT = receipts.c.login == bindparam("login"), receipts.c.client == bindparam("client")
_RECEIPT = receipts.select().where(*_OF_CLIENT, receipts.c.number == bindparam("number"))
_HIGHEST = select(func.max(receipts.c.number)).where(*_OF_CLIENT)
_USED = select(*receipts.primary_key).where(*(each.in_(bindparam(each.name)) for each in receipts.primary_key))


class PartDone(Exception):
    """Raised by a write that has done one part of long work. That is committed, and the write is run again.

    The service's state must show how far it has got, also after a crash. If a part has an `answer`, that is stored,
    and the answer to the write is all of these merged.
    """

    def __init__(self, answer: Message | None = None) -> None:
        self.answer = answer


class Receipt(NamedTuple):
    """What a write has been answered so far, serialised. A write that is carried out in parts adds to it.

    `effective_bytes` of the answer tell of changes, and the rest of refusals or of what was so already.
    """

    answer: bytes = b""
    effective_bytes: int = 0
    # For a write whose answer does not show how far it has got.
    unfinished: bool = False
    # The answer as it is stored, and its position if it counts against an allowance.
    stored: bytes = b""
    position: int | None = None

    def extended(self, more: bytes, effective_bytes: int, unfinished: bool = False) -> "Receipt":
        total_effective = self.effective_bytes + effective_bytes
        return Receipt(self.answer + more, total_effective, unfinished, self.stored, self.position)


@dataclass(slots=True)
class _Client:
    """A sequence of numbers: its highest, and what that was when old ones were last deleted."""

    highest: int
    pruned_at: int


class Receipts:
    def __init__(self, secrets: Sequence[str]) -> None:
        self.key = RequestKeys(secrets).of
        self._clients: LRUCache[tuple[str, str], _Client] = LRUCache(_CACHED_CLIENTS)
        self._unused: set[tuple[str, str, int]] = set()
        self._allowance = RefusalAllowance()

    def load(self, _: Transaction) -> None:
        self._clients.clear()
        self._unused.clear()
        self._allowance = RefusalAllowance()

    def once(
        self, tx: Transaction, key: RequestKey, answer: type[M], command: Callable[[Transaction], M | Refusal]
    ) -> M | Refusal:
        """Run the command unless it has been answered. Its refusal is an answer too, so it is returned, not raised.

        A command that keeps a record of its refusal returns it as well.
        """
        if isinstance(earlier := self.read(tx, key), Refusal):
            return earlier
        if earlier and not earlier.unfinished:
            return answer.FromString(earlier.answer)
        changes_before = tx.change_count
        outcome: M | Refusal
        try:
            outcome = command(tx)
        except PartDone as part:
            if part.answer is not None:
                more = part.answer.SerializeToString()
                self.keep(tx, key, (earlier or Receipt()).extended(more, _all_of(more), unfinished=True))
            raise
        except Refusal as refusal:
            if not refusal.final or tx.change_count != changes_before:
                raise
            outcome = refusal
        if earlier and not isinstance(outcome, Refusal):
            outcome = answer.FromString(earlier.answer + outcome.SerializeToString())
        message = refusal_message(outcome) if isinstance(outcome, Refusal) else outcome
        serialised, took_effect = message.SerializeToString(), earlier or tx.change_count != changes_before
        self.keep(tx, key, Receipt(serialised, _all_of(serialised) if took_effect else 0), message is not outcome)
        return outcome

    def look_up(self, tx: Transaction, keys: Sequence[RequestKey]) -> None:
        """Learn which of many ids are unused, so that `read` needs no query for those until the next call.

        That takes one query for each login's plain ids, and one for each sequence whose numbers came out of order.
        """
        doubtful: dict[tuple[str, str], list[RequestKey]] = defaultdict(list)
        for key in keys:
            if not key.number or key.number <= self._client(tx, key).highest:
                doubtful[key.login, key.client if key.number else ""].append(key)
        unused = {key.row_key for key in keys}
        for (login, _), alike in doubtful.items():
            clients, numbers = list({key.client for key in alike}), list({key.number for key in alike})
            unused -= set(map(tuple, tx.rows(_USED, {"login": [login], "client": clients, "number": numbers})))
        self._unused = unused

    def find(self, tx: Transaction, key: RequestKey, answer: type[M]) -> M | Refusal | None:
        found = self.read(tx, key)
        return answer.FromString(found.answer) if isinstance(found, Receipt) else found

    def read(self, tx: Transaction, key: RequestKey) -> Receipt | Refusal | None:
        """None if the id is new. The refusal is the first answer, or says why the id cannot be used."""
        if key.number:
            highest = self._client(tx, key).highest
            if key.number > highest:
                return None
            if key.number <= highest - WINDOW:
                return against_rules("REQUEST_ID_TOO_OLD", request_id=key.request_id, window=WINDOW, latest=highest)
        if key.row_key in self._unused:
            return None
        if not (rows := tx.rows(_RECEIPT, {"login": key.login, "client": key.client, "number": key.number})):
            return None
        (row,) = rows
        if row.digest not in key.digests:
            return already_exists("REQUEST_ID_REUSED", request_id=key.request_id)
        answer = gzip.decompress(row.answer) if row.answer.startswith(_GZIP_MAGIC) else row.answer
        if not row.refused:
            effective_bytes = _all_of(answer) if row.effective_bytes is None else row.effective_bytes
            return Receipt(answer, effective_bytes, bool(row.unfinished), row.answer, row.position)
        if not answer:
            return against_rules("REQUEST_ID_TOO_OLD.answer_dropped", request_id=key.request_id)
        return refusal_from(common_pb2.Refusal.FromString(answer))

    def keep(self, tx: Transaction, key: RequestKey, receipt: Receipt, refused: bool = False) -> None:
        if key.number:
            self._note_number(tx, key, may_prune=receipt.effective_bytes > 0)
        stored, position = receipt.answer, None
        if 2 * receipt.effective_bytes <= len(stored):
            stored = _packed(receipt)
            position = self._charge(tx, key, receipt, len(stored))
        self._unused.discard(row_key := key.row_key)
        row = {
            "login": key.login,
            "client": key.client,
            "number": key.number,
            "digest": key.digests[0],
            "refused": refused,
            "answer": stored,
            "effective_bytes": receipt.effective_bytes,
            "unfinished": receipt.unfinished,
            "party": key.party if position else None,
            "position": position,
        }
        tx.put_row(receipts, row_key, row)

    def _charge(self, tx: Transaction, key: RequestKey, receipt: Receipt, size_bytes: int) -> int:
        """Returns the receipt's position. One that grows keeps that, and pays only for its growth."""
        if receipt.position:
            self._allowance.charge(tx, key.party, max(0, size_bytes - len(receipt.stored)))
            return receipt.position
        return self._allowance.charge(tx, key.party, size_bytes + _ROW_BYTES + 2 * len(key.client.encode()))

    def _note_number(self, tx: Transaction, key: RequestKey, may_prune: bool) -> None:
        """Only a receipt that is here to stay may delete older ones, since it is then all that shows them to be old."""
        client = self._client(tx, key)
        client.highest = max(client.highest, key.number)
        if may_prune and key.number > WINDOW and key.number // _PRUNE_EVERY > client.pruned_at // _PRUNE_EVERY:
            client.pruned_at = key.number
            of_client = receipts.c.login == key.login, receipts.c.client == key.client
            old = select(receipts.c.number).where(*of_client, receipts.c.number.between(1, key.number - WINDOW))
            oldest = old.order_by(receipts.c.number).limit(2 * _PRUNE_EVERY)
            tx.execute(receipts.delete().where(*of_client, receipts.c.number.in_(oldest)))

    def _client(self, tx: Transaction, key: RequestKey) -> _Client:
        if not (client := self._clients.get((key.login, key.client))):
            highest = tx.rows(_HIGHEST, {"login": key.login, "client": key.client})[0][0] or 0
            client = self._clients[key.login, key.client] = _Client(highest, highest)
        return client


def _all_of(answer: bytes) -> int:
    """Even an empty answer may tell of a change."""
    return len(answer) or 1


def _packed(receipt: Receipt) -> bytes:
    """Refusals repeat each other, and so pack well. A part that is packed already stays as it is."""
    if len(receipt.answer) < _LEAST_BYTES_TO_PACK:
        return receipt.answer
    packed = receipt.stored if receipt.stored.startswith(_GZIP_MAGIC) else b""
    return packed + gzip.compress(receipt.answer[len(gzip.decompress(packed)) :], compresslevel=1, mtime=0)
