"""Mini sessions with no server. By default C sells 5 lots from 12:00 to 12:20 on 2027-03-05, at 100 or more."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from itertools import count
from zoneinfo import ZoneInfo

from cornex_core.auction_terms import AuctionTerms
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.refusal import denied
from cornex_core.side import Side
from cornex_core.timetable import Schedule, Timetable
from cornex_matching.domain.mini_sessions import closing, events, opening, orders, scheduling
from cornex_matching.domain.mini_sessions.context import MiniSessionContext
from cornex_matching.domain.mini_sessions.running import RunningSessions
from cornex_matching.domain.notice import Notice
from cornex_sentences import sentence

MOSCOW = ZoneInfo("Europe/Moscow")


def moscow(time_of_day, day=5):
    return datetime.combine(date(2027, 3, day), time.fromisoformat(time_of_day), MOSCOW)


def terms(side=Side.BUY, start="12:00", end="12:20", day=5, **changes):
    """`side` is the bidders'."""
    numbers = Decimal(1), Decimal(100), Decimal(1)
    usual = AuctionTerms(Side(-side), "WHEAT", "Depot", 5, *numbers, moscow(start, day), moscow(end, day), 1)
    return replace(usual, **changes)


def listing(auction_id, auction_terms, proposal_id=None, price_stated_for=None):
    day = auction_terms.starts_at.date()
    return scheduling.Listing(auction_id, proposal_id or auction_id, "C", day, auction_terms, price_stated_for)


@dataclass
class Outside:
    """Stands for the registry and the archive."""

    barred: set[str] = field(default_factory=set)
    closed: dict = field(default_factory=dict)
    extracts_by_proposal: dict = field(default_factory=dict)
    sold: Fraction = Fraction(0)

    def is_client(self, member):
        return member not in self.barred

    def check_client(self, member):
        if member in self.barred:
            raise denied("NOT_ADMITTED.no_residence", member=member)

    check_participant = check_client

    def closed_session(self, auction_id):
        return replace(self.closed[auction_id], orders={}) if auction_id in self.closed else None

    def extracts(self, proposal_id):
        return self.extracts_by_proposal.get(proposal_id, {})

    def units_sold(self, extract):
        return self.sold


class Scene:
    """The auctions are 1, 2 and so on. `steps` has what is due for each by the clock."""

    def __init__(self, *all_terms, **listed):
        self.sessions, self.outside, self.numbers = RunningSessions([], {}), Outside(), count(1)
        self.steps = {}
        self.context = MiniSessionContext(
            now=moscow("11:00"),
            actual_time=moscow("11:00"),
            was_down_at=lambda _: False,
            was_down_since=lambda _: False,
            schedule=Schedule(Timetable(), BusinessCalendar(), MOSCOW),
            membership=self.outside,
            archive=self.outside,
            next_order_id=self.numbers.__next__,
            next_agreement_id=count(1).__next__,
        )
        for auction_id, each in enumerate(all_terms or [terms()], 1):
            self.list(listing(auction_id, each, **listed))

    def set(self, **changes):
        self.context = replace(self.context, **changes)
        return self

    def at(self, time_of_day, day=5):
        return self.set(now=moscow(time_of_day, day), actual_time=moscow(time_of_day, day))

    def do(self, rule, *values, **named):
        """Apply a rule. `events` then has what it recorded; a rule that refuses must have recorded nothing."""
        try:
            result = rule(self.sessions, self.context, *values, **named)
        except Exception:
            assert self.sessions.take_events() == []
            raise
        self.events = self.sessions.take_events()
        for event in self.events:
            if isinstance(event, events.StepDue):
                self.steps.setdefault(event.auction_id, {})[event.step] = event.at
            elif isinstance(event, events.StepsCancelled):
                self.steps[event.auction_id] = {}
            elif isinstance(event, events.SessionEvent) and event.session.is_closed:
                self.outside.closed[event.session.auction_id] = event.session
        return result

    def list(self, listed):
        self.do(lambda sessions, _: scheduling.list_auction(sessions, listed))

    def session(self, auction_id=1):
        return self.outside.closed.get(auction_id) or self.sessions[auction_id]

    def step(self, step, rule, auction_id):
        due_at = self.steps[auction_id].pop(step)
        self.set(now=due_at, actual_time=max(due_at, self.context.actual_time)).do(rule, auction_id)
        return self

    def open(self, auction_id=1):
        return self.step(events.TimedStep.OPEN, opening.open_session, auction_id)

    def close(self, auction_id=1):
        return self.step(events.TimedStep.CLOSE, closing.close_session, auction_id)

    def order(self, member, price, lots, improves=None, auction_id=1):
        filed = orders.NewOrder(next(self.numbers), auction_id, member, member.lower(), str(price), lots, improves)
        return self.do(orders.place_order, filed)

    def kinds(self):
        return [type(event).__name__ for event in self.events]

    def agreements(self):
        return [event.agreement for event in self.events if isinstance(event, events.AgreementMade)]

    def notices(self):
        found = (event.news for event in self.events if isinstance(event, Notice))
        return [news if isinstance(news, str) else sentence(news) for news in found]
