"""The registers of orders and agreements (NAMEX 4.4, 4.7), written from matching's events. Names are as they were."""

from datetime import date, datetime
from fractions import Fraction
from typing import Any

from cornex.api.auctions.v1 import registers_pb2 as api
from cornex.api.auctions.v1.auctions_pb2 import AUCTION_SIDE_SALE, Auction
from cornex.api.fees.v1.events_pb2 import AuctionFeesFixed
from cornex.api.matching.v1 import mini_session_pb2
from cornex.api.matching.v1.events_pb2 import AgreementAnnulled, AgreementMade, AuctionOrderChanged, AuctionOrderRefused
from cornex_auctions.proposals.list_versions import entry
from cornex_auctions.results.extracts import review_extracts
from cornex_auctions.store import agreement_register, filed_orders, order_register
from cornex_core.exact import decimal_text
from cornex_reference.auction_terms import AGREEMENT_ANNULLED, shares_of
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, moment, timestamp

_STATUSES = {
    mini_session_pb2.AUCTION_ORDER_STATUS_LIVE: api.REGISTERED_ORDER_STATUS_LIVE,
    mini_session_pb2.AUCTION_ORDER_STATUS_IMPROVED: api.REGISTERED_ORDER_STATUS_ANNULLED,
    mini_session_pb2.AUCTION_ORDER_STATUS_EXECUTED: api.REGISTERED_ORDER_STATUS_EXECUTED,
    mini_session_pb2.AUCTION_ORDER_STATUS_PARTLY_EXECUTED: api.REGISTERED_ORDER_STATUS_PARTLY_EXECUTED,
    mini_session_pb2.AUCTION_ORDER_STATUS_ANNULLED: api.REGISTERED_ORDER_STATUS_ANNULLED,
}
OPPOSITE = {api.DIRECTION_SALE: api.DIRECTION_PURCHASE, api.DIRECTION_PURCHASE: api.DIRECTION_SALE}
# What a party's row of an agreement has in common with its order.
FROM_ORDER = [
    "exchange",
    "auction_id",
    "mini_session",
    "auction_type",
    "member",
    "member_name",
    "member_id",
    "direction",
    "commodity_name",
    "unit",
    "order_id",
]


