"""What each caller sees of lots, bids and deals. Parties learn each other's names only from their deal."""

from cornex.api.auctions.v1.lots_pb2 import LotDeal
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_reference.lot_terms import without_leave
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import changed


def lot_view(caller: Caller, lot: api.Lot) -> api.Lot:
    if not caller.sees(lot.owner):
        lot = changed(lot, owner=None, filing_id=None, terms=without_leave(lot.terms))
    return lot if caller.sees(lot.leader) else changed(lot, leader=None)


def bid_view(caller: Caller, bid: api.LotBid) -> api.LotBid:
    return bid if caller.sees(bid.member) else changed(bid, member=None, login=None)


def deal_view(caller: Caller, deal: LotDeal) -> LotDeal:
    """In a reverse session the producer comes from the seller's own bid, and could tell who that is."""
    if caller.sees(deal.seller, deal.buyer):
        return deal
    terms = changed(deal.terms, producer=None, vat_security=None)
    return changed(deal, seller=None, buyer=None, bid_id=None, deletion_reason=None, terms=terms)
