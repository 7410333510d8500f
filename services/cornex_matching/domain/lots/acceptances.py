"""Buyers accept the price that the Makler has called, and the Makler closes the lot (BUCE 3.8.2, 3.9.3 to 3.9.7).

A called lot's live bids are always the acceptances of the best price that anyone has accepted.
"""

from collections.abc import Sequence
from dataclasses import replace

from cornex_core.exact import check_count
from cornex_core.explanation import Explanation
from cornex_core.lot_numbers import as_sum
from cornex_core.lot_terms import LotTerms
from cornex_core.refusal import Refusal, against_rules
from cornex_matching.domain.lots.bidders import NO_LONGER_ALLOWED, check_may_bid, deal_terms, enter_bid, may_still_deal
from cornex_matching.domain.lots.board import Board
from cornex_matching.domain.lots.calls import CALLED_FORMS, called_lot
from cornex_matching.domain.lots.context import LotContext
from cornex_matching.domain.lots.deals import make_deal
from cornex_matching.domain.lots.records import Bid, BidKind, Call, Form, Lot, LotStatus, Trader
from cornex_matching.domain.lots.registration import registered_trader

MAX_CARDS = 1000


def accept_call(board: Board, context: LotContext, login: str, number: int, call_number: int) -> Lot:
    """In a mixed session each buyer accepts from its own workstation."""
    board.check_may_trade(Form.MIXED)
    lot, call = _present_call(board, number, call_number)
    taker = _checked_taker(board, context, lot, call, login, _accepted_by(board, lot, call))
    return _enter_acceptances(board, context, lot, call, [taker])


def enter_cards(board: Board, context: LotContext, number: int, call_number: int, cards: Sequence[int]) -> Lot:
    """In a vocal session the Makler enters the cards in the order in which they were raised: all, or none."""
    board.check_may_trade(Form.VOCAL)
    check_count(len(cards), "number of cards", 1, MAX_CARDS)
    holders = [board.holder_of(card) for card in cards]
    lot, call = _present_call(board, number, call_number)
    members, takers = _accepted_by(board, lot, call), []
    for holder in holders:
        try:
            takers.append(_checked_taker(board, context, lot, call, holder.login, members))
        except Refusal as refusal:
            raise refusal.about(Explanation("lot_session.card", card=holder.card)) from None
        members.add(holder.member)
    return _enter_acceptances(board, context, lot, call, takers)


def close_lot(board: Board, context: LotContext, number: int, card: int | None = None) -> Lot:
    """An acceptance binds: if nobody follows a rise, the first who accepted the price before it buys.

    In a vocal session a `card` settles a dispute among those who accepted the best price.
    """
    board.check_may_trade(*CALLED_FORMS)
    lot, call = called_lot(board, number)
    standing = [bid for bid in board.bids(lot) if may_still_deal(board, context, lot, bid)]
    if card is not None:
        board.check_form(Form.VOCAL)
        login = board.holder_of(card).login
        if not (standing := [bid for bid in standing if bid.login == login]):
            raise against_rules("NOT_ALLOWED.card_not_raised", "BUCE 3.9.7", card=card)
    elif len(standing) > 1 and call.acceptances:
        raise against_rules("SEVERAL_ACCEPTED", "BUCE 3.9.3", members=len(standing), price=as_sum(call.ask.price))
    return _knock_down(board, context, lot, standing[0] if standing else None)


def _present_call(board: Board, number: int, call_number: int) -> tuple[Lot, Call]:
    """An acceptance names its call, so that no other price can be accepted by mistake."""
    lot, call = called_lot(board, number)
    if call_number != call.number:
        price = as_sum(call.ask.price)
        raise against_rules(
            "PRICE_CHANGED", "BUCE 3.8.2", call=call_number, lot=number, present=call.number, price=price
        )
    return lot, call


def _accepted_by(board: Board, lot: Lot, call: Call) -> set[str]:
    return {bid.member for bid in board.bids(lot) if bid.call and bid.call.number == call.number}


def _checked_taker(
    board: Board, context: LotContext, lot: Lot, call: Call, login: str, accepted_by: set[str]
) -> tuple[Trader, LotTerms]:
    trader = registered_trader(board, context, login)
    check_may_bid(board, context, lot, trader)
    if trader.member in accepted_by:
        raise against_rules("ALREADY_ACCEPTED.call", member=trader.member, call=call.number)
    return trader, deal_terms(board, context.market, lot, trader.member, lot.terms.at_price(call.ask.price))


def _enter_acceptances(
    board: Board, context: LotContext, lot: Lot, call: Call, takers: Sequence[tuple[Trader, LotTerms]]
) -> Lot:
    if not call.acceptances:
        board.end_bids(lot, Explanation("lot_bid.later_call_accepted"))
    bids = [enter_bid(board, context, lot, trader, terms, BidKind.ACCEPTANCE, call) for trader, terms in takers]
    lot = replace(lot, call=replace(call, acceptances=call.acceptances + len(bids)), best_price=call.ask.price)
    return _knock_down(board, context, lot, bids[0]) if call.first_wins else board.put_lot(lot)


def _knock_down(board: Board, context: LotContext, lot: Lot, winner: Bid | None) -> Lot:
    board.put_session(replace(board.session, called_lot=None))
    if winner:
        return make_deal(board, context, lot, winner)
    return board.clear_lot(lot, LotStatus.UNSOLD, NO_LONGER_ALLOWED)
