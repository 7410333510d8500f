"""Halts of trading in futures: the operator's, and the wait for books that could not open on time."""

from cornex.api.matching.v1.events_pb2 import HaltChanged
from cornex.api.matching.v1.order_book_pb2 import Halt, HaltTradingRequest, ResumeTradingRequest
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import required
from cornex_matching.store import halts
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.events.markers import Markers
from cornex_runtime.wire import changed, timestamp


class Halts:
    """Shard 0 begins and ends them. The others keep a copy."""

    def __init__(self, directory: Directory, markers: Markers, shard: int) -> None:
        self._markers = markers
        self._shard = shard
        self._directory = directory

    def load(self, tx: Transaction) -> None:
        self._open = {_scope(halt): halt for halt in tx.records(halts, Halt, halts.c.open)}

    def over(self, contract: str) -> Halt | None:
        """The operator's halt that covers this future."""
        return self._open.get(contract) or self._open.get("")

    def halt(self, tx: Transaction, request: HaltTradingRequest) -> Halt:
        if bool(request.contract) == request.all_books:
            raise invalid("MISSING_FIELD", "Give either the contract to halt, or all_books to halt every future.")
        contract = "" if request.all_books else self._directory.contract(request.contract).code
        reason = required(request.reason, "reason")
        if other := self._open.get(contract):
            raise against_rules("ALREADY_HALTED", f"Halt {other.halt_id} covers {contract or 'all futures'} already.")
        return self._begin(tx, Halt(contract=contract or None, reason=reason))

    def resume(self, tx: Transaction, request: ResumeTradingRequest) -> Halt:
        if not (halt := next((each for each in self._open.values() if each.halt_id == request.halt_id), None)):
            raise unknown("halt", request.halt_id, "open")
        if halt.automatic:
            raise against_rules("NOT_ALLOWED", f"Halt {halt.halt_id} ends by itself, once the clearing is complete.")
        return self._end(tx, halt)

    def begin_automatic(self, tx: Transaction, reason: str) -> None:
        if None not in self._open and not self._shard:
            self._begin(tx, Halt(reason=reason, automatic=True))

    def end_automatic(self, tx: Transaction) -> None:
        if (halt := self._open.get(None)) and not self._shard:
            self._end(tx, halt)

    def copy(self, tx: Transaction, event: HaltChanged) -> None:
        """A shard halts when the marker is proposed, without waiting for the others, and hears of it again after."""
        if event.halt.HasField("ended_at") or not tx.record(halts, Halt, event.halt.halt_id):
            self._keep(tx, event.halt)

    def _begin(self, tx: Transaction, terms: Halt) -> Halt:
        return self._announce(tx, changed(terms, halt_id=tx.next_number("halt"), started_at=timestamp(tx.now)))

    def _end(self, tx: Transaction, halt: Halt) -> Halt:
        return self._announce(tx, changed(halt, ended_at=timestamp(tx.now)))

    def _announce(self, tx: Transaction, halt: Halt) -> Halt:
        self._keep(tx, halt)
        self._markers.emit(tx, HaltChanged(halt=halt))
        return halt

    def _keep(self, tx: Transaction, halt: Halt) -> None:
        self._open = {scope: each for scope, each in self._open.items() if each.halt_id != halt.halt_id}
        if is_open := not halt.HasField("ended_at"):
            self._open[_scope(halt)] = halt
        tx.put(halts, halt_id=halt.halt_id, open=is_open, record=halt.SerializeToString())


def _scope(halt: Halt) -> str | None:
    return None if halt.automatic else halt.contract
