"""A NAMEX mini session. A sale and a purchase differ only in the bidders' side. Prices are in steps."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from fractions import Fraction

from cornex_core.auction_limits import MAX_LOTS, check_auction_price
from cornex_core.exact import check_count
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules, denied
from cornex_core.side import Side
from cornex_core.timetable import Schedule
from cornex_matching.domain.joint_allocation import Allocation, BestOrder, allocate

MAX_LIVE_ORDERS_PER_MEMBER = 1000
IMPROVEMENT_INTERVAL = timedelta(minutes=1)


@dataclass(frozen=True)
class Bid:
    order_id: int
    member: str
    price: int
    lots: int


@dataclass(frozen=True)
class Prolongation:
    increment: timedelta
    latest_close: datetime


@dataclass(frozen=True)
class Improvement:
    starts_at: datetime
    ends_at: datetime
    steps_per_minute: int


@dataclass
class MiniSession:
    """`shares` has each client's lots."""

    shares: Mapping[str, int]
    bidders_side: Side
    lot_size: Fraction
    grid: PriceGrid
    opening_price: int
    starts_at: datetime
    closes_at: datetime
    min_participants: int
    prolongation: Prolongation | None = None
    improvement: Improvement | None = None
    live: dict[int, Bid] = field(default_factory=dict)

    @property
    def lots(self) -> int:
        return sum(self.shares.values())

    def check_may_bid(self, member: str, now: datetime, schedule: Schedule) -> None:
        if not self.starts_at <= now < self.closes_at:
            message = f"Orders are taken from {schedule.text(self.starts_at)} until {schedule.text(self.closes_at)}."
            raise against_rules("NOT_OPEN", message, "NAMEX 3.3.1")
        if member in self.shares:
            raise against_rules("OWN_AUCTION", f"{member} is this auction's client and cannot bid.", "NAMEX 3.3.2")

    def check_bid(self, member: str, price: int, lots: int, improves: int | None) -> None:
        check_count(lots, "number of lots", 1, MAX_LOTS, "BAD_QUANTITY")
        if self._better(self.opening_price, price):
            bound = "more" if self.bidders_side is Side.BUY else "less"
            message = (
                f"The price is {self.grid.text(price)}; it must be {self.grid.text(self.opening_price)} or {bound}."
            )
            raise against_rules("WORSE_THAN_OPENING", message, "NAMEX 3.5.2")
        check_auction_price(price, self.grid, self.lots * self.lot_size)
        if improves is not None:
            self._check_improves(member, price, lots, improves)
        others = [bid.lots for bid in self.live.values() if bid.member == member and bid.order_id != improves]
        if sum(others) + lots > self.lots:
            message = f"{member}'s live orders would total {sum(others) + lots} lots; the auction has {self.lots}."
            raise against_rules("VOLUME_EXCEEDED", message, "NAMEX 3.4.6")
        if len(others) >= MAX_LIVE_ORDERS_PER_MEMBER:
            message = f"{member} has {len(others):,} live orders here, which is the most; improve one instead."
            raise against_rules("TOO_MANY_ORDERS", message)

    def _check_improves(self, member: str, price: int, lots: int, improves: int) -> None:
        """An improving order is worse in neither price nor lots, and better in one (NAMEX 3.4.8)."""
        old = self.live.get(improves)
        if not old or old.member != member:
            raise unknown("order", improves, "live")
        if self._better(old.price, price) or lots < old.lots or (price, lots) == (old.price, old.lots):
            raise against_rules(
                "NOT_AN_IMPROVEMENT",
                f"{lots} lots at {self.grid.text(price)} do not improve on {old.lots} at {self.grid.text(old.price)}; "
                "offer a better price or more lots, and neither worse.",
                "NAMEX 3.4.8",
            )

    def prolonged_close(self, price: int, lots: int, improves: int | None, placed_at: datetime) -> datetime:
        """The close moves back for a late order that beats every live price or covers more lots (NAMEX 3.1.5)."""
        if not self.prolongation or placed_at < self.closes_at - self.prolongation.increment:
            return self.closes_at
        beats_all = all(self._better(price, bid.price) for bid in self.live.values())
        adds_lots = improves is None or lots > self.live[improves].lots
        if beats_all or (adds_lots and not self._is_covered()):
            return min(self.closes_at + self.prolongation.increment, self.prolongation.latest_close)
        return self.closes_at

    def improved_opening_price(self, now: datetime) -> int | None:
        """One minute's easing, until the period ends or the live orders cover the lots (NAMEX 3.1.4)."""
        if not self.improvement or now >= self.improvement.ends_at or self._is_covered():
            return None
        return max(1, self.opening_price - self.improvement.steps_per_minute * self.bidders_side)

    def check_may_set_opening_price(self, member: str, now: datetime, schedule: Schedule) -> None:
        """The conditions of a Client's Transaction (NAMEX 3.2.5)."""
        if now >= self.closes_at:
            raise against_rules("NOT_OPEN", f"The auction closed at {schedule.text(self.closes_at)}.", "NAMEX 3.2.5")
        if member not in self.shares:
            raise denied("NOT_ALLOWED", "Only the auction's client may change its opening price.", "NAMEX 3.2.5")
        if len(self.shares) > 1 or self.improvement:
            message = "The opening price of a joint auction, or of one with automatic improvement, cannot be set."
            raise against_rules("NOT_ALLOWED", message, "NAMEX 3.2.5")

    def check_opening_price(self, price: int, started: bool) -> None:
        """After the start, the client may only make the price easier for bidders (NAMEX 3.2.5)."""
        if started and not self._better(self.opening_price, price):
            side = "below" if self.bidders_side is Side.BUY else "above"
            message = (
                f"The new price is {self.grid.text(price)}; it must be {side} {self.grid.text(self.opening_price)}."
            )
            raise against_rules("WRONG_DIRECTION", message, "NAMEX 3.2.5")
        check_auction_price(price, self.grid, self.lots * self.lot_size)

    def register(self, bid: Bid, improves: int | None) -> None:
        if improves is not None:
            del self.live[improves]
        self.live[bid.order_id] = bid

    def ranked(self) -> list[Bid]:
        """By price, then by number (NAMEX 3.5.3, 3.5.4)."""
        return sorted(self.live.values(), key=lambda bid: (-bid.price * self.bidders_side, bid.order_id))

    def has_quorum(self) -> bool:
        """Enough different members must have bid (NAMEX 3.6.9)."""
        return len({bid.member for bid in self.live.values()}) >= self.min_participants

    def awards(self) -> list[tuple[Bid, int]]:
        """Each live order with the lots it wins. The last winner may be filled in part (NAMEX 3.5.5, 3.5.6)."""
        left = self.lots if self.has_quorum() else 0
        awards = []
        for bid in self.ranked():
            won = min(bid.lots, left)
            awards.append((bid, won))
            left -= won
        return awards

    def allocations(self) -> list[Allocation]:
        best_orders = [BestOrder(bid.order_id, bid.price, won) for bid, won in self.awards() if won]
        return allocate(self.shares, best_orders, self.bidders_side, self.grid.tick)

    def series_prices(self, accomplished: bool) -> tuple[Fraction, Fraction]:
        """The winners' best and average prices, in roubles. With no winner, the last opening price (NAMEX 3.1.3)."""
        winners = [(bid.price, won) for bid, won in self.awards() if won and accomplished] or [(self.opening_price, 1)]
        average = Fraction(sum(price * won for price, won in winners), sum(won for _, won in winners))
        return winners[0][0] * self.grid.tick, average * self.grid.tick

    def in_clients_favour(self, roubles: Fraction) -> int:
        """The nearest price on the step that is no worse for the client."""
        return max(1, math.ceil(roubles / self.grid.tick * self.bidders_side) * self.bidders_side)

    def _is_covered(self) -> bool:
        return sum(bid.lots for bid in self.live.values()) >= self.lots

    def _better(self, price: int, than: int) -> bool:
        """Better for the client: higher in a sale, lower in a purchase."""
        return (price - than) * self.bidders_side > 0
