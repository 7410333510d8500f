"""What each caller sees of lots, bids and deals. Parties learn each other's names only from their deal."""

from typing import TypeVar

from google.protobuf.message import Message

from cornex.api.auctions.v1.lots_pb2 import LotDeal
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_reference.lot_terms import LEAVE_FIELDS
from cornex_runtime.commit.serialised import nesting
from cornex_runtime.identity.caller import Caller

M = TypeVar("M", bound=Message)
_in_update = nesting(api.LotUpdate, "lots")


def lot_view(caller: Caller, lot: api.Lot) -> api.Lot:
    if not caller.sees(lot.owner):
        lot = _without(lot, "owner", "filing_id")
        _clear(lot.terms, *LEAVE_FIELDS)
    return lot if caller.sees(lot.leader) else _without(lot, "leader")


def bid_view(caller: Caller, bid: api.LotBid) -> api.LotBid:
    return bid if caller.sees(bid.member) else _without(bid, "member", "login")


def deal_view(caller: Caller, deal: LotDeal) -> LotDeal:
    """In a reverse session the producer comes from the seller's own bid, and could tell who that is."""
    if not caller.sees(deal.seller, deal.buyer):
        deal = _without(deal, "seller", "buyer", "bid_id", "deletion_reason")
        _clear(deal.terms, "producer", "vat_security")
    return deal


class ShownLot:
    """A lot as one change left it. Each way to see it is serialised once, for all who see it so."""

    __slots__ = ("_leader", "_lot", "_views", "owner", "sequence")

    def __init__(self, lot: api.Lot) -> None:
        self.sequence, self.owner, self._leader = lot.sequence, lot.owner, lot.leader
        self._lot = lot
        self._views: dict[tuple[bool, bool], bytes] = {}

    def seen_by(self, caller: Caller) -> bytes:
        """A LotUpdate that has only this lot."""
        sight = caller.sees(self.owner), caller.sees(self._leader)
        if sight not in self._views:
            self._views[sight] = _in_update(lot_view(caller, self._lot).SerializeToString())
        return self._views[sight]


def _without(message: M, *fields: str) -> M:
    copy = type(message)()
    copy.CopyFrom(message)
    _clear(copy, *fields)
    return copy


def _clear(message: Message, *fields: str) -> None:
    for name in fields:
        message.ClearField(name)
