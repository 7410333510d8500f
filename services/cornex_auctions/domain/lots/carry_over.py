"""After a session: which lines are filled, which lapse, and which are carried over (BUCE 2.11 to 2.15)."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from cornex_auctions.domain.contracts.deal import Deal
from cornex_auctions.domain.lots.line import FiledLine, LineStatus, entered
from cornex_auctions.domain.lots.room import Room
from cornex_auctions.domain.lots.session import Direction, LotSession
from cornex_core.explanation import Explanation
from cornex_core.lot_market import LotMarket
from cornex_core.side import Side


class DealTally:
    """What a session's deals come to for its filed lines. It takes them in order of number, until it `is_complete`."""

    def __init__(self, direction: Direction) -> None:
        self.last_deal_id = 0
        self.is_complete = False
        self._direction = direction
        self._dealt: dict[int, Fraction] = defaultdict(Fraction)
        self._won: set[tuple[str, str]] = set()

    def count(self, deal: Deal, stands: bool = True) -> None:
        self.last_deal_id = deal.deal_id
        if stands:
            self._dealt[deal.filed_lot] += deal.quantity
            self._won.add((deal.buyer if self._direction is Direction.DIRECT else deal.seller, deal.commodity))

    def filled(self, line: FiledLine) -> FiledLine | None:
        """Any deal fills the line of its lot, and the winner's preliminary bids for the goods (BUCE 2.11)."""
        if line.bid.preliminary:
            return line.become(LineStatus.FILLED) if (line.bid.member, line.terms.commodity) in self._won else None
        if line.lot not in self._dealt:
            return None
        reason = Explanation("filed_line.dealt", dealt=self._dealt[line.lot], quantity=line.terms.quantity)
        return line.become(LineStatus.FILLED, reason)


def left_unfilled(line: FiledLine, was_absent: bool, market: LotMarket) -> FiledLine:
    """A bid to buy waits for the next session, unless it lapses (BUCE 2.12 to 2.15)."""
    if line.bid.side is Side.SELL:
        return line.become(LineStatus.LAPSED, Explanation("filed_line.sale_lapses"))
    if was_absent:
        return line.become(LineStatus.LAPSED, Explanation("filed_line.absent"))
    if market.goods_of(line.terms.commodity).hs_code.startswith(market.rules.meal_codes):
        return line.become(LineStatus.LAPSED, Explanation("filed_line.meal_lapses"))
    if line.bid.valid_until and line.bid.valid_until < market.today:
        return expired(line)
    return line.become(LineStatus.WAITING)


def expired(line: FiledLine) -> FiledLine:
    return line.become(LineStatus.LAPSED, Explanation("filed_line.expired"))


class CarriedOver(NamedTuple):
    """The `session` that has taken a waiting line, its `new` line there, and the `old` one as it is left."""

    session: LotSession
    new: FiledLine
    old: FiledLine


def carried_over(
    line: FiledLine, last: LotSession, coming: Iterable[LotSession], room_in: Callable[[int], Room]
) -> CarriedOver | None:
    """A bid to buy goes to the next session of the same direction that is in filing and has room (BUCE 2.14)."""
    for session in coming:
        fits = session.direction is last.direction and last.day <= session.day <= (line.bid.valid_until or session.day)
        if fits and room_in(session.session_id).has_room(line.bid):
            session, new = entered(session, line.filing_id, line.bid, line.terms)
            origin = Explanation("filed_line.carried_from", lot=line.lot, session_id=line.session_id)
            destination = Explanation("filed_line.carried_to", lot=new.lot, session_id=new.session_id)
            return CarriedOver(
                session, new.become(LineStatus.ACCEPTED, origin), line.become(LineStatus.CARRIED_OVER, destination)
            )
    return None
