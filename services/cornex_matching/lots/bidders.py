"""Who may bid for a lot, in whatever way, and the bid that comes of it."""

from datetime import datetime
from fractions import Fraction

from cornex.api.auctions.v1.lots_pb2 import LotTerms
from cornex.api.common.v1.common_pb2 import SIDE_BUY
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_core.lot_numbers import cost_of, sum_text
from cornex_core.refusal import Refusal
from cornex_core.refusal_text import against_rules
from cornex_core.side import Side
from cornex_matching.lots.floor import Floor
from cornex_reference.conversions import WIRE_SIDES
from cornex_reference.directory import Directory
from cornex_reference.lot_checks import LotChecks, without_leave
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, timestamp

NO_LONGER_ALLOWED = "A party, the goods or the price were no longer admitted"


class Bidders:
    def __init__(self, directory: Directory, checks: LotChecks) -> None:
        self._lots = directory.lots
        self._checks = checks

    def registered(self, floor: Floor, login: str) -> api.LotTrader:
        if not (trader := floor.traders.get(login)):
            message = f"{login} is not registered for lot session {floor.session_id}."
            raise against_rules("NOT_REGISTERED", message, "BUCE 3.7.3")
        self._checks.check_admitted(trader.member)
        return trader

    def check_may_bid(self, floor: Floor, lot: api.Lot, trader: api.LotTrader) -> None:
        if trader.member == lot.owner:
            raise against_rules("OWN_LOT", f"Lot {lot.lot} is {trader.member}'s own.")
        if (trader.member, lot.terms.commodity) not in floor.preliminary:
            message = f"{trader.member} filed no preliminary bid for {lot.terms.commodity} in this session."
            raise against_rules("NO_PRELIMINARY_BID", message, "BUCE 2.3")
        if trader.bids >= self._lots.rules.bids_per_trader:
            message = f"{trader.login} has made {trader.bids:,} bids in this session, which is the most for one trader."
            raise against_rules("TOO_MANY_ORDERS", message)
        if not Fraction(lot.terms.quantity):
            raise against_rules("NOT_OPEN", f"Lot {lot.lot} is empty; its goods are in a later lot.")
        if not self._checks.is_admitted(lot.owner):
            raise against_rules("NOT_OPEN", f"The owner of lot {lot.lot} may not trade at present.")

    def checked_terms(self, floor: Floor, lot: api.Lot, member: str, terms: LotTerms, now: datetime) -> LotTerms:
        """The terms of the deal that would follow. A seller that bids brings the origin of goods that it has filed."""
        terms = without_leave(terms)
        if floor.bidders_side is Side.BUY:
            self._check_deal(member, terms, lot.terms.price, now)
            return terms
        refusals = []
        for filed in floor.preliminary[member, terms.commodity]:
            if offered := _with_origin(terms, filed):
                try:
                    self._checks.check_seller(offered, now)
                    self._check_deal(lot.owner, offered, offered.price, now)
                except Refusal as refusal:
                    refusals.append(refusal)
                else:
                    return offered
        message = f"Lot {lot.lot} asks for another origin or producer than any that {member} has filed."
        raise refusals[0] if refusals else against_rules("ORIGIN_DIFFERS", message, "BUCE 2.18")

    def _check_deal(self, buyer: str, terms: LotTerms, sellers_price: str, now: datetime) -> None:
        """The seller's own price decides whether a sale is large, as it did when the origin was asked (BUCE 2.18)."""
        self._checks.check_not_banned(terms)
        self._checks.check_floor(terms, Fraction(terms.price), now)
        self._checks.check_buyer(buyer, changed(terms, price=sellers_price), now)

    def may_still_deal(self, lot: api.Lot, bid: api.LotBid, now: datetime) -> bool:
        """The registry's data may have changed since the bid was made."""
        buyer, sellers_terms = (bid.member, lot.terms) if bid.side == SIDE_BUY else (lot.owner, bid.terms)
        try:
            self._check_deal(buyer, bid.terms, sellers_terms.price, now)
        except Refusal:
            return False
        return self._checks.is_admitted(lot.owner) and self._checks.is_admitted(bid.member)


def _with_origin(terms: LotTerms, filed: LotTerms) -> LotTerms | None:
    """None if the seller's line contradicts what the lot asks for."""
    stated = {name: {getattr(terms, name), getattr(filed, name)} - {""} for name in ("origin_country", "producer")}
    if any(len(values) > 1 for values in stated.values()):
        return None
    origin = {name: min(values, default=None) for name, values in stated.items()}
    return changed(terms, vat_security=filed.vat_security or None, **origin)


def place_bid(
    tx: Transaction,
    floor: Floor,
    lot: api.Lot,
    trader: api.LotTrader,
    terms: LotTerms,
    kind: api.LotBidKind.ValueType,
    call: api.LotCall | None = None,
) -> api.LotBid:
    """Bids are numbered along with the orders of mini sessions, because they share a register."""
    cost = call.value if call else sum_text(cost_of(Fraction(terms.price), Fraction(terms.quantity)))
    bid = api.LotBid(
        bid_id=tx.next_number("auction_order"),
        session_id=floor.session_id,
        lot=lot.lot,
        status=api.LOT_BID_STATUS_LIVE,
        member=trader.member,
        login=trader.login,
        side=WIRE_SIDES[floor.bidders_side],
        terms=terms,
        value=cost,
        placed_at=timestamp(tx.now),
        kind=kind,
        call=call,
    )
    return floor.add_bid(tx, bid)
