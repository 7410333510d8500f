"""Bounds on what a member may put on record in a day at auctions, where nothing else limits it."""

from typing import NamedTuple

from cornex_core.explanation import Term
from cornex_core.refusal import against_rules


class DailyQuota(NamedTuple):
    """`name` says what is counted. It is stored."""

    name: str
    most: int

    def check(self, member: str, done_today: int) -> None:
        if done_today >= self.most:
            raise against_rules("TOO_MANY_CHANGES.in_a_day", member=member, most=self.most, what=Term(self.name))


# Further orders are still refused with their reasons, but get no number and no place among the filed orders.
REFUSED_AUCTION_ORDERS = DailyQuota("refused auction orders", 2000)
OPENING_PRICES = DailyQuota("changes of opening prices", 2000)
# Four for each lot that a member may have in a session.
LOT_CHANGES = DailyQuota("changes of lots", 20_000)
