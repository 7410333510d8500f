"""A NAMEX mini session. A sale and a purchase differ only in the bidders' side. Prices are in steps."""

from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction

from cornex_core.auction_limits import MAX_LOTS, check_auction_price
from cornex_core.exact import check_count
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import against_rules, unknown
from cornex_core.side import Side
from cornex_core.timetable import Schedule

MAX_LIVE_ORDERS_PER_MEMBER = 1000


@dataclass(frozen=True)
class Bid:
    order_id: int
    member: str
    price: int
    lots: int


@dataclass
class MiniSession:
    client: str
    bidders_side: Side
    lots: int
    lot_size: Fraction
    grid: PriceGrid
    opening_price: int
    starts_at: datetime
    closes_at: datetime
    min_participants: int
    live: dict[int, Bid] = field(default_factory=dict)

    def check_may_bid(self, member: str, now: datetime, schedule: Schedule) -> None:
        if not self.starts_at <= now < self.closes_at:
            message = f"Orders are taken from {schedule.text(self.starts_at)} until {schedule.text(self.closes_at)}."
            raise against_rules("NOT_OPEN", message, "NAMEX 3.3.1")
        if member == self.client:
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

    def _better(self, price: int, than: int) -> bool:
        """Better for the client: higher in a sale, lower in a purchase."""
        return (price - than) * self.bidders_side > 0
