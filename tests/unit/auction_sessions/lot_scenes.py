"""A lot session with no server. It is on Wednesday 2027-01-06 from 11:00; S owns the lots, and A, B and C may bid."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import count

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.lot_market import LotGoods, LotMarket, LotParticipant
from cornex_core.lot_terms import LotTerms
from cornex_core.official_rates import OfficialRates
from cornex_core.refusal import denied
from cornex_core.side import Side
from cornex_core.timetable import Schedule, Timetable
from cornex_core.venue import LotRules
from cornex_matching.domain.lots import bidding, events, periods, registration, windows
from cornex_matching.domain.lots.board import Board
from cornex_matching.domain.lots.context import Actor, LotContext
from cornex_matching.domain.lots.records import Form, Lot, LotSession, PeriodKind
from cornex_matching.domain.lots.term_changes import TermChanges

DAY = date(2027, 1, 6)
RULES = LotRules()
MAKLER = Actor("makler", is_staff=True)


def minsk(time_of_day, day=DAY):
    return datetime.combine(day, time.fromisoformat(time_of_day), RULES.time_zone)


def terms(quantity="20.5", price="100", commodity="BUTTER", currency="BYN", **more):
    return LotTerms(commodity, Fraction(quantity), Fraction(price), currency, Fraction(2), "Warehouse", **more)


def trader(member):
    """Each member has one trader, whose login is its code in lower case."""
    return Actor(member.lower(), member)


def market(rules=RULES, participants=(), **butter):
    members = dict.fromkeys("SABC", LotParticipant("BY")) | dict(participants)
    goods = {"BUTTER": LotGoods(**{"hs_code": "040510", "corridor": Fraction("0.1")} | butter)}
    return LotMarket(rules, goods, members, OfficialRates("BYN", {"USD": [(DAY, Fraction(3))]}), DAY)


@dataclass
class Members:
    suspended: set[str] = field(default_factory=set)

    def is_admitted(self, member):
        return member not in self.suspended

    def check_admitted(self, member):
        if member in self.suspended:
            raise denied("NOT_ADMITTED.no_residence", member=member)

    def member_of_trader(self, login):
        return login.upper() if login in ("s", "a", "b", "c") else None


class Scene:
    """`filed` has each bidder's preliminary bids, and `present` those who register, in order of card."""

    def __init__(self, *lots, form=Form.ELECTRONIC, side=Side.BUY, present="SABC", filed=None, owners="", **goods):
        lots, filed = lots or [terms()], filed or {member: [terms()] for member in "ABC"}
        session = LotSession(1, form, side, DAY, minsk("11:00"), timedelta(seconds=60), last_lot=len(lots))
        self.board = Board(
            session,
            [Lot(n, owners[n - 1] if owners else "S", each, n, filing_id=1) for n, each in enumerate(lots, 1)],
            [(member, line) for member, lines in filed.items() for line in lines],
        )
        self.members, self.numbers, self.deal_numbers = Members(), count(1), count(1)
        self.context = LotContext(
            now=minsk("11:00"),
            actual_time=minsk("11:00"),
            was_down_at=lambda _: False,
            schedule=Schedule(Timetable(), BusinessCalendar(), RULES.time_zone),
            market=market(**goods),
            membership=self.members,
            next_bid_id=self.numbers.__next__,
            next_deal_id=self.deal_numbers.__next__,
        )
        for member in present:
            self.do(registration.register_trader, trader(member))
        self.events = []

    def set(self, **changes):
        self.context = replace(self.context, **changes)

    def at(self, time_of_day, day=DAY):
        self.set(now=minsk(time_of_day, day), actual_time=minsk(time_of_day, day))
        return self

    def do(self, rule, *values, **named):
        """Apply a rule. `events` then has what it recorded; a rule that refuses must have recorded nothing."""
        try:
            result = rule(self.board, self.context, *values, **named)
        except Exception:
            assert self.board.take_events() == []
            raise
        self.events = self.board.take_events()
        return result

    def period(self, kind, at, seconds=300, **more):
        self.at(at).do(periods.start_period, kind, seconds, **more)
        return self

    def in_auction(self):
        """It runs from 11:01 to 11:06."""
        return self.period(PeriodKind.PRE_AUCTION, "11:00", 60).period(PeriodKind.AUCTION, "11:01")

    def bid(self, member, price=None, lot=1):
        return self.do(bidding.bid_on_lot, member.lower(), lot, price and Fraction(price))

    def counter(self, member, lot=1, **asked):
        return self.do(bidding.file_counter_bid, member.lower(), lot, changes(**asked))

    def close_window(self, lot=1):
        ends_at = self.lot(lot).window_ends_at
        self.set(now=ends_at, actual_time=ends_at)
        self.do(windows.close_window, lot)

    def lot(self, number=1):
        return self.board.lots[number]

    @property
    def session(self):
        return self.board.session

    def kinds(self):
        return [type(event).__name__ for event in self.events]

    def ended_bids(self):
        return [(event.bid.bid_id, event.reason.key) for event in self.events if isinstance(event, events.BidEnded)]

    def deal(self):
        (deal,) = (event.deal for event in self.events if isinstance(event, events.DealMade))
        return deal


def changes(**asked):
    return TermChanges(
        **{name: Decimal(value) if name in ("price", "quantity") else value for name, value in asked.items()}
    )
