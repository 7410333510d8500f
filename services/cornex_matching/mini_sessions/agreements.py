"""Agreements made at auctions."""

from datetime import datetime
from fractions import Fraction

from cornex.api.auctions.v1.auctions_pb2 import ANNULMENT_STATUS_GRANTED
from cornex.api.auctions.v1.events_pb2 import AnnulmentChanged
from cornex.api.matching.v1.events_pb2 import AgreementAnnulled, AgreementMade
from cornex.api.matching.v1.mini_session_pb2 import (
    AUCTION_ORDER_STATUS_ANNULLED,
    AUCTION_ORDER_STATUS_PARTLY_EXECUTED,
    Agreement,
)
from cornex_core.exact import decimal_text
from cornex_matching.domain.joint_allocation import Allocation
from cornex_matching.mini_sessions.sessions import Session, Sessions, save_order
from cornex_matching.mini_sessions.unit_cover import count_sale, forget_sale
from cornex_matching.store import agreements
from cornex_reference.auction_terms import AGREEMENT_ANNULLED
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp


def make_agreement(tx: Transaction, session: Session, allocation: Allocation) -> None:
    """A Client's Order, filed automatically, accepts the winning order or a part of it (NAMEX 3.6.1, 3.7.3.13)."""
    order, terms = session.orders[allocation.order_id], session.record.terms
    quantity = allocation.lots * session.rules.lot_size
    agreement = Agreement(
        agreement_id=tx.next_number("agreement"),
        auction_id=order.auction_id,
        order_id=order.order_id,
        client_order_id=tx.next_number("auction_order"),
        side=terms.side,
        client=allocation.client,
        winner=order.member,
        commodity=terms.commodity,
        price=order.price,
        lots=allocation.lots,
        quantity=decimal_text(quantity),
        value=decimal_text(Fraction(order.price) * quantity, min_places=2),
        made_at=timestamp(tx.now),
    )
    _save(tx, agreement)
    count_sale(tx, session, agreement)
    tx.emit(AgreementMade(agreement=agreement))


def annul_agreement(sessions: Sessions, tx: Transaction, event: AnnulmentChanged, _: datetime) -> None:
    """It was never concluded (NAMEX 3.6.11), so its lots no longer count as filled."""
    annulment = event.annulment
    if annulment.status == ANNULMENT_STATUS_GRANTED:
        (agreement,) = tx.records(agreements, Agreement, agreements.c.agreement_id == annulment.agreement_id)
        agreement.annulled_at.CopyFrom(annulment.decided_at)
        _save(tx, agreement)
        forget_sale(tx, agreement)
        order = sessions.find(tx, agreement.auction_id).orders[agreement.order_id]
        order.filled_lots -= agreement.lots
        order.annulment_reason = AGREEMENT_ANNULLED
        status = AUCTION_ORDER_STATUS_PARTLY_EXECUTED if order.filled_lots else AUCTION_ORDER_STATUS_ANNULLED
        save_order(tx, order, status)
        tx.emit(AgreementAnnulled(agreement=agreement))


def _save(tx: Transaction, agreement: Agreement) -> None:
    tx.put(
        agreements,
        agreement_id=agreement.agreement_id,
        auction_id=agreement.auction_id,
        client=agreement.client,
        winner=agreement.winner,
        record=agreement.SerializeToString(),
    )
