"""The ways in which a mini session ends."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex.api.registry.v1.events_pb2 import MemberChanged
from cornex.api.registry.v1.registry_pb2 import ADMISSION_AUCTION_CLIENT
from cornex_matching.mini_sessions.agreements import make_agreement
from cornex_matching.mini_sessions.scheduling import Scheduling
from cornex_matching.mini_sessions.sessions import LAPSE_TIMER, Session, Sessions, save_order
from cornex_matching.notices import publish
from cornex_reference.auction_terms import FAILURES
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed

_INTERRUPTIONS = (api.FAILURE_REASON_SUSPENDED, api.FAILURE_REASON_SYSTEM_DOWN)
_BY_THE_CLOSE = (api.FAILURE_REASON_TOO_FEW_BIDDERS, api.FAILURE_REASON_SYSTEM_DOWN)


class Closing:
    def __init__(self, directory: Directory, sessions: Sessions, scheduling: Scheduling, late_seconds: float) -> None:
        self._directory = directory
        self._sessions = sessions
        self._scheduling = scheduling
        self._tolerance = timedelta(seconds=late_seconds)

    def was_down_at(self, tx: Transaction, moment: datetime) -> bool:
        return tx.was_down_at(moment, self._tolerance)

    def close(self, tx: Transaction, auction_id: str) -> None:
        """If members could not bid up to the close, trading was suspended in fact (NAMEX 6.1, 6.3)."""
        session = self._sessions.running[int(auction_id)]
        if self.was_down_at(tx, session.rules.closes_at):
            self.fail_for_outage(tx, [session], since=session.rules.closes_at)
        elif not self.clients_are_admitted(session):
            self.fail(tx, session, api.FAILURE_REASON_CLIENT_NOT_ADMITTED)
        elif not session.rules.has_quorum():
            self.fail(tx, session, api.FAILURE_REASON_TOO_FEW_BIDDERS)
        else:
            self._award(tx, session)

    def _award(self, tx: Transaction, session: Session) -> None:
        """Each winner pays its own price, and the other orders are annulled (NAMEX 3.6.1, 3.6.4)."""
        for bid, lots in session.rules.awards():
            order = session.orders[bid.order_id]
            order.filled_lots = lots
            status = api.AUCTION_ORDER_STATUS_EXECUTED
            if lots < bid.lots:
                order.annulment_reason = "Better or earlier orders took the lots"
                status = api.AUCTION_ORDER_STATUS_PARTLY_EXECUTED if lots else api.AUCTION_ORDER_STATUS_ANNULLED
            save_order(tx, order, status)
        for allocation in session.rules.allocations():
            make_agreement(tx, session, allocation)
        self._end(tx, session, api.MINI_SESSION_STATUS_ACCOMPLISHED)

    def fail(self, tx: Transaction, session: Session, reason: api.FailureReason.ValueType) -> None:
        _annul_orders(tx, session, FAILURES[reason])
        session.record.failure = reason
        session.record.may_be_held_again = reason in _INTERRUPTIONS
        session.set_close(min(tx.now, session.rules.closes_at) if reason in _BY_THE_CLOSE else tx.now)
        self._end(tx, session, api.MINI_SESSION_STATUS_NOT_ACCOMPLISHED)

    def fail_for_outage(self, tx: Transaction, sessions: Sequence[Session], since: datetime) -> None:
        """Members are told as soon as matching is back (NAMEX 6.4, 6.8)."""
        for session in sessions:
            self.fail(tx, session, api.FAILURE_REASON_SYSTEM_DOWN)
        schedule, numbers = self._directory.schedule, [session.record.auction_id for session in sessions]
        which = f"Auction {numbers[0]} is" if len(numbers) == 1 else f"Auctions {', '.join(map(str, numbers))} are"
        notice = api.Notice(
            kind=api.NOTICE_KIND_SUSPENSION,
            cause=api.SUSPENSION_CAUSE_TECHNICAL_FAILURE,
            text=(
                f"The trading system was down from {schedule.text(since)} to {schedule.text(tx.actual_time)}. "
                f"{which} not accomplished."
            ),
            auction_ids=numbers,
        )
        publish(tx, schedule, notice)

    def _end(self, tx: Transaction, session: Session, status: api.MiniSessionStatus.ValueType) -> None:
        session.cancel_timers(tx)
        if session.record.may_be_held_again:
            self.await_resumption(tx, session)
        result = self._scheduling.series_result(session, status == api.MINI_SESSION_STATUS_ACCOMPLISHED)
        self._sessions.set_status(tx, session, status, result)
        if result:
            self._scheduling.pass_on(tx, session.record.proposal_id, result)

    def await_resumption(self, tx: Transaction, session: Session) -> None:
        schedule = self._directory.schedule
        session.set_only_timer(tx, LAPSE_TIMER, schedule.end_of(schedule.date_of(session.rules.starts_at)))

    def cancel(self, tx: Transaction, session: Session, reason: api.FailureReason.ValueType | None = None) -> None:
        _annul_orders(tx, session, "The auction was cancelled")
        session.cancel_timers(tx)
        session.record = changed(session.record, failure=reason, may_be_held_again=False)
        self._sessions.set_status(tx, session, api.MINI_SESSION_STATUS_CANCELLED)

    def tell_of_cancellation(self, tx: Transaction, session: Session, why: str) -> None:
        schedule, number = self._directory.schedule, session.record.auction_id
        text = f"Auction {number} of {schedule.date_of(session.rules.starts_at)} is cancelled. {why}."
        publish(tx, schedule, api.Notice(kind=api.NOTICE_KIND_INFORMATION, text=text, auction_ids=[number]))

    def clients_are_admitted(self, session: Session) -> bool:
        return all(self._directory.is_admitted(client, ADMISSION_AUCTION_CLIENT) for client in session.rules.shares)

    def member_changed(self, tx: Transaction, event: MemberChanged, at: datetime) -> None:
        """A client that has lost its admission cannot file the Client's Orders that make agreements (NAMEX 2.16)."""
        for session in self._sessions.in_order():
            was_open = session.record.status == api.MINI_SESSION_STATUS_OPEN and at >= session.rules.starts_at
            if was_open and event.member.code in session.rules.shares and not self.clients_are_admitted(session):
                self.fail(tx, session, api.FAILURE_REASON_CLIENT_NOT_ADMITTED)


def _annul_orders(tx: Transaction, session: Session, reason: str) -> None:
    for bid in session.rules.ranked():
        if (order := session.orders[bid.order_id]).status == api.AUCTION_ORDER_STATUS_LIVE:
            order.annulment_reason = reason
            save_order(tx, order, api.AUCTION_ORDER_STATUS_ANNULLED)
