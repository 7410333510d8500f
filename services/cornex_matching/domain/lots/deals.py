"""Making the deals of a lot session, and deleting unlawful ones."""

from dataclasses import replace

from cornex_core.explanation import Explanation
from cornex_core.refusal import against_rules
from cornex_core.side import Side
from cornex_core.text import required
from cornex_matching.domain.lots.board import Board
from cornex_matching.domain.lots.context import LotContext
from cornex_matching.domain.lots.events import DealDeleted, DealMade
from cornex_matching.domain.lots.records import Bid, Deal, Form, Lot, LotStatus


def make_deal(board: Board, context: LotContext, lot: Lot, bid: Bid) -> Lot:
    """The lot is sold on the bid's terms, and its other bids end."""
    session = board.session
    buyer, seller = (bid.member, lot.owner) if session.bidders_side is Side.BUY else (lot.owner, bid.member)
    deal = Deal(
        deal_id=context.next_deal_id(),
        session_id=session.session_id,
        lot=lot.number,
        filed_lot=lot.filed_lot,
        bid_id=bid.bid_id,
        seller=seller,
        buyer=buyer,
        terms=bid.terms,
        cost=bid.cost,
        made_at=context.now,
    )
    if session.form is not Form.ELECTRONIC:
        seller_card = min(trader.card for trader in board.traders.values() if trader.member == seller)
        deal = replace(deal, seller_card=seller_card, buyer_card=board.traders[bid.login].card)
    board.award_bid(bid)
    board.end_bids(lot, Explanation("lot_bid.went_to_another"))
    board.record(DealMade(deal))
    sold = replace(lot, status=LotStatus.SOLD, window_ends_at=None, deal_id=deal.deal_id)
    return board.put_lot(replace(sold, best_price=bid.terms.price, leader=bid.member))


def delete_deal(board: Board, context: LotContext, deal: Deal, reason: str) -> Deal:
    """The deal stays on record with its reason, and the lot can be traded again (BUCE 3.7.17)."""
    required(reason, "reason")
    if deal.deleted_at:
        raise against_rules("ALREADY_DECIDED.deal_deleted", deal=deal.deal_id)
    deal = replace(deal, deleted_at=context.now, deletion_reason=reason)
    board.record(DealDeleted(deal))
    board.reset_lot(board.lots[deal.lot], LotStatus.OPEN)
    return deal
