"""The registers of orders and agreements (NAMEX 4.4, 4.7), written from the events of mini sessions."""

from datetime import datetime
from fractions import Fraction

from cornex.api.auctions.v1 import registers_pb2 as api
from cornex.api.fees.v1.events_pb2 import AuctionFeesFixed
from cornex.api.matching.v1 import mini_session_pb2
from cornex.api.matching.v1.events_pb2 import AgreementAnnulled, AgreementMade, AuctionOrderChanged, AuctionOrderRefused
from cornex_auctions.domain.proposals.entry import Entry
from cornex_auctions.proposals.entries import find_entry
from cornex_auctions.records.queries import stored_record
from cornex_auctions.records.reasons import reason_from
from cornex_auctions.results.extract_issuing import review_extracts
from cornex_auctions.results.register_rows import (
    OPPOSITE,
    agreement_row_of,
    annul_order,
    ended,
    enter_agreement,
    enter_fees,
    save_order,
)
from cornex_auctions.store import filed_orders, order_register
from cornex_core.auction_failures import AGREEMENT_ANNULLED
from cornex_core.exact import decimal_text
from cornex_core.side import Side
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, moment

_STATUSES = {
    mini_session_pb2.AUCTION_ORDER_STATUS_LIVE: api.REGISTERED_ORDER_STATUS_LIVE,
    mini_session_pb2.AUCTION_ORDER_STATUS_IMPROVED: api.REGISTERED_ORDER_STATUS_ANNULLED,
    mini_session_pb2.AUCTION_ORDER_STATUS_EXECUTED: api.REGISTERED_ORDER_STATUS_EXECUTED,
    mini_session_pb2.AUCTION_ORDER_STATUS_PARTLY_EXECUTED: api.REGISTERED_ORDER_STATUS_PARTLY_EXECUTED,
    mini_session_pb2.AUCTION_ORDER_STATUS_ANNULLED: api.REGISTERED_ORDER_STATUS_ANNULLED,
}


class Registers:
    def __init__(self, directory: Directory, exchange: str) -> None:
        self._directory = directory
        self._exchange = exchange

    def order_refused(self, tx: Transaction, event: AuctionOrderRefused, _: datetime) -> None:
        self._file(tx, event.order)

    def order_changed(self, tx: Transaction, event: AuctionOrderChanged, at: datetime) -> None:
        order, auction = event.order, find_entry(tx, event.order.auction_id)
        status = _STATUSES[order.status]
        balance = (order.lots - order.filled_lots) * Fraction(auction.terms.lot_size)
        row = changed(self._bidders_row(tx, auction, order, event.login), status=status, balance=decimal_text(balance))
        if status != api.REGISTERED_ORDER_STATUS_LIVE:
            row = ended(row, at, reason_from(order.annulment_reason, order.annulment_explanation))
        save_order(tx, auction.day, row)

    def _bidders_row(
        self, tx: Transaction, auction: Entry, order: mini_session_pb2.AuctionOrder, login: str
    ) -> api.RegisteredOrder:
        """A bidder's order is addressed to all the auction's clients (NAMEX 3.6.2, 3.7.2)."""
        if row := stored_record(tx, order_register, api.RegisteredOrder, order.order_id):
            return row
        terms, commodity = auction.terms, self._directory.commodities[auction.terms.commodity]
        clients, quantity = auction.clients, order.lots * Fraction(terms.lot_size)
        names = [self._directory.members[client].name for client in clients]
        auction_type = api.DIRECTION_SALE if terms.clients_side is Side.SELL else api.DIRECTION_PURCHASE
        row = api.RegisteredOrder(
            order_id=order.order_id,
            exchange=self._exchange,
            auction_id=auction.auction_id,
            mini_session=f"{auction.auction_id}/{order.attempt}" if order.attempt > 1 else str(auction.auction_id),
            auction_type=auction_type,
            client_codes=clients,
            client_names=names,
            member=order.member,
            member_name=self._directory.members[order.member].name,
            member_id=login,
            order_type="direct",
            registered_at=order.placed_at,
            direction=OPPOSITE[auction_type],
            commodity_name=commodity.name,
            unit=commodity.unit,
            lots=order.lots,
            quantity=decimal_text(quantity),
            price=order.price,
            value=decimal_text(Fraction(order.price) * quantity, min_places=2),
            counterparty_codes=clients,
            counterparty_names=names,
        )
        self._file_registered(tx, row, order.improves or None)
        return row

    def agreement_made(self, tx: Transaction, event: AgreementMade, _: datetime) -> None:
        agreement, auction = event.agreement, find_entry(tx, event.agreement.auction_id)
        winners = stored_record(tx, order_register, api.RegisteredOrder, agreement.order_id)
        if not (winners and agreement.client_order_id):
            return  # The agreement is older than the registers.
        size = {"lots": agreement.lots, "quantity": agreement.quantity, "value": agreement.value}
        clients = changed(
            winners,
            order_id=agreement.client_order_id,
            member=agreement.client,
            member_name=self._directory.members[agreement.client].name,
            member_id=agreement.client,
            registered_at=agreement.made_at,
            direction=winners.auction_type,
            balance="0",
            status=api.REGISTERED_ORDER_STATUS_EXECUTED,
            annulment_reason=None,
            annulment_explanation=None,
            counterparty_codes=[winners.member],
            counterparty_names=[winners.member_name],
            **size,
        )
        save_order(tx, auction.day, clients)
        self._file_registered(tx, clients, None)

        def row_of(own: api.RegisteredOrder, other: api.RegisteredOrder) -> api.RegisteredAgreement:
            return changed(
                agreement_row_of(own),
                agreement_id=agreement.agreement_id,
                date=auction.day.isoformat(),
                registered_at=agreement.made_at,
                basis=auction.terms.basis,
                price=agreement.price,
                counterparty=other.member,
                counterparty_name=other.member_name,
                **size,
            )

        enter_agreement(tx, row_of(clients, winners), row_of(winners, clients))

    def agreement_annulled(self, tx: Transaction, event: AgreementAnnulled, at: datetime) -> None:
        """Matching has told of the winner's order. The Client's Order exists only here."""
        day = find_entry(tx, event.agreement.auction_id).day
        annul_order(tx, day, event.agreement.client_order_id, AGREEMENT_ANNULLED, at)
        review_extracts(tx, day)

    def fees_fixed(self, tx: Transaction, event: AuctionFeesFixed, _: datetime) -> None:
        enter_fees(tx, event.agreement_id, event.client_fee, event.winner_fee)

    def _file_registered(self, tx: Transaction, row: api.RegisteredOrder, improves: int | None) -> None:
        order = api.FiledOrder(
            order_id=row.order_id,
            member=row.member,
            member_id=row.member_id,
            filed_at=row.registered_at,
            registered=True,
            auction_id=row.auction_id,
            price=row.price,
            lots=row.lots,
            improves=improves,
        )
        self._file(tx, order)

    def _file(self, tx: Transaction, order: api.FiledOrder) -> None:
        tx.add(
            filed_orders,
            order_id=order.order_id,
            member=order.member,
            date=self._directory.schedule.date_of(moment(order.filed_at)),
            registered=order.registered,
            record=order.SerializeToString(),
        )
