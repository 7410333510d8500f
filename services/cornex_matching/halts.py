"""Halts of trading in futures: the operator's, and the wait for books that could not open on time."""

from cornex.api.matching.v1.events_pb2 import HaltChanged
from cornex.api.matching.v1.order_book_pb2 import Halt, HaltTradingRequest, ResumeTradingRequest
from cornex_core.refusal import against_rules, unknown
from cornex_core.text import required
from cornex_matching.store import halts
from cornex_runtime.directory import Directory
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import changed, timestamp


class Halts:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def load(self, tx: Transaction) -> None:
        self._open = {_scope(halt): halt for halt in tx.records(halts, Halt, halts.c.open)}

    def over(self, contract: str) -> Halt | None:
        """The operator's halt that covers this future."""
        return self._open.get(contract) or self._open.get("")

    def halt(self, tx: Transaction, request: HaltTradingRequest) -> Halt:
        contract = self._directory.contract(request.contract).code if request.contract else ""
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
        if None not in self._open:
            self._begin(tx, Halt(reason=reason, automatic=True))

    def end_automatic(self, tx: Transaction) -> None:
        if halt := self._open.get(None):
            self._end(tx, halt)

    def _begin(self, tx: Transaction, terms: Halt) -> Halt:
        halt = self._open[_scope(terms)] = changed(terms, halt_id=tx.next_number("halt"), started_at=timestamp(tx.now))
        return _save(tx, halt)

    def _end(self, tx: Transaction, halt: Halt) -> Halt:
        del self._open[_scope(halt)]
        return _save(tx, changed(halt, ended_at=timestamp(tx.now)))


def _scope(halt: Halt) -> str | None:
    return None if halt.automatic else halt.contract


def _save(tx: Transaction, halt: Halt) -> Halt:
    tx.put(halts, halt_id=halt.halt_id, open=not halt.HasField("ended_at"), record=halt.SerializeToString())
    tx.emit(HaltChanged(halt=halt))
    return halt
