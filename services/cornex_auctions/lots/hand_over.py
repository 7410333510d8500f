"""Hands a session to matching when filing ends. The lines go in slices, so that neither service is held up."""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

from cornex.api.auctions.v1.events_pb2 import LotHandedOver, LotSessionHandedOver
from cornex_auctions.commands.backlog import Area, Backlog, Chore, Step
from cornex_auctions.domain.lots.line import LineStatus
from cornex_auctions.domain.lots.session import SessionStatus
from cornex_auctions.lots.filing import FilingDesk
from cornex_auctions.lots.line_book import row_id
from cornex_auctions.lots.messages import session_message, worded_line
from cornex_auctions.lots.outcomes import LINES_A_STEP, cost_of
from cornex_runtime.commit.transaction import Transaction

HAND_OVER_TIMER = "hand_over_lot_session"


@dataclass(frozen=True)
class HandOverLines(Chore):
    """Sends the session's lines after a row, and last the session itself."""

    KIND: ClassVar[str] = "hand_over_lines"
    AREA: ClassVar[Area] = Area.LOTS

    session_id: int
    after_row: int = 0


class HandOver:
    def __init__(self, filing: FilingDesk, backlog: Backlog) -> None:
        self._filing = filing
        self._backlog = backlog
        backlog.register(HandOverLines, self._send_some)

    def filing_ended(self, tx: Transaction, session_id: str) -> None:
        """Its status changes first, so that nothing changes the lines between two slices."""
        session = self._filing.sessions.find(tx, int(session_id))
        self._filing.sessions.save(tx, replace(session, status=SessionStatus.HANDED_OVER))
        self._filing.lines.end_filing(session.session_id)
        self._backlog.add(tx, HandOverLines(session.session_id))

    def _send_some(self, tx: Transaction, chore: HandOverLines) -> Step:
        """Matching gets the lines that still pass."""
        rules, lines = self._filing.rules_at(tx.now), self._filing.lines
        page = lines.accepted(tx, chore.session_id, chore.after_row, LINES_A_STEP)
        for old in page:
            line = rules.at_hand_over(old.line, partial(self._filing.check_admitted, rules))
            if line.status is LineStatus.ACCEPTED:
                tx.emit(LotHandedOver(lot=worded_line(old.record)))
            else:
                lines.change(tx, old, line)
        if len(page) == LINES_A_STEP:
            return Step(cost_of(len(page)), replace(chore, after_row=row_id(page[-1].line)))
        tx.emit(LotSessionHandedOver(session=session_message(self._filing.sessions.find(tx, chore.session_id))))
        return Step(cost_of(len(page)), None)
