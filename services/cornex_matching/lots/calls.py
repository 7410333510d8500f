"""Changes to what the Makler asks for the called lot, and the seller's leave for them (BUCE 3.8.4 to 3.8.6)."""

from fractions import Fraction

from cornex.api.auctions.v1.lots_pb2 import LOT_SESSION_FORM_MIXED, LOT_SESSION_FORM_VOCAL, LotTerms
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_core.exact import KOPECKS_PER_ROUBLE, check_count, parse_roubles
from cornex_core.lot_numbers import parse_lot_price, sum_text
from cornex_core.refusal_text import against_rules, invalid
from cornex_matching.domain.lot_call import Ask
from cornex_matching.lots.adjustments import Adjustments, check_owner
from cornex_matching.lots.bidders import Bidders
from cornex_matching.lots.floor import Floor, Floors, not_open
from cornex_matching.lots.term_changes import terms_after
from cornex_matching.lots.views import lot_view
from cornex_reference.lot_checks import LotChecks, check_leave
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.rpc.stated_fields import stated_fields
from cornex_runtime.wire import changed

CALLED_FORMS = (LOT_SESSION_FORM_MIXED, LOT_SESSION_FORM_VOCAL)
MAX_STEPS = 1_000_000
_SIGNS = {api.PRICE_MOVE_UP: 1, api.PRICE_MOVE_DOWN: -1}


def called_lot(floor: Floor, number: int) -> api.Lot:
    if (lot := floor.lot(number)).status == api.LOT_STATUS_OPEN:
        raise against_rules("NOT_OPEN", f"The Makler has not called lot {number}.", "BUCE 3.8.1")
    if lot.status != api.LOT_STATUS_CALLED:
        raise not_open(lot)
    return lot


def next_call(lot: api.Lot, ask: Ask, first_wins: bool) -> api.LotCall:
    return api.LotCall(
        number=lot.call.number + 1,
        price=sum_text(parse_lot_price(sum_text(ask.price))),
        value=sum_text(ask.cost),
        step_price=sum_text(ask.step_price),
        amount=sum_text(ask.amount),
        first_wins=first_wins,
    )


def _ask_of(lot: api.Lot, call: api.LotCall) -> Ask:
    return Ask(Fraction(lot.terms.quantity), Fraction(call.step_price), Fraction(call.amount))


class Calls:
    def __init__(self, floors: Floors, bidders: Bidders, adjustments: Adjustments, checks: LotChecks) -> None:
        self._floors = floors
        self._bidders = bidders
        self._adjustments = adjustments
        self._checks = checks

    def move_price(self, tx: Transaction, request: api.MoveLotPriceRequest) -> api.Lot:
        """Several takers drive the price up. With none it comes down, and then the first to accept wins."""
        floor = self._floors.trading(tx, request.session_id, *CALLED_FORMS)
        lot = called_lot(floor, request.lot)
        ask, is_down = _moved(lot, request), request.move == api.PRICE_MOVE_DOWN
        call = next_call(lot, ask, first_wins=is_down)
        if is_down:
            self._check_lowering(tx, floor, lot, ask)
        elif lot.call.acceptances < 2:
            message = f"The price rises when several accept it; {lot.call.acceptances} accepted {lot.call.price}."
            raise against_rules("NOT_ALLOWED", message, "BUCE 3.9.3")
        return floor.change_lot(tx, lot, call=call)

    def _check_lowering(self, tx: Transaction, floor: Floor, lot: api.Lot, ask: Ask) -> None:
        terms, price = lot.terms, sum_text(ask.price)
        for bid in floor.bids(lot.lot)[:1]:
            if ask.exact_price < _ask_of(lot, bid.call).exact_price:
                message = f"The price would be {price}, but {bid.call.price} has been accepted; close the lot."
                raise against_rules("NOT_ALLOWED", message, "BUCE 3.8.3")
        least = (terms.lowest_price or "0") if terms.may_lower else terms.price
        if ask.exact_price < Fraction(least):
            message = f"The price would be {price}; the seller has given no leave to go below {least}."
            raise against_rules("NO_LEAVE", message, "BUCE 3.8.4")
        self._checks.check_floor(terms, ask.exact_price, tx.now)

    def divide(self, tx: Transaction, request: api.DivideLotRequest) -> api.LotAdjustment:
        """The part is called at the price reached, and the rest keeps the starting price."""
        floor = self._floors.trading(tx, request.session_id, *CALLED_FORMS)
        lot = called_lot(floor, request.lot)
        if not lot.terms.may_divide:
            raise against_rules("NO_LEAVE", f"The seller has given no leave to divide lot {lot.lot}.", "BUCE 3.8.6")
        if floor.bids(lot.lot):
            raise against_rules("LOT_HAS_BID", f"The whole of lot {lot.lot} has been accepted.", "BUCE 3.8.3")
        if (terms := terms_after(lot, request)) == lot.terms:
            raise invalid("OUT_OF_BOUNDS", f"The quantity that stays must be less than the lot's, {terms.quantity}.")
        call = next_call(lot, Ask(Fraction(terms.quantity), Fraction(lot.call.step_price)), lot.call.first_wins)
        rest = self._adjustments.split_off(tx, floor, lot, terms)
        return api.LotAdjustment(lot=floor.change_lot(tx, lot, terms=terms, call=call), rest=rest)

    def give_leave(self, tx: Transaction, caller: Caller, request: api.GiveLotLeaveRequest) -> api.Lot:
        """A price that has been called already stands."""
        floor = self._floors.find(tx, request.session_id)
        floor.check_form(*([LOT_SESSION_FORM_VOCAL] if caller.is_staff else CALLED_FORMS))
        lot = floor.lot(request.lot)
        check_owner(caller, lot)
        if not caller.is_staff:
            self._bidders.registered(floor, caller.login)
        if lot.status in (api.LOT_STATUS_SOLD, api.LOT_STATUS_REMOVED):
            raise not_open(lot)
        return lot_view(caller, floor.change_lot(tx, lot, caller.login, terms=_with_leave(lot, request)))


def _with_leave(lot: api.Lot, request: api.GiveLotLeaveRequest) -> LotTerms:
    if not (stated := stated_fields(request, "session_id", "lot")):
        raise invalid("MISSING_FIELD", "Give may_lower, lowest_price or may_divide, or name one of them in clear.")
    if "may_lower" in stated and not request.may_lower:
        stated.setdefault("lowest_price", None)
    terms = changed(lot.terms, **stated)
    check_leave(terms)
    return terms


def _moved(lot: api.Lot, request: api.MoveLotPriceRequest) -> Ask:
    if request.move not in _SIGNS or (request.HasField("steps") and request.HasField("amount")):
        raise invalid("BAD_MOVE", "The move must be up or down, and either by steps or by an amount.")
    ask, sign = _ask_of(lot, lot.call), _SIGNS[request.move]
    if request.HasField("amount"):
        kopecks = parse_roubles(request.amount, "amount", "0.01", "1000000000000")
        return ask.by_amount(sign * Fraction(kopecks, KOPECKS_PER_ROUBLE))
    steps = check_count(request.steps if request.HasField("steps") else 1, "number of steps", 1, MAX_STEPS)
    return ask.by_steps(sign * steps * Fraction(lot.terms.price_step))
