"""Keeps each contract's turnover, on the writer."""

from datetime import datetime

from cornex.api.tally.v1 import tally_pb2 as api
from cornex.api.tally.v1.events_pb2 import MarkPassed

from cornex.api.matching.v1.events_pb2 import TradeMade
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_tally.domain.turnover import Turnover
from cornex_tally.store import turnovers


def load_turnovers(tx: Transaction) -> dict[str, Turnover]:
    return {row.contract: Turnover(row.traded, row.mark) for row in tx.rows(turnovers.select())}


class Counting:
    def __init__(self, directory: Directory, kept: Kept[dict[str, Turnover]]) -> None:
        self._directory = directory
        self._kept = kept

    def set_mark(self, tx: Transaction, command: Command[api.SetMarkRequest]) -> api.Turnover:
        contract = self._directory.instrument(command.request.contract).code
        turnover = self._kept.state.get(contract, Turnover()).with_mark(command.request.mark)
        self._save(tx, contract, turnover)
        return api.Turnover(traded=turnover.traded, mark=turnover.mark)

    def trade_made(self, tx: Transaction, event: TradeMade, _: datetime) -> None:
        before = self._kept.state.get(event.trade.contract, Turnover())
        after = before.after_trade(event.trade.quantity)
        self._save(tx, event.trade.contract, after)
        if after.has_passed_mark and not before.has_passed_mark:
            tx.emit(MarkPassed(contract=event.trade.contract))

    def _save(self, tx: Transaction, contract: str, turnover: Turnover) -> None:
        self._kept.state[contract] = turnover
        tx.put(turnovers, contract=contract, traded=turnover.traded, mark=turnover.mark)
