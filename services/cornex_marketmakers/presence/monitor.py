"""Passes matching's events to the rules of monitoring, and stores and announces what those find."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from cornex.api.marketmakers.v1.events_pb2 import MakerCameBack, MakerFellOut, PresenceMeasured
from cornex.api.matching.v1.events_pb2 import HaltChanged, OrderChanged, PhaseChanged
from cornex_marketmakers.agreements.arrangements import KeptArrangements
from cornex_marketmakers.domain import monitoring
from cornex_marketmakers.domain.duties import Roster
from cornex_marketmakers.domain.monitoring import Findings, QuantumMeasured, StandingChanged
from cornex_marketmakers.domain.presence import ShownOrder
from cornex_marketmakers.domain.trading_days import TradingDays
from cornex_marketmakers.presence.committed import CommittedDuties
from cornex_marketmakers.presence.conditions import MarketConditions
from cornex_marketmakers.presence.roster import new_roster, save_order
from cornex_marketmakers.presence.rows import presence_message, save_duty
from cornex_marketmakers.trading_days.rows import save_trading_days
from cornex_reference.conversions import SIDES
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.explanations import explanation_message
from cornex_runtime.wire import moment, timestamp
from cornex_sentences import sentence

QUANTUM_TIMER = "quantum_begins"
_ON_TIME = timedelta(seconds=5)


@dataclass
class Monitor:
    _directory: Directory
    _days: Kept[TradingDays]
    _arrangements: KeptArrangements
    _roster: Kept[Roster]
    _market: Kept[MarketConditions]
    _committed: CommittedDuties

    def order_changed(self, tx: Transaction, event: OrderChanged, at: datetime) -> None:
        """Only what the book shows counts. An order that is addressed to one member is in no book at all."""
        order = event.order
        if not (duties := self._roster.state.duties_of(order.account, order.contract)) or order.counterparty:
            return
        contract, quantity = duties[0].assignment.contract, order.open - event.hidden
        shown = ShownOrder(order.order_id, SIDES[order.side], contract.grid.ticks(order.price), quantity)
        _publish(tx, monitoring.order_changed(duties, shown, at, self._market.state.of(contract)))
        save_order(tx, order.account, contract.code, shown)
        self._committed.changed(duties)

    def halt_changed(self, tx: Transaction, event: HaltChanged, _: datetime) -> None:
        """The time up to the change is measured as things were, and then each maker is judged as they are."""
        at = moment(event.halt.ended_at if event.halt.HasField("ended_at") else event.halt.started_at)
        self._reach(tx, at)
        self._market.state.halts.halt_changed(tx, event, at)
        self._reach(tx, at)

    def phase_changed(self, tx: Transaction, event: PhaseChanged, _: datetime) -> None:
        at, day, before = moment(event.changed_at), date.fromisoformat(event.trading_day), self._days.state
        self._reach(tx, at)
        self._days.state = before.in_phase(day, event.open)
        save_trading_days(tx, self._days.state, before)
        if self._days.state.opened != before.opened:
            self._open_day(tx, day, at)

    def quantum_begins(self, tx: Transaction, _: str) -> None:
        """Matching marks no time off its timetable, so a timer does."""
        if not tx.was_down_at(tx.now, _ON_TIME):
            _publish(tx, monitoring.quantum_began(self._roster.state.duties, tx.now, self._market.state.of))

    def _open_day(self, tx: Transaction, day: date, at: datetime) -> None:
        roster = self._roster.state = new_roster(tx, day, at, self._arrangements.current, self._directory)
        for starts_at in roster.starts_between_phases(day, self._directory.schedule, after=tx.now):
            tx.timers.set(QUANTUM_TIMER, starts_at.isoformat(), starts_at)
        self._reach(tx, at)

    def _reach(self, tx: Transaction, at: datetime) -> None:
        _publish(tx, monitoring.time_reached(self._roster.state.duties, at, self._market.state.of))


def _publish(tx: Transaction, findings: Findings) -> None:
    for duty in findings.changed:
        save_duty(tx, duty)
    for news in findings.news:
        match news:
            case QuantumMeasured():
                tx.emit(PresenceMeasured(presence=presence_message(news.duty)))
            case StandingChanged():
                tx.emit(_standing_event(news))


def _standing_event(change: StandingChanged) -> MakerFellOut | MakerCameBack:
    assignment, event_type = change.duty.assignment, MakerFellOut if change.is_out else MakerCameBack
    return event_type(
        agreement_id=assignment.agreement.agreement_id,
        member=assignment.agreement.member,
        group=assignment.group,
        contract=assignment.contract.code,
        quantum=assignment.quantum,
        since=timestamp(change.since),
        why=sentence(change.why),
        why_explanation=explanation_message(change.why),
    )
