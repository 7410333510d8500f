"""Bids and counter-bids in an electronic session (BUCE 3.7.6 to 3.7.10)."""

from dataclasses import replace
from fractions import Fraction

from cornex_core.explanation import Explanation
from cornex_core.lot_numbers import as_sum, check_lot_price
from cornex_core.refusal import against_rules, invalid
from cornex_core.side import Side
from cornex_matching.domain.lots.bidders import check_may_bid, deal_terms, enter_bid
from cornex_matching.domain.lots.board import Board, not_open
from cornex_matching.domain.lots.context import LotContext
from cornex_matching.domain.lots.ladder import Ladder
from cornex_matching.domain.lots.records import Bid, BidKind, Form, LotStatus, PeriodKind
from cornex_matching.domain.lots.registration import registered_trader
from cornex_matching.domain.lots.term_changes import TermChanges, as_countered, check_not_grown
from cornex_matching.domain.lots.windows import start_window


def bid_on_lot(board: Board, context: LotContext, login: str, number: int, price: Fraction | None = None) -> Bid:
    """Take the lead on the owner's terms, by default at the next price. Each bid starts the lot's window afresh.

    After a period's set length, only a lot whose window is running takes bids (BUCE 3.7.9).
    """
    board.check_may_trade(Form.ELECTRONIC)
    lot, trader = board.lot(number), registered_trader(board, context, login)
    leading = lot.best_price if lot.status is LotStatus.BIDDING else None
    if leading is None and lot.status is not LotStatus.OPEN:
        raise not_open(lot)
    if leading is None and not board.is_within(context.now, PeriodKind.AUCTION, PeriodKind.FINAL):
        raise against_rules("NOT_OPEN.first_bid", "BUCE 3.7.5")
    check_may_bid(board, context, lot, trader)
    if leading is not None and lot.leader == trader.member and price is None:
        raise against_rules("ALREADY_LEADING", member=trader.member, lot=number, price=as_sum(leading))
    ladder = Ladder(board.session.bidders_side, lot.terms.price, lot.terms.price_step, leading)
    price = ladder.next_price if price is None else price
    ladder.check(price)
    check_lot_price(as_sum(price))
    terms = deal_terms(board, context.market, lot, trader.member, lot.terms.at_price(price))

    board.end_bids(lot, Explanation("lot_bid.owners_terms_taken" if leading is None else "lot_bid.outbid"))
    bid = enter_bid(board, context, lot, trader, terms, BidKind.BID)
    start_window(board, context, replace(lot, best_price=price, leader=trader.member, counter_bids=0))
    return bid


def file_counter_bid(board: Board, context: LotContext, login: str, number: int, changes: TermChanges) -> Bid:
    """Ask for other terms, on a lot that has had no bid. A member's later counter-bid amends its earlier one."""
    board.check_may_trade(Form.ELECTRONIC)
    lot, trader = board.lot(number), registered_trader(board, context, login)
    if not board.is_within(context.now, PeriodKind.AUCTION):
        raise against_rules("NOT_OPEN.counter_bid", "BUCE 3.7.10")
    if lot.status in (LotStatus.BIDDING, LotStatus.SOLD):
        raise against_rules("LOT_HAS_BID.on_owners_terms", "BUCE 3.7.10", lot=number)
    if lot.status is not LotStatus.OPEN:
        raise not_open(lot)
    check_may_bid(board, context, lot, trader)
    earlier = next((bid for bid in board.bids(lot) if bid.member == trader.member), None)
    terms = changes.applied_to(as_countered(lot.terms, earlier.terms) if earlier else lot.terms)
    check_not_grown(lot, terms)
    if terms == lot.terms or not changes:
        raise invalid("MISSING_FIELD.counter_bid")
    # The owner will read the counter-bid, so it does not get the origin that could tell who the seller is.
    deal_terms(board, context.market, lot, trader.member, terms)

    if earlier:
        board.end_bid(earlier, Explanation("lot_bid.countered_again"))
    bid = enter_bid(board, context, lot, trader, terms.without_leave(), BidKind.COUNTER)
    board.put_lot(replace(lot, counter_bids=len(board.bids(lot))))
    return bid


def place_in_queue(bidders_side: Side, price: Fraction, bid_id: int) -> tuple[Fraction, int]:
    """Sorts a lot's counter-bids: the best price for its owner first, and then the earliest (BUCE 3.7.10)."""
    return -bidders_side * price, bid_id
