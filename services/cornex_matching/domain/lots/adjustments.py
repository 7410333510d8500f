"""An owner's changes to its lots in an electronic session (BUCE 3.7.4, 3.7.11 to 3.7.14)."""

from dataclasses import replace
from decimal import Decimal

from cornex_core.explanation import Explanation
from cornex_core.lot_market import LotMarket
from cornex_core.lot_terms import LotTerms
from cornex_core.refusal import against_rules, invalid, unknown
from cornex_core.side import Side
from cornex_matching.domain.lots.board import Board, not_open
from cornex_matching.domain.lots.context import Actor, LotContext
from cornex_matching.domain.lots.records import Bid, Form, Lot, LotStatus, PeriodKind
from cornex_matching.domain.lots.registration import check_acts_for_owner, registered_trader
from cornex_matching.domain.lots.term_changes import TermChanges, as_countered, check_not_grown, split_off


def adjust_lot(
    board: Board,
    context: LotContext,
    actor: Actor,
    number: int,
    changes: TermChanges,
    counter_bid_id: int | None = None,
) -> tuple[Lot, Lot | None]:
    """Change a lot's terms, or adopt those of a counter-bid. The deal still needs a bid in the next period.

    Returns the lot, and the new lot that holds what was cut from it.
    """
    board.check_may_trade(Form.ELECTRONIC)
    lot = board.lot(number)
    check_acts_for_owner(actor, lot)
    registered_trader(board, context, actor.login)
    if not board.is_within(context.now, PeriodKind.PRE_AUCTION, PeriodKind.ADJUSTMENT):
        raise against_rules("NOT_OPEN.adjustment", "BUCE 3.7.11")
    if lot.status is not LotStatus.OPEN:
        raise not_open(lot)
    if (counter_bid_id is not None) == bool(changes):
        raise invalid("MISSING_FIELD.adjustment")
    adopted = None if counter_bid_id is None else _counter_bid(board, lot, counter_bid_id)
    # The rules bar only an increase. A cut to nothing moves all the goods to the new lot.
    terms = as_countered(lot.terms, adopted.terms) if adopted else changes.applied_to(lot.terms, Decimal(0))
    check_not_grown(lot, terms)
    _check_terms(board, context.market, lot, terms)

    rest = split_off(board, context.market.rules, lot, terms)
    if adopted:
        board.end_bid(adopted, Explanation("lot_bid.adopted"))
    return board.put_lot(replace(lot, terms=terms, counter_bids=len(board.bids(lot)))), rest


def _counter_bid(board: Board, lot: Lot, bid_id: int) -> Bid:
    if bid := next((bid for bid in board.bids(lot) if bid.bid_id == bid_id), None):
        return bid
    raise unknown("counter-bid", bid_id, "live")


def _check_terms(board: Board, market: LotMarket, lot: Lot, terms: LotTerms) -> None:
    period = board.session.period
    if period and period.kind is PeriodKind.PRE_AUCTION:
        if period.prices_fixed:
            raise against_rules("NOT_ALLOWED.prices_fixed", "BUCE 3.7.4")
        if terms.at_price(lot.terms.price) != lot.terms:
            raise against_rules("NOT_ALLOWED.only_price", "BUCE 3.7.4")
        market.check_corridor(terms)
    market.check_floor(terms)
    if board.session.bidders_side is Side.BUY:
        market.check_seller(terms)
