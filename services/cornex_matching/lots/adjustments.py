"""An owner's changes to its lots, and the splitting of a lot (BUCE 3.7.4, 3.7.11 to 3.7.14)."""

from fractions import Fraction

from cornex.api.auctions.v1.lots_pb2 import LOT_SESSION_FORM_ELECTRONIC, LotTerms
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_core.exact import decimal_text
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules, denied, invalid
from cornex_core.side import Side
from cornex_core.venue import LotRules
from cornex_matching.lots.bidders import Bidders
from cornex_matching.lots.floor import Floor, Floors, not_open
from cornex_matching.lots.term_changes import asked_changes, terms_after
from cornex_reference.lot_checks import LotChecks
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import changed


def check_owner(caller: Caller, lot: api.Lot) -> None:
    if not caller.sees(lot.owner):
        raise denied("NOT_OWNER", f"Lot {lot.lot} is another member's.")


class Adjustments:
    def __init__(self, floors: Floors, bidders: Bidders, checks: LotChecks, rules: LotRules) -> None:
        self._floors = floors
        self._bidders = bidders
        self._checks = checks
        self._rules = rules

    def adjust(self, tx: Transaction, caller: Caller, request: api.AdjustLotRequest) -> api.LotAdjustment:
        """Adopting a counter-bid changes the lot's terms. The deal still needs a bid in the next period."""
        floor = self._floors.trading(tx, request.session_id, LOT_SESSION_FORM_ELECTRONIC)
        lot = floor.lot(request.lot)
        check_owner(caller, lot)
        self._bidders.registered(floor, caller.login)
        if not floor.is_period(tx.now, api.LOT_PERIOD_PRE_AUCTION, api.LOT_PERIOD_ADJUSTMENT):
            message = "Lots are adjusted only within the set length of the pre-auction period or an adjustment period."
            raise against_rules("NOT_OPEN", message, "BUCE 3.7.11")
        if lot.status != api.LOT_STATUS_OPEN:
            raise not_open(lot)
        adopted = _counter_bid(floor, lot, request)
        # The rules bar only an increase. A cut to nothing moves all the goods to the new lot.
        terms = terms_after(lot, adopted.terms if adopted else request, least_quantity="0")
        self._check_terms(tx, floor, lot, terms)

        rest = self.split_off(tx, floor, lot, terms)
        if adopted:
            floor.end_bid(tx, adopted, "The owner adopted its terms")
        lot = floor.change_lot(tx, lot, terms=terms, counter_bids=len(floor.bids(lot.lot)))
        return api.LotAdjustment(lot=lot, rest=rest)

    def _check_terms(self, tx: Transaction, floor: Floor, lot: api.Lot, terms: LotTerms) -> None:
        if floor.record.period == api.LOT_PERIOD_PRE_AUCTION:
            if floor.record.prices_fixed:
                raise against_rules("NOT_ALLOWED", "The Makler has fixed prices for this period.", "BUCE 3.7.4")
            if changed(terms, price=lot.terms.price) != lot.terms:
                raise against_rules("NOT_ALLOWED", "Only the price may change in the pre-auction period.", "BUCE 3.7.4")
            self._checks.check_corridor(terms, tx.now)
        self._checks.check_floor(terms, Fraction(terms.price), tx.now)
        if floor.bidders_side is Side.BUY:
            self._checks.check_seller(terms, tx.now)

    def split_off(self, tx: Transaction, floor: Floor, lot: api.Lot, kept: LotTerms) -> api.Lot | None:
        """What is cut from a lot becomes a new lot, on the terms before the change (BUCE 3.7.14, 3.8.6)."""
        if not (rest := Fraction(lot.terms.quantity) - Fraction(kept.quantity)):
            return None
        if floor.owned[lot.owner] >= self._rules.lots_per_member or len(floor.lots) >= self._rules.lots_per_session:
            message = (
                f"A session holds {self._rules.lots_per_session:,} lots, {self._rules.lots_per_member:,} of them "
                "of one member; there is no room for the rest."
            )
            raise against_rules("NO_CAPACITY", message)
        number = floor.change(tx, last_lot=floor.record.last_lot + 1).last_lot
        terms = changed(lot.terms, quantity=decimal_text(rest))
        new_lot = changed(lot, lot=number, terms=terms, status=api.LOT_STATUS_OPEN, counter_bids=0, call=None)
        return floor.change_lot(tx, new_lot)


def _counter_bid(floor: Floor, lot: api.Lot, request: api.AdjustLotRequest) -> api.LotBid | None:
    if request.HasField("counter_bid_id") == bool(asked_changes(request)):
        raise invalid("MISSING_FIELD", "Give either a counter-bid to adopt, or the terms to change.")
    if not request.HasField("counter_bid_id"):
        return None
    if bid := next((bid for bid in floor.bids(lot.lot) if bid.bid_id == request.counter_bid_id), None):
        return bid
    raise unknown("counter-bid", request.counter_bid_id, "live")
