"""The commands and timers of the schedule of lot sessions."""

from dataclasses import replace
from datetime import datetime
from functools import partial

from cornex.api.auctions.v1 import events_pb2 as events
from cornex.api.auctions.v1 import lots_pb2 as api
from cornex.api.registry.v1.events_pb2 import LotCalendarChanged
from cornex_auctions.domain.lots.line import LineStatus
from cornex_auctions.domain.lots.schedule import LOOK_BACK, SessionPlanner, arranged
from cornex_auctions.domain.lots.session import LotSession, SessionStatus
from cornex_auctions.lots import records
from cornex_auctions.lots.filing import FilingDesk
from cornex_auctions.lots.messages import DIRECTIONS, FORMS, line_record, session_message, worded_line
from cornex_auctions.lots.outcomes import LineOutcomes
from cornex_core.lot_market import BECAME_DAY_OFF
from cornex_core.refusal import invalid
from cornex_reference.lot_directory import LotDirectory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import parse_moment

HAND_OVER_TIMER = "hand_over_lot_session"
LIST_TIMER = "publish_preliminary_list"


class SessionSchedule:
    def __init__(self, lots: LotDirectory, filing: FilingDesk, outcomes: LineOutcomes) -> None:
        self._lots = lots
        self._filing = filing
        self._outcomes = outcomes

    def announce(self, tx: Transaction, command: Command[api.ScheduleLotSessionRequest]) -> api.LotSession:
        request, planner = command.request, self._planner(tx)
        form = FORMS.get(request.form or api.LOT_SESSION_FORM_ELECTRONIC)
        direction = DIRECTIONS.get(request.direction or api.LOT_DIRECTION_DIRECT)
        if not (form and direction):
            raise invalid("BAD_FORM.lot_session")
        window = request.bid_window_seconds if request.HasField("bid_window_seconds") else None
        arrangement = arranged(form, direction, request.place, window, self._lots.rules)
        starts_at = parse_moment(request.starts_at, "start")
        day = planner.check_notice(starts_at)

        recent = records.sessions_between(tx, day - LOOK_BACK, day)
        session = planner.announced(tx.next_number("lot_session"), arrangement, starts_at, recent)
        _save_plan(tx, session)
        tx.emit(events.LotSessionAnnounced(session=session_message(session)))
        for other in records.sessions_in_filing(tx):
            if replanned := planner.behind(other, session):
                _publish_plan(tx, other, replanned)
        self._outcomes.place_waiting(tx)
        return session_message(records.find_session(tx, session.session_id))

    def calendar_changed(self, tx: Transaction, _: LotCalendarChanged, __: datetime) -> None:
        planner = self._planner(tx)
        for session in filter(planner.has_lost_its_day, records.sessions_in_filing(tx)):
            # Read again, since bids of the session before may have been carried into it.
            self._call_off(tx, records.find_session(tx, session.session_id).cancelled(BECAME_DAY_OFF))
        for session in records.sessions_in_filing(tx):
            _publish_plan(tx, session, planner.replanned(session))

    def cancel(self, tx: Transaction, command: Command[api.CancelLotSessionRequest]) -> api.LotSession:
        session = records.find_session(tx, command.request.session_id).cancelled_by_staff(command.request.reason)
        self._call_off(tx, session)
        return session_message(session)

    def publish_list(self, tx: Transaction, session_id: str) -> None:
        session = replace(records.find_session(tx, int(session_id)), list_published=True)
        records.save_session(tx, session)
        tx.emit(events.LotSessionChanged(session=session_message(session)))

    def hand_over(self, tx: Transaction, session_id: str) -> None:
        """Filing has ended, and matching gets the lines that still pass."""
        session = replace(records.find_session(tx, int(session_id)), status=SessionStatus.HANDED_OVER)
        rules = self._filing.rules_at(tx.now)
        for filed in records.accepted_lines(tx, session.session_id):
            line = rules.at_hand_over(filed, partial(self._filing.check_admitted, rules))
            if line.status is LineStatus.ACCEPTED:
                tx.emit(events.LotHandedOver(lot=worded_line(line_record(line))))
            else:
                records.save_line(tx, line)
        records.save_session(tx, session)
        tx.emit(events.LotSessionHandedOver(session=session_message(session)))

    def _planner(self, tx: Transaction) -> SessionPlanner:
        return SessionPlanner(self._lots.schedule, self._lots.rules, tx.now)

    def _call_off(self, tx: Transaction, session: LotSession) -> None:
        records.save_session(tx, session)
        for kind in (HAND_OVER_TIMER, LIST_TIMER):
            tx.timers.cancel(kind, str(session.session_id))
        tx.emit(events.LotSessionAnnounced(session=session_message(session)))
        self._outcomes.end_lines(tx, session.session_id, present=None)


def _save_plan(tx: Transaction, session: LotSession) -> None:
    tx.timers.set(HAND_OVER_TIMER, str(session.session_id), session.hand_over_at)
    if not session.list_published:
        tx.timers.set(LIST_TIMER, str(session.session_id), session.list_at)
    records.save_session(tx, session)


def _publish_plan(tx: Transaction, old: LotSession, new: LotSession) -> None:
    """Members get a notice only if they have less time to file lots."""
    _save_plan(tx, new)
    if new != old:
        tx.emit(events.LotSessionChanged(session=session_message(new)))
        if new.due.lots < old.due.lots:
            tx.emit(events.LotSessionAnnounced(session=session_message(new), filing_ends_earlier=True))
