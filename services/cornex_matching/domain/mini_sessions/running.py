"""The mini sessions that may still trade."""

from collections.abc import Iterable, Mapping

from cornex_core.auction_terms import SeriesResult
from cornex_core.refusal import unknown
from cornex_matching.domain.mini_sessions.context import Archive
from cornex_matching.domain.mini_sessions.events import Event, SeriesPriced, SessionEvent
from cornex_matching.domain.mini_sessions.records import MiniSession, Status


class RunningSessions:
    """The mini sessions that may still trade, which the rules read and change.

    It changes only by the events that it records. `series_results` has each series' latest, by proposal.
    """

    def __init__(self, sessions: Iterable[MiniSession], series_results: Mapping[int, SeriesResult]) -> None:
        self._sessions = {session.auction_id: session for session in sessions}
        self._series_results = dict(series_results)
        self._events: list[Event] = []

    def __getitem__(self, auction_id: int) -> MiniSession:
        return self._sessions[auction_id]

    def find(self, archive: Archive, auction_id: int) -> MiniSession:
        """A session that is running or has closed."""
        if session := self._sessions.get(auction_id) or archive.closed_session(auction_id):
            return session
        raise unknown("auction", auction_id)

    def in_order(self) -> list[MiniSession]:
        return [self._sessions[auction_id] for auction_id in sorted(self._sessions)]

    def open_now(self) -> list[MiniSession]:
        return [session for session in self.in_order() if session.status is Status.OPEN]

    def latest_result(self, proposal_id: int) -> SeriesResult | None:
        return self._series_results.get(proposal_id)

    def record(self, event: Event) -> None:
        self._events.append(event)
        if isinstance(event, SeriesPriced):
            self._series_results[event.proposal_id] = event.result
        elif isinstance(event, SessionEvent):
            if event.session.is_closed:
                self._sessions.pop(event.session.auction_id, None)
            else:
                self._sessions[event.session.auction_id] = event.session

    def take_events(self) -> list[Event]:
        """What has happened since the last call, in order."""
        taken, self._events = self._events, []
        return taken
