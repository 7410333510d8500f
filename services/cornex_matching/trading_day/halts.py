"""Begins and ends halts of trading in futures."""

from dataclasses import replace

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex.api.matching.v1.events_pb2 import HaltChanged
from cornex_core.explanation import Explanation
from cornex_core.text import required
from cornex_matching import store
from cornex_matching.domain.trading_day.halts import ALL_FUTURES, Halt, check_scope
from cornex_matching.trading_day.conditions import TradingConditions
from cornex_matching.trading_day.records import halt_from, halt_message
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.events.markers import Markers


class Halts:
    """Begins and ends halts of trading in futures. Shard 0 does so, and the others keep a copy."""

    def __init__(self, directory: Directory, conditions: Kept[TradingConditions], markers: Markers, shard: int) -> None:
        self._directory = directory
        self._conditions = conditions
        self._markers = markers
        self._shard = shard

    def halt(self, tx: Transaction, command: Command[api.HaltTradingRequest]) -> api.Halt:
        request = command.request
        check_scope(request.contract, request.all_books)
        contract = ALL_FUTURES if request.all_books else self._directory.contract(request.contract).code
        reason = required(request.reason, "reason")
        self._conditions.state.halts.check_not_halted(contract)
        return self._announce(tx, Halt(tx.next_number("halt"), contract, reason, tx.now))

    def resume(self, tx: Transaction, command: Command[api.ResumeTradingRequest]) -> api.Halt:
        return self._announce(tx, self._conditions.state.halts.ended_by_operator(command.request.halt_id, tx.now))

    def begin_automatic(self, tx: Transaction, reason: Explanation) -> None:
        if not self._shard and not self._conditions.state.halts.automatic:
            self._announce(tx, Halt(tx.next_number("halt"), ALL_FUTURES, reason, tx.now, automatic=True))

    def end_automatic(self, tx: Transaction) -> None:
        if not self._shard and (halt := self._conditions.state.halts.automatic):
            self._announce(tx, replace(halt, ended_at=tx.now))

    def copy(self, tx: Transaction, event: HaltChanged) -> None:
        """A shard halts when the marker is proposed, without waiting for the others, and hears of it again after."""
        halt = halt_from(event.halt)
        if halt.ended_at or not tx.record(store.halts, api.Halt, halt.halt_id):
            self._conditions.state.keep_halt(tx, halt)

    def _announce(self, tx: Transaction, halt: Halt) -> api.Halt:
        self._conditions.state.keep_halt(tx, halt)
        self._markers.emit(tx, HaltChanged(halt=(message := halt_message(halt))))
        return message
