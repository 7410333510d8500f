"""What each caller sees of lots, bids and deals. Parties learn each other's names only from their deal."""

from itertools import takewhile

from cornex.api.auctions.v1.lots_pb2 import LotDeal
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_matching.lots.floor import Floor, Floors
from cornex_matching.store import lots
from cornex_reference.lot_checks import without_leave
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import changed

# So many fit one message, even with the longest texts.
LOTS_PER_UPDATE = 250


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


def update_after(tx: Transaction, floors: Floors, caller: Caller, session_id: int, after: int) -> api.LotUpdate:
    """The lots that have changed, oldest change first, so that the update's sequence is a place to resume from."""
    session = floors.record_of(tx, session_id)
    if floor := floors.live.get(session_id):
        newer = [*takewhile(lambda lot: lot.sequence > after, reversed(floor.lots.values()))]
        shown = [_shared_view(floor, caller, lot) for lot in reversed(newer[-LOTS_PER_UPDATE:])]
    else:
        query = lots.select().where(lots.c.session_id == session_id, lots.c.sequence > after)
        rows = tx.rows(query.order_by(lots.c.sequence).limit(LOTS_PER_UPDATE))
        shown = [lot_view(caller, api.Lot.FromString(row.record)) for row in rows]
    return api.LotUpdate(sequence=shown[-1].sequence if shown else after, session=session, lots=shown)


def _shared_view(floor: Floor, caller: Caller, lot: api.Lot) -> api.Lot:
    """All who have no part in a lot see the same, so it is worked out once."""
    if caller.sees(lot.owner, lot.leader):
        return lot_view(caller, lot)
    if lot.lot not in floor.anonymous:
        floor.anonymous[lot.lot] = lot_view(caller, lot)
    return floor.anonymous[lot.lot]
