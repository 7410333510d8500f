"""Closes a session's filed lines once it has ended, and places those that wait for another. Both go in slices."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache, partial
from typing import ClassVar

from cornex.api.auctions.v1.events_pb2 import LotSessionChanged
from cornex.api.matching.v1.events_pb2 import LotSessionEnded
from cornex_auctions.commands.backlog import Area, Backlog, Chore, Step
from cornex_auctions.domain.contracts.deal import Deal
from cornex_auctions.domain.lots.carry_over import DealTally, carried_over, expired, left_unfilled
from cornex_auctions.domain.lots.line import LineStatus
from cornex_auctions.lots.line_book import EXPIRY_TIMER, LineBook, row_id
from cornex_auctions.lots.messages import line_record, session_message
from cornex_auctions.lots.session_book import SessionBook
from cornex_auctions.records.reasons import reason_from
from cornex_reference.lot_directory import LotDirectory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction

# Gives at most so many of a session's deals after a number, and tells of each whether it stands.
NextDeals = Callable[[Transaction, int, int, int], list[tuple[Deal, bool]]]

LINES_A_STEP = 50
LINE_MICROSECONDS = 150
QUERY_MICROSECONDS = 300
_DEAL_MICROSECONDS = 50
_CANDIDATE_MICROSECONDS = 1


@dataclass(frozen=True)
class EndSession(Chore):
    """`event` is matching's LotSessionEnded, in hexadecimal."""

    KIND: ClassVar[str] = "end_lot_session"
    AREA: ClassVar[Area] = Area.LOTS

    event: str


@dataclass(frozen=True)
class FillLines(Chore):
    """Marks the lines that led to a deal. It is followed by `EndLines`."""

    KIND: ClassVar[str] = "fill_lines"
    AREA: ClassVar[Area] = Area.LOTS

    session_id: int
    present: frozenset[str] | None
    after_row: int = 0


@dataclass(frozen=True)
class EndLines(Chore):
    """`present` are the members that took part. Nobody was absent from a session that was never opened."""

    KIND: ClassVar[str] = "end_lines"
    AREA: ClassVar[Area] = Area.LOTS

    session_id: int
    present: frozenset[str] | None = None


@dataclass(frozen=True)
class PlaceWaiting(Chore):
    """Carries waiting lines over to the sessions that are in filing."""

    KIND: ClassVar[str] = "place_waiting_lines"
    AREA: ClassVar[Area] = Area.LOTS

    after_row: int = 0


class LineOutcomes:
    """Fills, lapses or carries over the filed lines of a session that has ended.

    `tallies` only spares reading a session's deals again for each slice, so it may start empty.
    """

    def __init__(
        self,
        lots: LotDirectory,
        sessions: SessionBook,
        lines: LineBook,
        next_deals: NextDeals,
        tallies: Kept[dict[int, DealTally]],
        backlog: Backlog,
    ) -> None:
        self._lots = lots
        self._sessions = sessions
        self._lines = lines
        self._next_deals = next_deals
        self._tallies = tallies
        self._backlog = backlog
        backlog.register(EndSession, self._end_session)
        backlog.register(FillLines, self._fill_some)
        backlog.register(EndLines, self._end_some)
        backlog.register(PlaceWaiting, self._place_some)

    def session_ended(self, tx: Transaction, event: LotSessionEnded, _: datetime) -> None:
        self._backlog.add(tx, EndSession(event.SerializeToString().hex()))

    def validity_ended(self, tx: Transaction, row: str) -> None:
        if old := self._lines.in_row(tx, int(row)):
            self._lines.change(tx, old, expired(old.line))

    def _end_session(self, tx: Transaction, chore: EndSession) -> Step:
        event = LotSessionEnded.FromString(bytes.fromhex(chore.event))
        live, was_opened = event.session, event.session.round > 0
        reason = reason_from(live.status_reason, live.status_explanation)
        session = self._sessions.find(tx, live.session_id).ended(was_opened, reason)
        self._sessions.save(tx, session)
        tx.emit(LotSessionChanged(session=session_message(session)))
        return Step(QUERY_MICROSECONDS, FillLines(live.session_id, frozenset(event.members) if was_opened else None))

    def _fill_some(self, tx: Transaction, chore: FillLines) -> Step:
        tallies, number = self._tallies.state, chore.session_id
        if not (tally := tallies.get(number)):
            tally = tallies[number] = DealTally(self._sessions.find(tx, number).direction)
        if not tally.is_complete:
            deals = self._next_deals(tx, number, tally.last_deal_id, LINES_A_STEP)
            for deal, stands in deals:
                tally.count(deal, stands)
            tally.is_complete = len(deals) < LINES_A_STEP
            return Step(QUERY_MICROSECONDS + len(deals) * _DEAL_MICROSECONDS, chore)
        page = self._lines.accepted(tx, number, chore.after_row, LINES_A_STEP) if tally.last_deal_id else []
        for old in page:
            if line := tally.filled(old.line):
                self._lines.change(tx, old, line)
        if len(page) == LINES_A_STEP:
            return Step(cost_of(len(page)), replace(chore, after_row=row_id(page[-1].line)))
        del tallies[number]
        return Step(cost_of(len(page)), EndLines(number, chore.present))

    def _end_some(self, tx: Transaction, chore: EndLines) -> Step:
        market, page = self._lots.market(tx.now), self._lines.accepted(tx, chore.session_id, 0, LINES_A_STEP)
        for old in page:
            was_absent = chore.present is not None and old.line.bid.member not in chore.present
            self._lines.change(tx, old, line := left_unfilled(old.line, was_absent, market))
            if line.status is LineStatus.WAITING and line.bid.valid_until:
                tx.timers.set(EXPIRY_TIMER, str(row_id(line)), self._lots.schedule.end_of(line.bid.valid_until))
        return Step(cost_of(len(page)), chore if len(page) == LINES_A_STEP else PlaceWaiting())

    def _place_some(self, tx: Transaction, chore: PlaceWaiting) -> Step:
        coming = {each.session_id: each for each in self._sessions.in_filing()}
        page = self._lines.waiting(tx, chore.after_row, LINES_A_STEP) if coming else []
        session_of, grown = cache(partial(self._sessions.find, tx)), set()
        for old in page:
            if moved := carried_over(old.line, session_of(old.line.session_id), coming.values(), self._lines.room_in):
                coming[moved.session.session_id] = moved.session
                grown.add(moved.session.session_id)
                self._lines.add(tx, [line_record(moved.new, old.record.terms)])
                self._lines.change(tx, old, moved.old)
        for number in grown:
            self._sessions.save(tx, coming[number])
        microseconds = cost_of(2 * len(page)) + len(page) * len(coming) * _CANDIDATE_MICROSECONDS
        return Step(microseconds, PlaceWaiting(row_id(page[-1].line)) if len(page) == LINES_A_STEP else None)


def cost_of(lines: int) -> int:
    """Of a step that reads and changes so many lines, in microseconds."""
    return QUERY_MICROSECONDS + lines * LINE_MICROSECONDS
