"""Keeps an auction open in the practice market at every moment, with a rival's bid in it."""

from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

from cornex import models
from cornex_cli.practice.cast import REST_AFTER_REFUSAL, RIVAL, Cast, unless_refused
from cornex_cli.practice.hours import Hours

# The client, its side, the basis, the quality, the lots and the opening price. They take turns through the day.
_OFFERS: tuple[tuple[str, models.AuctionSide, str, str, int, int], ...] = (
    ("FARM", "sale", "EXW, Example elevator", "Protein 12.5%", 10, 15_000),
    ("GROWER", "purchase", "CPT, Invented seed plant", "Seed grade", 6, 17_400),
    ("GROWER", "sale", "FCA, Nowhere station", "Protein 11.5%", 12, 14_600),
    ("FARM", "purchase", "CPT, Fictional feed yard", "Feed grade", 8, 13_200),
)
_SERIES = "practice"


def offer(turn: int, starts_at: datetime, ends_at: datetime) -> tuple[str, models.AuctionTerms]:
    client, side, basis, quality, lots, price = _OFFERS[turn % len(_OFFERS)]
    return client, models.AuctionTerms(
        side=side,
        commodity="WHEAT",
        basis=basis,
        quality=quality,
        lots=lots,
        lot_size=Decimal(60),
        opening_price=Decimal(price),
        price_step=Decimal(10),
        starts_at=starts_at,
        ends_at=ends_at,
    )


class Auctions:
    def __init__(self, cast: Cast, hours: Hours) -> None:
        self._cast = cast
        self._hours = hours
        self._resting_until: dict[int, datetime] = {}

    async def propose(self, first_day: date) -> None:
        """Each time of day has a series, which goes on by itself. One that a person has ended is proposed again."""
        running = {
            each.reference.partition(" from ")[0]
            async for each in self._cast.operator.auctions.list_proposals()
            if each.reference and each.status == "accepted" and not each.ended_from
        }
        for turn, (starts_at, ends_at) in enumerate(self._hours.auctions(first_day)):
            if (name := f"{_SERIES} {starts_at:%H:%M}") in running:
                continue
            client, terms = offer(turn, starts_at, ends_at)
            terms = replace(terms, series="best_price")
            if ends_at < self._hours.close(first_day):  # The clock would skip the last one's prolongation.
                terms = replace(terms, prolongation_increment_minutes=1, prolongation_period_minutes=5)
            with unless_refused():
                await self._cast.members[client].auctions.submit_proposal(
                    terms=terms, reference=f"{name} from {first_day}"
                )

    async def tend(self, now: datetime) -> None:
        """The rival asks for every lot at the opening price: one more bidder makes the quorum, and must beat it."""
        async for auction in self._cast.rival.auctions.list_auctions(date=self._hours.date_of(now)):
            is_due = auction.status == "listed" and auction.terms.starts_at <= now
            if is_due and now >= self._resting_until.get(auction.auction_id, now):
                self._resting_until[auction.auction_id] = now + REST_AFTER_REFUSAL
                with unless_refused():
                    await self._bid(auction.auction_id)
                    del self._resting_until[auction.auction_id]

    async def _bid(self, auction_id: int) -> None:
        matching = self._cast.rival.matching
        session = await matching.get_mini_session(auction_id=auction_id)
        has_bid = any(each.member == RIVAL and each.status == "live" for each in session.orders)
        if session.status == "open" and not has_bid:
            price = session.opening_price or session.terms.opening_price
            await matching.place_auction_order(auction_id=auction_id, price=price, lots=session.terms.lots)
