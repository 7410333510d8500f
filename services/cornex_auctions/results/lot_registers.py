"""The bids and deals of lot sessions, in the same registers as those of mini sessions."""

from datetime import datetime

from cornex.api.auctions.v1 import registers_pb2 as api
from cornex.api.common.v1.common_pb2 import SIDE_SELL
from cornex.api.matching.v1 import lot_session_pb2
from cornex.api.matching.v1.events_pb2 import LotBidChanged, LotDealDeleted, LotDealMade
from cornex_auctions.records.reasons import reason_from
from cornex_auctions.results.register_rows import (
    OPPOSITE,
    agreement_row_of,
    annul_order,
    ended,
    enter_agreement,
    mark_annulled,
    save_order,
)
from cornex_auctions.store import order_register
from cornex_core.explanation import Explanation
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, enum_words, moment

_STATUSES = {
    lot_session_pb2.LOT_BID_STATUS_LIVE: api.REGISTERED_ORDER_STATUS_LIVE,
    lot_session_pb2.LOT_BID_STATUS_WON: api.REGISTERED_ORDER_STATUS_EXECUTED,
    lot_session_pb2.LOT_BID_STATUS_ENDED: api.REGISTERED_ORDER_STATUS_ANNULLED,
}


class LotRegisters:
    def __init__(self, directory: Directory, exchange: str) -> None:
        self._directory = directory
        self._exchange = exchange

    def bid_changed(self, tx: Transaction, event: LotBidChanged, at: datetime) -> None:
        """A bidder's row does not name the lot's owner."""
        bid, terms = event.bid, event.bid.terms
        commodity = self._directory.commodities[terms.commodity]
        direction = api.DIRECTION_SALE if bid.side == SIDE_SELL else api.DIRECTION_PURCHASE
        row = api.RegisteredOrder(
            order_id=bid.bid_id,
            exchange=self._exchange,
            lot_session_id=bid.session_id,
            lot=bid.lot,
            auction_type=OPPOSITE[direction],
            member=bid.member,
            member_name=self._directory.members[bid.member].name,
            member_id=bid.login,
            order_type=enum_words(lot_session_pb2.LotBidKind.DESCRIPTOR, bid.kind),
            registered_at=bid.placed_at,
            direction=direction,
            commodity_name=commodity.name,
            unit=commodity.unit,
            lots=1,
            quantity=terms.quantity,
            balance="0" if bid.status == lot_session_pb2.LOT_BID_STATUS_WON else terms.quantity,
            price=terms.price,
            value=bid.value,
            currency=terms.currency,
            status=_STATUSES[bid.status],
        )
        if bid.status != lot_session_pb2.LOT_BID_STATUS_LIVE:
            row = ended(row, at, reason_from(bid.status_reason, bid.status_explanation))
        save_order(tx, self._directory.lots.schedule.date_of(moment(bid.placed_at)), row)

    def deal_made(self, tx: Transaction, event: LotDealMade, _: datetime) -> None:
        deal, members = event.deal, self._directory.members
        (bid,) = tx.records(order_register, api.RegisteredOrder, order_register.c.order_id == deal.bid_id)
        owner = deal.buyer if bid.member == deal.seller else deal.seller
        winners = changed(
            agreement_row_of(bid),
            agreement_id=deal.deal_id,
            date=self._directory.lots.schedule.date_of(moment(deal.made_at)).isoformat(),
            registered_at=deal.made_at,
            basis=deal.terms.delivery_basis,
            counterparty=owner,
            counterparty_name=members[owner].name,
            lot_session_id=bid.lot_session_id,
            lot=bid.lot,
            lots=bid.lots,
            quantity=bid.quantity,
            price=bid.price,
            value=bid.value,
            currency=bid.currency,
        )
        owners = changed(
            winners,
            member=owner,
            member_name=members[owner].name,
            member_id=owner,
            direction=bid.auction_type,
            counterparty=bid.member,
            counterparty_name=bid.member_name,
        )
        enter_agreement(tx, owners, winners)

    def deal_deleted(self, tx: Transaction, event: LotDealDeleted, at: datetime) -> None:
        mark_annulled(tx, event.deal.deal_id, moment(event.deal.deleted_at))
        day = self._directory.lots.schedule.date_of(moment(event.deal.made_at))
        annul_order(tx, day, event.deal.bid_id, Explanation("register_note.deal_deleted"), at)
