"""Turns what has happened to mini sessions into rows, events and timers of the commit."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import assert_never

from cornex.api.matching.v1 import events_pb2 as wire
from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex_core.auction_terms import Extract
from cornex_matching.domain.mini_sessions import events
from cornex_matching.domain.mini_sessions.events import TimedStep
from cornex_matching.domain.notice import Notice
from cornex_matching.mini_sessions.messages import agreement_record, order_record, worded_order
from cornex_matching.mini_sessions.published_sessions import PublishedSessions
from cornex_matching.mini_sessions.rows import StoredArchive, save_agreement, save_session
from cornex_matching.notices.publishing import Notices
from cornex_matching.store import auction_orders, series_results, unit_sales
from cornex_reference.auction_terms import series_result_message
from cornex_runtime.commit.transaction import Transaction

# The auctions service takes long over each of these events, and can commit only between batches.
_EVENTS_PER_BATCH = 100
TIMERS = {
    TimedStep.OPEN: "open_mini_session",
    TimedStep.IMPROVE_PRICE: "improve_opening_price",
    TimedStep.CLOSE: "close_mini_session",
    TimedStep.LAPSE: "lapse_mini_session",
}


def _timer_key(auction_id: int) -> str:
    """Zeros in front make sessions that are due together take their turns in order of number."""
    return f"{auction_id:012}"


class MiniSessionRecorder:
    def __init__(self, notices: Notices, published: PublishedSessions) -> None:
        self._notices = notices
        self._published = published

    def record(self, tx: Transaction, happened: Iterable[events.Event]) -> list[api.Notice]:
        """Returns the notices among them, since only here do they get their numbers."""
        notices, extracts_of = [], cache(StoredArchive(tx).extracts)
        for event in happened:
            match event:
                case events.OrderChanged():
                    self._record_order(tx, event)
                case events.StatusChanged() | events.OpeningPriceChanged() | events.Prolonged() | events.GivenUp():
                    self._record_session(tx, event)
                case events.AgreementMade():
                    _record_agreement(tx, event, extracts_of(event.session.proposal_id))
                case events.SeriesPriced():
                    record = series_result_message(event.result).SerializeToString()
                    tx.put(series_results, proposal_id=event.proposal_id, record=record)
                case events.StepDue():
                    tx.timers.set(TIMERS[event.step], _timer_key(event.auction_id), event.at)
                case events.StepsCancelled():
                    for kind in TIMERS.values():
                        tx.timers.cancel(kind, _timer_key(event.auction_id))
                case Notice():
                    notices.append(self._notices.publish(tx, event))
                case _:
                    assert_never(event)
            if tx.sequence % _EVENTS_PER_BATCH == 0:
                tx.end_batch()
        return notices

    def _record_order(self, tx: Transaction, event: events.OrderChanged) -> None:
        record = order_record(event.session, event.order)
        tx.put(
            auction_orders, order_id=record.order_id, auction_id=record.auction_id, record=record.SerializeToString()
        )
        shown = worded_order(record)
        tx.emit(wire.AuctionOrderChanged(order=shown, login=event.login))
        self._published.note(event.session, shown)

    def _record_session(self, tx: Transaction, event: events.SessionEvent) -> None:
        record, number = save_session(tx, event.session), event.session.auction_id
        self._published.note(event.session)
        match event:
            case events.StatusChanged():
                result = series_result_message(event.result) if event.result else None
                tx.emit(
                    wire.MiniSessionChanged(
                        auction_id=number, status=record.status, session=record, series_result=result
                    )
                )
            case events.OpeningPriceChanged():
                tx.emit(wire.OpeningPriceChanged(auction_id=number, price=record.opening_price, login=event.login))
            case events.Prolonged():
                tx.emit(wire.MiniSessionProlonged(auction_id=number, closes_at=record.closes_at))


def _record_agreement(tx: Transaction, event: events.AgreementMade, extracts: Mapping[str, Extract]) -> None:
    record = agreement_record(event.session, event.agreement)
    save_agreement(tx, record)
    if extract := extracts.get(record.client):
        tx.add(unit_sales, agreement_id=record.agreement_id, extract=extract.key, units=record.quantity)
    tx.emit(wire.AgreementMade(agreement=record))
