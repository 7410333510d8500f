"""The mini sessions that may still trade."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime

from cornex_core.auction_terms import SeriesResult
from cornex_core.refusal import unknown
from cornex_matching.domain.mini_sessions.context import Archive
from cornex_matching.domain.mini_sessions.events import Event, OrderChanged, SeriesPriced, SessionEvent
from cornex_matching.domain.mini_sessions.records import MiniSession, MiniSessionOrder, OrderStatus, Status


class RunningSessions:
    """The mini sessions that may still trade, which the rules read and change.

    It changes only by the events that it records. `series_results` has each series' latest, by proposal.
    `placed` has an auction's number and a member's code for each order that these sessions have ever taken.
    """

    def __init__(
        self,
        sessions: Iterable[MiniSession],
        series_results: Mapping[int, SeriesResult],
        placed: Iterable[tuple[int, str]] = (),
    ) -> None:
        self._sessions: dict[int, MiniSession] = {}
        self._series_results = dict(series_results)
        self._events: list[Event] = []
        self._open: set[int] = set()
        self._of_proposal: dict[int, set[int]] = defaultdict(set)
        self._placed: dict[int, Counter[str]] = defaultdict(Counter)
        # The auction of each live order, by member and then by order.
        self._live_orders: dict[str, dict[int, int]] = defaultdict(dict)
        for session in sessions:
            self._keep(session)
            for order in session.orders.values():
                self._note_order(session, order)
        for auction_id, member in placed:
            self._placed[auction_id][member] += 1

    def __getitem__(self, auction_id: int) -> MiniSession:
        return self._sessions[auction_id]

    def find(self, archive: Archive, auction_id: int) -> MiniSession:
        """A session that is running or has closed."""
        if session := self._sessions.get(auction_id) or archive.closed_session(auction_id):
            return session
        raise unknown("auction", auction_id)

    def in_order(self) -> list[MiniSession]:
        return self._numbered(self._sessions)

    def open_now(self) -> list[MiniSession]:
        return self._numbered(self._open)

    @property
    def any_is_open(self) -> bool:
        return bool(self._open)

    def of_proposal(self, proposal_id: int) -> list[MiniSession]:
        return self._numbered(self._of_proposal.get(proposal_id, ()))

    def starting_before(self, moment: datetime) -> list[MiniSession]:
        return self._numbered(number for number, each in self._sessions.items() if each.terms.starts_at < moment)

    def latest_result(self, proposal_id: int) -> SeriesResult | None:
        return self._series_results.get(proposal_id)

    def live_orders(self, member: str, session: MiniSession) -> list[MiniSessionOrder]:
        own, auction_id = self._live_orders[member], session.auction_id
        return [session.orders[order_id] for order_id, placed_in in own.items() if placed_in == auction_id]

    def count_live_orders(self, member: str) -> int:
        """In all sessions."""
        return len(self._live_orders[member])

    def count_placed(self, member: str, session: MiniSession) -> int:
        """With those that were improved, and those of earlier attempts."""
        return self._placed[session.auction_id][member]

    def record(self, event: Event) -> None:
        self._events.append(event)
        if isinstance(event, SeriesPriced):
            self._series_results[event.proposal_id] = event.result
        elif isinstance(event, SessionEvent):
            if isinstance(event, OrderChanged):
                self._note_order(event.session, event.order)
                self._placed[event.session.auction_id][event.order.member] += event.order.status is OrderStatus.LIVE
            (self._forget if event.session.is_closed else self._keep)(event.session)

    def take_events(self) -> list[Event]:
        """What has happened since the last call, in order."""
        taken, self._events = self._events, []
        return taken

    def _numbered(self, auction_ids: Iterable[int]) -> list[MiniSession]:
        return [self._sessions[auction_id] for auction_id in sorted(auction_ids)]

    def _note_order(self, session: MiniSession, order: MiniSessionOrder) -> None:
        if order.status is OrderStatus.LIVE:
            self._live_orders[order.member][order.order_id] = session.auction_id
        else:
            self._live_orders[order.member].pop(order.order_id, None)

    def _keep(self, session: MiniSession) -> None:
        self._sessions[session.auction_id] = session
        self._of_proposal[session.proposal_id].add(session.auction_id)
        (self._open.add if session.status is Status.OPEN else self._open.discard)(session.auction_id)

    def _forget(self, session: MiniSession) -> None:
        self._sessions.pop(session.auction_id, None)
        self._placed.pop(session.auction_id, None)
        self._open.discard(session.auction_id)
        self._of_proposal[session.proposal_id].discard(session.auction_id)
        if not self._of_proposal[session.proposal_id]:
            del self._of_proposal[session.proposal_id]
