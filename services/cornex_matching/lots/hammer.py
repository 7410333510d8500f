"""Mixed and vocal sessions: the Makler auctions one lot after another (BUCE 3.8, 3.9)."""

from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction

from cornex.api.auctions.v1.lots_pb2 import LOT_SESSION_FORM_MIXED, LOT_SESSION_FORM_VOCAL, LotTerms
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_core.exact import check_count
from cornex_core.refusal import Refusal, unknown
from cornex_core.refusal_text import against_rules
from cornex_matching.domain.lot_call import Ask
from cornex_matching.lots.bidders import NO_LONGER_ALLOWED, Bidders, place_bid
from cornex_matching.lots.calls import CALLED_FORMS, called_lot, next_call
from cornex_matching.lots.control import Control
from cornex_matching.lots.deals import make_deal
from cornex_matching.lots.floor import Floor, Floors, not_open
from cornex_matching.lots.views import lot_view
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import changed

MAX_CARDS = 1000


class Hammer:
    """A lot's live bids are always the acceptances of the best price that anyone has accepted."""

    def __init__(self, floors: Floors, control: Control, bidders: Bidders) -> None:
        self._floors = floors
        self._control = control
        self._bidders = bidders

    def call(self, tx: Transaction, request: api.CallLotRequest) -> api.Lot:
        floor = self._floors.trading(tx, request.session_id, *CALLED_FORMS)
        if floor.record.called_lot:
            message = f"Lot {floor.record.called_lot} is being auctioned; close it first."
            raise against_rules("OUT_OF_ORDER", message, "BUCE 3.8.1")
        lot = _lot_to_call(floor, request)
        self._control.open_if_waiting(tx, floor)
        floor.change(tx, called_lot=lot.lot)
        call = next_call(lot, Ask(Fraction(lot.terms.quantity), Fraction(lot.terms.price)), first_wins=False)
        return floor.change_lot(tx, lot, status=api.LOT_STATUS_CALLED, call=call)

    def accept(self, tx: Transaction, caller: Caller, request: api.AcceptLotCallRequest) -> api.Lot:
        floor = self._floors.trading(tx, request.session_id, LOT_SESSION_FORM_MIXED)
        return lot_view(caller, self._take(tx, floor, called_lot(floor, request.lot), request.call, [caller.login]))

    def enter_cards(self, tx: Transaction, request: api.EnterCardsRequest) -> api.Lot:
        floor = self._floors.trading(tx, request.session_id, LOT_SESSION_FORM_VOCAL)
        check_count(len(request.cards), "number of cards", 1, MAX_CARDS)
        logins = [_login_of(floor, card) for card in request.cards]
        return self._take(tx, floor, called_lot(floor, request.lot), request.call, logins)

    def _take(self, tx: Transaction, floor: Floor, lot: api.Lot, number: int, logins: Sequence[str]) -> api.Lot:
        call = lot.call
        if number != call.number:
            message = (
                f"Call {number} of lot {lot.lot} is not the present one, which is call {call.number} at {call.price}."
            )
            raise against_rules("PRICE_CHANGED", message, "BUCE 3.8.2")
        members = {bid.member for bid in floor.bids(lot.lot) if bid.call.number == number}
        takers = []
        for login in logins:
            try:
                takers.append(self._taker(floor, lot, login, members, tx.now))
            except Refusal as refusal:
                is_vocal = floor.record.form == LOT_SESSION_FORM_VOCAL
                raise refusal.about(f"Card {floor.traders[login].card}") if is_vocal else refusal from None
            members.add(floor.traders[login].member)

        if not call.acceptances:
            floor.end_bids(tx, lot.lot, "A later call was accepted")
        bids = [place_bid(tx, floor, lot, trader, terms, api.LOT_BID_KIND_ACCEPTANCE, call) for trader, terms in takers]
        lot = changed(lot, call=changed(call, acceptances=len(members)), best_price=call.price)
        return _knock_down(tx, floor, lot, bids[0]) if call.first_wins else floor.change_lot(tx, lot)

    def _taker(
        self, floor: Floor, lot: api.Lot, login: str, accepted: set[str], now: datetime
    ) -> tuple[api.LotTrader, LotTerms]:
        trader = self._bidders.registered(floor, login)
        self._bidders.check_may_bid(floor, lot, trader)
        if trader.member in accepted:
            raise against_rules("ALREADY_ACCEPTED", f"{trader.member} has accepted call {lot.call.number} already.")
        terms = changed(lot.terms, price=lot.call.price)
        return trader, self._bidders.checked_terms(floor, lot, trader.member, terms, now)

    def close(self, tx: Transaction, request: api.CloseLotRequest) -> api.Lot:
        """An acceptance binds: if nobody follows a rise, the first who accepted the price before it buys."""
        floor = self._floors.trading(tx, request.session_id, *CALLED_FORMS)
        lot = called_lot(floor, request.lot)
        standing = [bid for bid in floor.bids(lot.lot) if self._bidders.may_still_deal(lot, bid, tx.now)]
        if request.HasField("card"):
            floor.check_form(LOT_SESSION_FORM_VOCAL)
            login = _login_of(floor, request.card)
            if not (standing := [bid for bid in standing if bid.login == login]):
                message = f"Card {request.card} is not among those raised to the best price."
                raise against_rules("NOT_ALLOWED", message, "BUCE 3.9.7")
        elif len(standing) > 1 and lot.call.acceptances:
            message = f"{len(standing)} members have accepted {lot.call.price}; raise the price."
            raise against_rules("SEVERAL_ACCEPTED", message, "BUCE 3.9.3")
        return _knock_down(tx, floor, lot, standing[0] if standing else None)


def _knock_down(tx: Transaction, floor: Floor, lot: api.Lot, winner: api.LotBid | None) -> api.Lot:
    floor.change(tx, called_lot=None)
    if winner:
        return make_deal(tx, floor, lot, winner)
    return floor.clear_lot(tx, lot, api.LOT_STATUS_UNSOLD, NO_LONGER_ALLOWED)


def _lot_to_call(floor: Floor, request: api.CallLotRequest) -> api.Lot:
    """The lots of each bid come one after another, and the rest of a divided lot comes next."""
    present = floor.present_members()
    if request.HasField("lot"):
        lot = floor.lot(request.lot)
        if lot.owner not in present:
            raise against_rules("NOT_OPEN", f"No trader of the owner of lot {lot.lot} has registered.", "BUCE 3.4")
        if lot.status not in (api.LOT_STATUS_OPEN, api.LOT_STATUS_UNSOLD):
            raise not_open(lot)
        return lot
    if waiting := [lot for lot in floor.lots_that_are(api.LOT_STATUS_OPEN) if lot.owner in present]:
        return min(waiting, key=lambda lot: lot.filed_lot)
    if not floor.record.round:
        raise against_rules("NO_LOTS_LEFT", "No lot's owner has a registered trader yet.", "BUCE 3.9.1")
    raise against_rules("NO_LOTS_LEFT", "Every lot has been called; call an unsold one by number, or end the session.")


def _login_of(floor: Floor, card: int) -> str:
    if trader := next((trader for trader in floor.traders.values() if trader.card == card), None):
        return trader.login
    raise unknown("card", card)
