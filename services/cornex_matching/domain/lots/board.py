"""One lot session with its lots, traders and live bids."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from cornex_core.explanation import Explanation, Term
from cornex_core.lot_terms import LotTerms
from cornex_core.refusal import Refusal, against_rules, unknown
from cornex_matching.domain.lots import events
from cornex_matching.domain.lots.records import (
    Bid,
    Form,
    Lot,
    LotSession,
    LotStatus,
    PeriodKind,
    SessionStatus,
    Trader,
)

# So that a command on a large board holds the others up only briefly.
CHANGES_PER_PART = 500


class MoreToDo(Exception):
    """A rule has changed as many lots and bids as it may at once. Applied again, it goes on from there."""


class Board:
    """The state of one lot session, which the rules read and change: its lots, traders and live bids.

    Each change is recorded as an event. What a bid needs costs the same however many lots there are.

    `preliminary_bids` pairs a member with the terms that it filed, which let it bid for that commodity (BUCE 2.3).
    """

    def __init__(
        self,
        session: LotSession,
        lots: Iterable[Lot],
        preliminary_bids: Iterable[tuple[str, LotTerms]],
        traders: Iterable[Trader] = (),
        live_bids: Iterable[Bid] = (),
    ) -> None:
        self.session = session
        self.lots = {lot.number: lot for lot in lots}
        self.lots_owned = Counter(lot.owner for lot in self.lots.values())
        self._numbers_by_status: dict[LotStatus, set[int]] = {status: set() for status in LotStatus}
        for lot in self.lots.values():
            self._numbers_by_status[lot.status].add(lot.number)
        self.traders = {trader.login: trader for trader in traders}
        self._preliminary_bids: dict[str, dict[str, list[LotTerms]]] = {}
        for member, terms in preliminary_bids:
            self._preliminary_bids.setdefault(member, {}).setdefault(terms.commodity, []).append(terms)
        self._bids: dict[int, dict[int, Bid]] = {}
        for bid in live_bids:
            self._bids.setdefault(bid.lot, {})[bid.bid_id] = bid
        self._events: list[events.Event] = []

    def lot(self, number: int) -> Lot:
        if number not in self.lots:
            raise unknown("lot", number)
        return self.lots[number]

    def lots_that_are(self, *statuses: LotStatus) -> list[Lot]:
        """In order of number."""
        numbers = sorted(number for status in statuses for number in self._numbers_by_status[status])
        return [self.lots[number] for number in numbers]

    def has_lots_that_are(self, *statuses: LotStatus) -> bool:
        return any(self._numbers_by_status[status] for status in statuses)

    def in_parts(self, lots: Iterable[Lot]) -> Iterator[Lot]:
        """For a rule that changes each of many lots, and ends their bids. After one part it raises MoreToDo."""
        changes = 0
        for lot in lots:
            if changes >= CHANGES_PER_PART:
                raise MoreToDo
            changes += 1 + len(self._bids.get(lot.number, ()))
            yield lot

    def bids(self, lot: Lot) -> list[Bid]:
        """The live ones, earliest first. They are all of one kind: the leader, counter-bids, or acceptances."""
        return list(self._bids.get(lot.number, {}).values())

    def preliminary_bids(self, member: str, commodity: str) -> Sequence[LotTerms]:
        return self._preliminary_bids.get(member, {}).get(commodity, ())

    def has_filed(self, member: str) -> bool:
        """Whether the member has a lot or a preliminary bid."""
        return member in self.lots_owned or member in self._preliminary_bids

    def present_members(self) -> set[str]:
        return {trader.member for trader in self.traders.values()}

    def holder_of(self, card: int) -> Trader:
        if trader := next((trader for trader in self.traders.values() if trader.card == card), None):
            return trader
        raise unknown("card", card)

    def is_within(self, now: datetime, *kinds: PeriodKind) -> bool:
        """Whether one of these periods is within its set length."""
        period = self.session.period
        return period is not None and period.kind in kinds and now < period.ends_at

    def check_form(self, *forms: Form) -> None:
        session = self.session
        if session.form not in forms:
            own, needed = Term(session.form.value), tuple(Term(form.value) for form in forms)
            raise against_rules(
                "WRONG_FORM.lot_session", "BUCE 3.1", session=session.session_id, form=own, needed=needed
            )

    def check_not_suspended(self) -> None:
        session = self.session
        if session.status is SessionStatus.SUSPENDED:
            raise against_rules(
                "TRADING_SUSPENDED.lot_session", "BUCE 3.6", session=session.session_id, why=session.status_reason
            )

    def check_may_trade(self, *forms: Form) -> None:
        """For a command of these forms that a suspension stops."""
        self.check_form(*forms)
        self.check_not_ending()
        self.check_not_suspended()

    def check_not_ending(self) -> None:
        """Only its end leaves a lot of an electronic session unsold. The end of a large one takes several parts."""
        if self.session.form is Form.ELECTRONIC and self.has_lots_that_are(LotStatus.UNSOLD):
            raise against_rules("NOT_OPEN.lot_session_ended", session=self.session.session_id)

    def record(self, event: events.Event) -> None:
        self._events.append(event)

    def take_events(self) -> list[events.Event]:
        """What has happened since the last call, in order."""
        taken, self._events = self._events, []
        return taken

    def put_session(self, session: LotSession) -> None:
        self.session = session
        self.record(events.SessionChanged(session))

    def put_lot(self, lot: Lot, login: str | None = None) -> Lot:
        if before := self.lots.get(lot.number):
            self._numbers_by_status[before.status].remove(lot.number)
        else:
            self.lots_owned[lot.owner] += 1
        self._numbers_by_status[lot.status].add(lot.number)
        self.lots[lot.number] = lot
        self.record(events.LotChanged(lot, login))
        return lot

    def add_trader(self, trader: Trader) -> None:
        self.traders[trader.login] = trader
        self.record(events.TraderRegistered(trader))

    def add_bid(self, bid: Bid) -> None:
        trader = self.traders[bid.login]
        trader = self.traders[bid.login] = replace(trader, bids_made=trader.bids_made + 1)
        self._bids.setdefault(bid.lot, {})[bid.bid_id] = bid
        self.record(events.BidPlaced(bid, trader))

    def award_bid(self, bid: Bid) -> None:
        del self._bids[bid.lot][bid.bid_id]
        self.record(events.BidWon(bid))

    def end_bid(self, bid: Bid, reason: Explanation) -> None:
        del self._bids[bid.lot][bid.bid_id]
        self.record(events.BidEnded(bid, reason))

    def end_bids(self, lot: Lot, reason: Explanation) -> None:
        for bid in self.bids(lot):
            self.end_bid(bid, reason)

    def reset_lot(self, lot: Lot, status: LotStatus) -> Lot:
        """Leave a lot whose bids have ended with no trace of them, and no deal."""
        return self.put_lot(
            replace(lot, status=status, best_price=None, leader=None, window_ends_at=None, counter_bids=0, deal_id=None)
        )

    def clear_lot(self, lot: Lot, status: LotStatus, reason: Explanation) -> Lot:
        self.end_bids(lot, reason)
        return self.reset_lot(lot, status)


def not_open(lot: Lot) -> Refusal:
    return against_rules("NOT_OPEN.lot", lot=lot.number, status=Term(lot.status.value))
