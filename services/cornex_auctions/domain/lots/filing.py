"""Filing, amending and withdrawing bids for a lot session (BUCE 2.2 to 2.8, 2.16 to 2.18)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from fractions import Fraction

from cornex_auctions.domain.lots.line import Bid, FiledLine, LineStatus
from cornex_auctions.domain.lots.session import Direction, LotSession
from cornex_core.explanation import Explanation, Quoted, Term
from cornex_core.lot_market import LotMarket
from cornex_core.lot_numbers import as_sum
from cornex_core.lot_terms import LotTerms
from cornex_core.refusal import Refusal, against_rules, invalid
from cornex_core.side import Side
from cornex_core.text import check_country, required
from cornex_core.timetable import Schedule
from cornex_core.unusual import needs_confirmation


@dataclass(frozen=True)
class FilingRules:
    """What members may file and change, by the market and the calendar as they stand `now`."""

    market: LotMarket
    schedule: Schedule
    now: datetime

    def new_bid(self, session: LotSession, member: str, side: Side, valid_until: date | None) -> Bid:
        """The side that owns the session's lots files lots, and the other side preliminary bids (BUCE 2.4, 2.4¹)."""
        clause = "BUCE 2.4" if session.direction is Direction.DIRECT else "BUCE 2.4¹"
        if preliminary := side is not session.direction.owners_side:
            session.check_takes(Term("Preliminary bids"), session.due.preliminary, clause, self.schedule, self.now)
        else:
            session.check_takes(Term("Lots"), session.due.lots, clause, self.schedule, self.now)
        if valid_until and side is Side.SELL:
            raise invalid("BAD_DATE.validity_of_sale", "BUCE 2.12")
        if valid_until and valid_until < session.day:
            raise invalid("BAD_DATE.validity_too_short", valid_until=valid_until, date=session.day)
        return Bid(member, side, preliminary, self.now, valid_until)

    def check_terms(self, bid: Bid, terms: LotTerms, old_price: Fraction | None = None) -> None:
        """The corridor is that of the day on which a price is given, so a price that stays is not held to it again."""
        market = self.market
        market.rates.check_listed(terms.currency)
        market.check_not_banned(terms.commodity)
        terms.check_leave()
        if terms.origin_country:
            check_country(terms.origin_country)
        if terms.vat_security and not (bid.side is Side.SELL and market.is_resident(bid.member)):
            raise against_rules("NOT_ALLOWED.vat_security", "BUCE 2.17")
        if bid.side is Side.SELL:
            market.check_seller(terms)
        else:
            market.check_buyer(bid.member, terms)
        if not bid.preliminary:
            required(terms.delivery_basis, "delivery basis")
            required(terms.payment_terms, "text of the payment terms")
            market.check_floor(terms)
            if terms.price != old_price:
                market.check_corridor(terms)

    def check_may_amend(self, session: LotSession) -> None:
        session.check_takes(Term("Changes"), session.due.changes, "BUCE 2.5", self.schedule, self.now)

    def amended(self, line: FiledLine, terms: LotTerms) -> FiledLine:
        self.check_terms(line.bid, terms, line.terms.price)
        return replace(line, terms=terms)

    def withdrawn(self, session: LotSession, lines: Sequence[FiledLine]) -> list[FiledLine]:
        """Until the deadline for changes (BUCE 2.5). Lines that wait to be carried over are withdrawn at any time."""
        if lines[0].status is not LineStatus.WAITING:
            session.check_takes(Term("Withdrawals"), session.due.changes, "BUCE 2.5", self.schedule, self.now)
        return [line.become(LineStatus.WITHDRAWN) for line in lines]

    def at_hand_over(self, line: FiledLine, check_admitted: Callable[[str], None]) -> FiledLine:
        """A line is declined if, when filing ends, its member is not admitted or its goods are banned (BUCE 2.18)."""
        try:
            check_admitted(line.bid.member)
            self.market.check_not_banned(line.terms.commodity)
        except Refusal as refusal:
            return line.become(LineStatus.DECLINED, refusal.explanation)
        return line


def declined(session: LotSession, line: FiledLine, reason: str) -> FiledLine:
    """The staff decline a line with a reason (BUCE 2.8), until matching has it."""
    required(reason, "reason")
    if line.status is not LineStatus.WAITING:
        session.check_in_filing()
    return line.become(LineStatus.DECLINED, Quoted(reason))


def doubles(earlier: FiledLine) -> Refusal:
    """For an imported row that seems to correct a line, but would be filed beside it."""
    change = Explanation(
        "lot_import.earlier",
        lot=earlier.lot,
        session_id=earlier.session_id,
        quantity=earlier.terms.quantity,
        commodity=earlier.terms.commodity,
        price=as_sum(earlier.terms.price),
    )
    return needs_confirmation(change, Explanation("lot_import.second_line"))
