"""Hands a rule its session's board and its context, and records what the rule has done."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from cornex.api.common.v1.options_pb2 import ROLE_TRADER
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex.api.registry.v1.registry_pb2 import ADMISSION_LOTS
from cornex_matching.domain.lots.board import Board, MoreToDo
from cornex_matching.domain.lots.context import LotContext
from cornex_matching.domain.lots.records import SessionStatus
from cornex_matching.lots.recording import BoardRecorder
from cornex_matching.lots.rows import session_has_ended, unknown_session
from cornex_matching.store import lot_sessions
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.receipts import PartDone
from cornex_runtime.commit.transaction import Transaction


@dataclass
class BoardChange:
    """What one command, event or timer works on: a lot session's board, and its context.

    Once the change has been recorded, `stored_lots` has each lot that it changed, by number.
    """

    board: Board
    context: LotContext
    stored_lots: dict[int, api.Lot] = field(default_factory=dict)


@dataclass(frozen=True)
class RegistryLotMembership:
    """The rules' `LotMembership`, by the service's copy of the registry."""

    directory: Directory

    def is_admitted(self, member: str) -> bool:
        return self.directory.is_admitted(member, ADMISSION_LOTS)

    def check_admitted(self, member: str) -> None:
        self.directory.check_admitted(member, ADMISSION_LOTS)

    def member_of_trader(self, login: str) -> str | None:
        found = self.directory.logins.get(login)
        return found.member if found and found.role == ROLE_TRADER and not found.disabled else None


class LiveBoards:
    """Holds the boards of the lot sessions that have not ended, and records each change to one.

    A window that is late by more than the `tolerance_since` its end has met an outage.
    """

    def __init__(
        self,
        boards: Kept[dict[int, Board]],
        directory: Directory,
        recorder: BoardRecorder,
        tolerance_since: Callable[[datetime], timedelta],
    ) -> None:
        self._boards = boards
        self._lots = directory.lots
        self._membership = RegistryLotMembership(directory)
        self._recorder = recorder
        self._tolerance_since = tolerance_since

    def session_ids(self) -> list[int]:
        return list(self._boards.state)

    def add(self, board: Board) -> None:
        self._boards.state[board.session.session_id] = board

    def apply_whole(self, tx: Transaction, session_id: int, rule: Callable[[Board, LotContext], None]) -> None:
        """All the parts of a rule in one commit, for where nothing could run the rest."""
        while True:
            with suppress(PartDone), self.changing(tx, session_id) as change:
                return rule(change.board, change.context)

    @contextmanager
    def changing(self, tx: Transaction, session_id: int) -> Iterator[BoardChange]:
        """Even a rule that fails halfway has its changes recorded, so that the writer knows to roll them back."""
        if not (board := self._boards.state.get(session_id)):
            is_known = tx.record(lot_sessions, api.LiveLotSession, session_id)
            raise session_has_ended(session_id) if is_known else unknown_session(session_id)
        change = BoardChange(board, self._context(tx))
        try:
            yield change
        except MoreToDo:
            raise PartDone from None
        finally:
            change.stored_lots = self._recorder.record(tx, board)
        if board.session.status is SessionStatus.ENDED:
            del self._boards.state[session_id]

    def _context(self, tx: Transaction) -> LotContext:
        return LotContext(
            now=tx.now,
            actual_time=tx.actual_time,
            was_down_at=lambda moment: tx.was_down_at(moment, self._tolerance_since(moment)),
            schedule=self._lots.schedule,
            market=self._lots.market(tx.now),
            membership=self._membership,
            next_bid_id=lambda: tx.next_number("auction_order"),
            next_deal_id=lambda: tx.next_number("agreement"),
        )
