"""Making the deals of lot sessions, and deleting unlawful ones."""

from cornex.api.auctions.v1.lots_pb2 import LOT_SESSION_FORM_ELECTRONIC, LotDeal
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex.api.matching.v1.events_pb2 import LotDealDeleted, LotDealMade
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules
from cornex_core.side import Side
from cornex_core.text import required
from cornex_matching.lots.floor import Floor, Floors
from cornex_matching.store import lot_deals
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, timestamp


def make_deal(tx: Transaction, floor: Floor, lot: api.Lot, bid: api.LotBid) -> api.Lot:
    """Deals are numbered along with the agreements of mini sessions, because they share a register."""
    buyer, seller = (bid.member, lot.owner) if floor.bidders_side is Side.BUY else (lot.owner, bid.member)
    deal = LotDeal(
        deal_id=tx.next_number("agreement"),
        session_id=floor.session_id,
        lot=lot.lot,
        filed_lot=lot.filed_lot,
        terms=bid.terms,
        value=bid.value,
        seller=seller,
        buyer=buyer,
        bid_id=bid.bid_id,
        made_at=timestamp(tx.now),
    )
    if floor.record.form != LOT_SESSION_FORM_ELECTRONIC:
        deal.seller_card = min(trader.card for trader in floor.traders.values() if trader.member == seller)
        deal.buyer_card = floor.traders[bid.login].card
    floor.end_bid(tx, bid, None)
    floor.end_bids(tx, lot.lot, "The lot went to another")
    _save(tx, deal)
    tx.emit(LotDealMade(deal=deal))
    return floor.change_lot(
        tx,
        lot,
        status=api.LOT_STATUS_SOLD,
        best_price=bid.terms.price,
        leader=bid.member,
        window_ends_at=None,
        deal_id=deal.deal_id,
    )


def delete_deal(tx: Transaction, floors: Floors, request: api.DeleteLotDealRequest) -> LotDeal:
    """The deal stays on record with its reason, and the lot can be traded again (BUCE 3.7.17)."""
    if not (deal := tx.record(lot_deals, LotDeal, request.deal_id)):
        raise unknown("deal", request.deal_id)
    floor, reason = floors.find(tx, deal.session_id), required(request.reason, "reason")
    if deal.HasField("deleted_at"):
        raise against_rules("ALREADY_DECIDED", f"Deal {deal.deal_id} has been deleted already.")
    deal = changed(deal, deleted_at=timestamp(tx.now), deletion_reason=reason)
    _save(tx, deal)
    tx.emit(LotDealDeleted(deal=deal))
    floor.clear_lot(tx, floor.lots[deal.lot], api.LOT_STATUS_OPEN, reason)
    return deal


def _save(tx: Transaction, deal: LotDeal) -> None:
    found_by = {"session_id": deal.session_id, "seller": deal.seller, "buyer": deal.buyer}
    tx.put(lot_deals, deal_id=deal.deal_id, record=deal.SerializeToString(), **found_by)
