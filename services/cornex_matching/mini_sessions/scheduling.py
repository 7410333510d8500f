"""Gives each mini session its terms before it opens: from the Consolidated List, and from its series' results."""

from datetime import datetime
from fractions import Fraction

from cornex.api.auctions.v1.auctions_pb2 import Auction, AuctionTerms, SeriesResult
from cornex.api.auctions.v1.events_pb2 import AuctionListed
from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex_core.exact import decimal_text
from cornex_matching.mini_sessions.sessions import OPEN_TIMER, WAITING, Session, Sessions
from cornex_matching.store import series_results
from cornex_reference.auction_terms import priced_by_series
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, moment

# Enough that rounding an average to these decimals, and then to any price step, is the same as rounding it once.
_RESULT_DECIMALS = 20


class Scheduling:
    """Matching prices a series by itself, so that the next auction opens right even if `auctions` is down."""

    def __init__(self, directory: Directory, sessions: Sessions) -> None:
        self._directory = directory
        self._sessions = sessions

    def auction_listed(self, tx: Transaction, event: AuctionListed, _: datetime) -> None:
        listed = event.auction
        record = api.MiniSession(
            auction_id=listed.auction_id,
            client=listed.client,
            attempt=1,
            proposal_id=listed.proposal_id or None,
            series_since=listed.series_since or None,
        )
        self.schedule(tx, record, self.terms_of(tx, listed))

    def terms_of(self, tx: Transaction, listed: Auction) -> AuctionTerms:
        return priced_by_series(listed.terms, listed.series_since, listed.date, _latest_result(tx, listed.proposal_id))

    def schedule(
        self,
        tx: Transaction,
        old: api.MiniSession,
        terms: AuctionTerms,
        status: api.MiniSessionStatus.ValueType = api.MINI_SESSION_STATUS_SCHEDULED,
    ) -> None:
        """Set a session to these terms. A price that the client has set stands, on the new step."""
        fresh = {"opening_price": terms.opening_price, "failure": None, "may_be_held_again": False}
        session = Session.of(changed(old, terms=terms, closes_at=terms.ends_at, **fresh))
        if old.client_price:
            session.set_opening_price(session.rules.in_clients_favour(Fraction(old.client_price)))
            session.record.client_price = session.record.opening_price
        if status == api.MINI_SESSION_STATUS_SCHEDULED:
            session.set_only_timer(tx, OPEN_TIMER, session.rules.starts_at)
        self._sessions.set_status(tx, session, status)

    def series_result(self, session: Session, accomplished: bool) -> SeriesResult | None:
        if not session.record.terms.series:
            return None
        best, average = session.rules.series_prices(accomplished)
        average = round(average, _RESULT_DECIMALS)
        return SeriesResult(
            date=self._date_of(session), best_price=decimal_text(best), average_price=decimal_text(average)
        )

    def pass_on(self, tx: Transaction, proposal_id: int, result: SeriesResult) -> None:
        """Price the later sessions of a series by a result (NAMEX 3.1.3)."""
        if result.date < _latest_result(tx, proposal_id).date:
            return
        tx.put(series_results, proposal_id=proposal_id, record=result.SerializeToString())
        for session in self._sessions.in_order():
            record = session.record
            if record.proposal_id == proposal_id and record.status in WAITING:
                terms = priced_by_series(record.terms, record.series_since, self._date_of(session), result)
                if terms != record.terms:
                    self.schedule(tx, record, terms, record.status)

    def _date_of(self, session: Session) -> str:
        return self._directory.schedule.date_of(moment(session.record.terms.starts_at)).isoformat()


def _latest_result(tx: Transaction, proposal_id: int) -> SeriesResult:
    return tx.record(series_results, SeriesResult, proposal_id) or SeriesResult()
