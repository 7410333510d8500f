"""In a mixed or vocal session the Makler calls one lot after another, and moves its price (BUCE 3.8, 3.9)."""

from dataclasses import dataclass, replace
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction

from cornex_core.exact import KOPECKS_PER_ROUBLE, check_count
from cornex_core.explanation import Money
from cornex_core.lot_market import LotMarket
from cornex_core.lot_numbers import as_sum, check_lot_price
from cornex_core.refusal import against_rules, invalid
from cornex_matching.domain.lots.ask import Ask
from cornex_matching.domain.lots.board import Board, not_open
from cornex_matching.domain.lots.context import LotContext
from cornex_matching.domain.lots.control import open_if_waiting
from cornex_matching.domain.lots.records import Call, Form, Lot, LotStatus
from cornex_matching.domain.lots.term_changes import TermChanges, check_not_grown, split_off

CALLED_FORMS = (Form.MIXED, Form.VOCAL)
MAX_STEPS = 1_000_000


class Way(IntEnum):
    UP = 1
    DOWN = -1


@dataclass(frozen=True)
class Move:
    """The Makler's change to the price of a called lot.

    By so many price steps for each unit, or else by an amount for the whole lot (BUCE 3.8.5).
    """

    way: Way
    by: int | Money = 1

    def applied_to(self, ask: Ask, price_step: Fraction) -> Ask:
        if isinstance(self.by, Money):
            return ask.by_amount(self.way * Fraction(self.by.minor_units, KOPECKS_PER_ROUBLE))
        return ask.by_steps(self.way * check_count(self.by, "number of steps", 1, MAX_STEPS) * price_step)


def call_lot(board: Board, context: LotContext, number: int | None = None) -> Lot:
    """Call a lot at its starting price: by default the next one. The first call opens the session."""
    board.check_may_trade(*CALLED_FORMS)
    if board.session.called_lot:
        raise against_rules("OUT_OF_ORDER.lot_called", "BUCE 3.8.1", lot=board.session.called_lot)
    lot = _next_lot(board) if number is None else _named_lot(board, number)
    call = _next_call(lot, Ask(lot.terms.quantity, lot.terms.price), first_wins=False)
    open_if_waiting(board, context)
    board.put_session(replace(board.session, called_lot=lot.number))
    return board.put_lot(replace(lot, status=LotStatus.CALLED, call=call))


def _named_lot(board: Board, number: int) -> Lot:
    """A lot that found no buyer may be called again."""
    lot = board.lot(number)
    if lot.owner not in board.present_members():
        raise against_rules("NOT_OPEN.lot_owner_absent", "BUCE 3.4", lot=number)
    if lot.status not in (LotStatus.OPEN, LotStatus.UNSOLD):
        raise not_open(lot)
    return lot


def _next_lot(board: Board) -> Lot:
    """Lots come in the order of their filing, and the rest of a divided lot comes next."""
    present = board.present_members()
    if waiting := [lot for lot in board.lots_that_are(LotStatus.OPEN) if lot.owner in present]:
        return min(waiting, key=lambda lot: lot.filed_lot)
    if not board.session.round:
        raise against_rules("NO_LOTS_LEFT.no_owner_present", "BUCE 3.9.1")
    raise against_rules("NO_LOTS_LEFT.all_called")


def called_lot(board: Board, number: int) -> tuple[Lot, Call]:
    """The lot that is being auctioned, with what is now asked for it."""
    lot = board.lot(number)
    if lot.status is LotStatus.OPEN:
        raise against_rules("NOT_OPEN.lot_not_called", "BUCE 3.8.1", lot=number)
    if lot.status is not LotStatus.CALLED or not lot.call:
        raise not_open(lot)
    return lot, lot.call


def move_price(board: Board, context: LotContext, number: int, move: Move) -> Lot:
    """Several takers drive the price up. With none it comes down, and then the first to accept wins."""
    board.check_may_trade(*CALLED_FORMS)
    lot, present = called_lot(board, number)
    call = _next_call(lot, move.applied_to(present.ask, lot.terms.price_step), first_wins=move.way is Way.DOWN)
    if move.way is Way.DOWN:
        _check_lowering(board, context.market, lot, call.ask)
    elif present.acceptances < 2:
        price = as_sum(present.ask.price)
        raise against_rules("NOT_ALLOWED.rise", "BUCE 3.9.3", acceptances=present.acceptances, price=price)
    return board.put_lot(replace(lot, call=call))


def _check_lowering(board: Board, market: LotMarket, lot: Lot, ask: Ask) -> None:
    """Never below a price that was accepted, the seller's leave, or the commodity's floor."""
    price, leave = as_sum(ask.price), lot.terms.leave
    accepted = next((bid.call.ask for bid in board.bids(lot) if bid.call), None)
    if accepted and ask.exact_price < accepted.exact_price:
        raise against_rules("NOT_ALLOWED.below_accepted", "BUCE 3.8.3", price=price, accepted=as_sum(accepted.price))
    lowest = (leave.lowest_price or Decimal(0)) if leave.may_lower else as_sum(lot.terms.price)
    if ask.exact_price < Fraction(lowest):
        raise against_rules("NO_LEAVE.to_lower", "BUCE 3.8.4", price=price, lowest=lowest)
    market.check_floor(lot.terms.at_price(ask.exact_price))


def divide_lot(board: Board, context: LotContext, number: int, quantity: Decimal) -> tuple[Lot, Lot | None]:
    """The part is called at the price reached by steps, and the rest keeps the starting price (BUCE 3.8.6)."""
    board.check_may_trade(*CALLED_FORMS)
    lot, present = called_lot(board, number)
    if not lot.terms.leave.may_divide:
        raise against_rules("NO_LEAVE.to_divide", "BUCE 3.8.6", lot=number)
    if board.bids(lot):
        raise against_rules("LOT_HAS_BID.accepted_whole", "BUCE 3.8.3", lot=number)
    terms = TermChanges(quantity=quantity).applied_to(lot.terms)
    check_not_grown(lot, terms)
    if terms == lot.terms:
        raise invalid("OUT_OF_BOUNDS.part_of_lot", quantity=terms.quantity)
    call = _next_call(lot, Ask(terms.quantity, present.ask.step_price), present.first_wins)
    rest = split_off(board, context.market.rules, lot, terms)
    return board.put_lot(replace(lot, terms=terms, call=call)), rest


def _next_call(lot: Lot, ask: Ask, first_wins: bool) -> Call:
    check_lot_price(as_sum(ask.price))
    return Call(lot.call.number + 1 if lot.call else 1, ask, first_wins)