class Registers:
    def __init__(self, directory: Directory, exchange: str) -> None:
        self._directory = directory
        self._exchange = exchange

    def order_refused(self, tx: Transaction, event: AuctionOrderRefused, _: datetime) -> None:
        self._file(tx, event.order)

    def order_changed(self, tx: Transaction, event: AuctionOrderChanged, at: datetime) -> None:
        order, auction = event.order, entry(tx, event.order.auction_id)
        row = self._bidders_row(tx, auction, order, event.login)
        row.status = _STATUSES[order.status]
        row.balance = decimal_text((order.lots - order.filled_lots) * Fraction(auction.terms.lot_size))
        if row.status != api.REGISTERED_ORDER_STATUS_LIVE:
            row = changed(row, ended_at=timestamp(at), annulment_reason=order.annulment_reason or None)
        save_order(tx, date.fromisoformat(auction.date), row)

    def _bidders_row(
        self, tx: Transaction, auction: Auction, order: mini_session_pb2.AuctionOrder, login: str
    ) -> api.RegisteredOrder:
        """A bidder's order is addressed to all the auction's clients (NAMEX 3.6.2, 3.7.2)."""
        if row := tx.record(order_register, api.RegisteredOrder, order.order_id):
            return row
        terms, commodity = auction.terms, self._directory.commodities[auction.terms.commodity]
        clients, quantity = list(shares_of(terms, auction.client)), order.lots * Fraction(terms.lot_size)
        names = [self._directory.members[client].name for client in clients]
        auction_type = api.DIRECTION_SALE if terms.side == AUCTION_SIDE_SALE else api.DIRECTION_PURCHASE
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
        agreement, auction = event.agreement, entry(tx, event.agreement.auction_id)
        winners = tx.record(order_register, api.RegisteredOrder, agreement.order_id)
        if not (winners and agreement.client_order_id):
            return  # The agreement is older than the registers.
        size: dict[str, Any] = {"lots": agreement.lots, "quantity": agreement.quantity, "value": agreement.value}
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
            counterparty_codes=[winners.member],
            counterparty_names=[winners.member_name],
            **size,
        )
        save_order(tx, date.fromisoformat(auction.date), clients)
        self._file_registered(tx, clients, None)
        for row_id, own, other in zip(
            row_ids(agreement.agreement_id), (clients, winners), (winners, clients), strict=True
        ):
            row = api.RegisteredAgreement(
                agreement_id=agreement.agreement_id,
                date=auction.date,
                registered_at=agreement.made_at,
                basis=auction.terms.basis,
                price=agreement.price,
                counterparty=other.member,
                counterparty_name=other.member_name,
                **{name: getattr(own, name) for name in FROM_ORDER} | size,
            )
            save_agreement(tx, row_id, row)

    def agreement_annulled(self, tx: Transaction, event: AgreementAnnulled, at: datetime) -> None:
        """Matching has told of the winner's order. The Client's Order exists only here."""
        day = entry(tx, event.agreement.auction_id).date
        annul_order(tx, date.fromisoformat(day), event.agreement.client_order_id, AGREEMENT_ANNULLED, at)
        review_extracts(tx, day)

    def fees_fixed(self, tx: Transaction, event: AuctionFeesFixed, _: datetime) -> None:
        amend_agreement(tx, event.agreement_id, {"fee": event.client_fee}, {"fee": event.winner_fee})

    def _file_registered(self, tx: Transaction, row: api.RegisteredOrder, improves: int | None) -> None:
        shared = {
            name: getattr(row, name) for name in ("order_id", "member", "member_id", "auction_id", "price", "lots")
        }
        self._file(tx, api.FiledOrder(filed_at=row.registered_at, registered=True, improves=improves, **shared))

    def _file(self, tx: Transaction, order: api.FiledOrder) -> None:
        tx.add(
            filed_orders,
            order_id=order.order_id,
            member=order.member,
            date=self._directory.schedule.date_of(moment(order.filed_at)),
            registered=order.registered,
            record=order.SerializeToString(),
        )


def amend_agreement(tx: Transaction, agreement_id: int, clients: dict[str, Any], winners: dict[str, Any]) -> None:
    """Change fields in each party's row, and have the day's extracts follow."""
    for row_id, changes in zip(row_ids(agreement_id), (clients, winners), strict=True):
        if row := tx.record(agreement_register, api.RegisteredAgreement, row_id):
            save_agreement(tx, row_id, changed(row, **changes))
            review_extracts(tx, row.date)


def annul_order(tx: Transaction, day: date, order_id: int, reason: str, at: datetime) -> None:
    """For an order that one agreement had filled whole."""
    if row := tx.record(order_register, api.RegisteredOrder, order_id):
        undone = {"status": api.REGISTERED_ORDER_STATUS_ANNULLED, "balance": row.quantity, "annulment_reason": reason}
        save_order(tx, day, changed(row, ended_at=timestamp(at), **undone))


def row_ids(agreement_id: int) -> tuple[int, int]:
    return 2 * agreement_id - 1, 2 * agreement_id


def save_order(tx: Transaction, day: date, row: api.RegisteredOrder) -> None:
    tx.put(order_register, order_id=row.order_id, date=day, **_columns(row))


def save_agreement(tx: Transaction, row_id: int, row: api.RegisteredAgreement) -> None:
    tx.put(agreement_register, row_id=row_id, date=date.fromisoformat(row.date), **_columns(row))


def _columns(row: api.RegisteredOrder | api.RegisteredAgreement) -> dict[str, Any]:
    found_by = {"member": row.member, "auction_id": row.auction_id, "lot_session_id": row.lot_session_id or None}
    return found_by | {"record": row.SerializeToString()}
