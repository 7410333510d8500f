"""Bids and counter-bids in an electronic session (BUCE 3.7.6 to 3.7.10)."""

from fractions import Fraction

from cornex.api.auctions.v1.lots_pb2 import LOT_SESSION_FORM_ELECTRONIC
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_core.exact import parse_decimal
from cornex_core.lot_numbers import parse_lot_price, sum_text
from cornex_core.refusal_text import against_rules, invalid
from cornex_matching.domain.lot_bidding import Ladder
from cornex_matching.lots.bidders import Bidders, place_bid
from cornex_matching.lots.floor import Floors, not_open
from cornex_matching.lots.term_changes import asked_changes, terms_after
from cornex_matching.lots.views import LOTS_PER_UPDATE, bid_view
from cornex_matching.lots.windows import Windows
from cornex_reference.lot_checks import without_leave
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.storage.reader import cut_page, page_number, page_size
from cornex_runtime.wire import changed


class Bidding:
    def __init__(self, floors: Floors, bidders: Bidders, windows: Windows) -> None:
        self._floors = floors
        self._bidders = bidders
        self._windows = windows

    def bid(self, tx: Transaction, caller: Caller, request: api.BidOnLotRequest) -> api.LotBid:
        """After a period's set length, only a lot whose window is running takes bids."""
        floor = self._floors.trading(tx, request.session_id, LOT_SESSION_FORM_ELECTRONIC)
        lot, trader = floor.lot(request.lot), self._bidders.registered(floor, caller.login)
        has_leader = lot.status == api.LOT_STATUS_BIDDING
        if not has_leader and lot.status != api.LOT_STATUS_OPEN:
            raise not_open(lot)
        if not (has_leader or floor.is_period(tx.now, api.LOT_PERIOD_AUCTION, api.LOT_PERIOD_FINAL)):
            message = "A first bid is taken only within the set length of an auction or final period."
            raise against_rules("NOT_OPEN", message, "BUCE 3.7.5")
        self._bidders.check_may_bid(floor, lot, trader)
        if has_leader and lot.leader == trader.member and not request.HasField("price"):
            message = f"{trader.member} leads lot {lot.lot} at {lot.best_price}; to outbid itself it must name a price."
            raise against_rules("ALREADY_LEADING", message)
        leading = Fraction(lot.best_price) if has_leader else None
        ladder = Ladder(floor.bidders_side, Fraction(lot.terms.price), Fraction(lot.terms.price_step), leading)
        price = parse_decimal(request.price, "price") if request.HasField("price") else ladder.next_price
        ladder.check(price)
        terms = changed(lot.terms, price=sum_text(parse_lot_price(sum_text(price))))
        terms = self._bidders.checked_terms(floor, lot, trader.member, terms, tx.now)

        floor.end_bids(tx, lot.lot, "A better bid was made" if has_leader else "A bid on the owner's terms was made")
        bid = place_bid(tx, floor, lot, trader, terms, api.LOT_BID_KIND_BID)
        self._windows.restart(tx, floor, lot, best_price=terms.price, leader=trader.member, counter_bids=0)
        return bid

    def counter_bid(self, tx: Transaction, caller: Caller, request: api.FileCounterBidRequest) -> api.LotBid:
        floor = self._floors.trading(tx, request.session_id, LOT_SESSION_FORM_ELECTRONIC)
        lot, trader = floor.lot(request.lot), self._bidders.registered(floor, caller.login)
        if not floor.is_period(tx.now, api.LOT_PERIOD_AUCTION):
            message = "Counter-bids are taken only within the set length of an auction period."
            raise against_rules("NOT_OPEN", message, "BUCE 3.7.10")
        if lot.status in (api.LOT_STATUS_BIDDING, api.LOT_STATUS_SOLD):
            raise against_rules("LOT_HAS_BID", f"Lot {lot.lot} has had a bid on its owner's terms.", "BUCE 3.7.10")
        if lot.status != api.LOT_STATUS_OPEN:
            raise not_open(lot)
        self._bidders.check_may_bid(floor, lot, trader)
        earlier = next((bid for bid in floor.bids(lot.lot) if bid.member == trader.member), None)
        terms = terms_after(lot, request, so_far=earlier.terms if earlier else None)
        if terms == lot.terms or not asked_changes(request):
            raise invalid("MISSING_FIELD", "A counter-bid changes at least one term; to take the lot as it is, bid.")
        self._bidders.checked_terms(floor, lot, trader.member, terms, tx.now)

        if earlier:
            floor.end_bid(tx, earlier, "The member filed another counter-bid")
        bid = place_bid(tx, floor, lot, trader, without_leave(terms), api.LOT_BID_KIND_COUNTER)
        floor.change_lot(tx, lot, counter_bids=len(floor.bids(lot.lot)))
        return bid

    def queue(
        self, tx: Transaction, caller: Caller, request: api.ListCounterBidsRequest
    ) -> api.ListCounterBidsResponse:
        floor = self._floors.find(tx, request.session_id)
        lot, passed = floor.lot(request.lot), page_number(request.page_token or "0")
        counter_bids = (bid for bid in floor.bids(lot.lot) if bid.kind == api.LOT_BID_KIND_COUNTER)
        seen = [bid for bid in counter_bids if caller.sees(lot.owner, bid.member)]
        seen.sort(key=lambda bid: -floor.bidders_side * Fraction(bid.terms.price))
        page, token = cut_page(
            [*enumerate(seen, 1)][passed:], min(page_size(request), LOTS_PER_UPDATE), lambda item: item[0]
        )
        return api.ListCounterBidsResponse(bids=[bid_view(caller, bid) for _, bid in page], next_page_token=token)
