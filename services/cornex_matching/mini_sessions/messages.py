"""Mini sessions and their orders between their typed form and their messages, which are also the stored form."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date

from cornex.api.auctions.v1.auctions_pb2 import Auction
from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex_core.exact import decimal_text
from cornex_core.explanation import Explanation
from cornex_matching.domain.mini_sessions.book import ranked
from cornex_matching.domain.mini_sessions.records import Agreement, MiniSession, MiniSessionOrder, OrderStatus, Status
from cornex_matching.domain.mini_sessions.scheduling import Listing
from cornex_matching.notices.publishing import reason_from
from cornex_reference.auction_terms import (
    FAILURES_BY_NUMBER,
    WIRE_AUCTION_SIDES,
    WIRE_FAILURES,
    auction_terms_from,
    auction_terms_message,
)
from cornex_runtime.explanations import explanation_from, explanation_message
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import changed, moment, timestamp
from cornex_sentences import sentence

_WIRE_STATUSES = {each: api.MiniSessionStatus.Value(f"MINI_SESSION_STATUS_{each.name}") for each in Status}
_WIRE_ORDER_STATUSES = {each: api.AuctionOrderStatus.Value(f"AUCTION_ORDER_STATUS_{each.name}") for each in OrderStatus}
_STATUSES = {number: each for each, number in _WIRE_STATUSES.items()}
_ORDER_STATUSES = {number: each for each, number in _WIRE_ORDER_STATUSES.items()}


def listing_from(listed: Auction) -> Listing:
    return Listing(
        auction_id=listed.auction_id,
        proposal_id=listed.proposal_id,
        client=listed.client,
        day=date.fromisoformat(listed.date),
        terms=auction_terms_from(listed.terms),
        price_stated_for=date.fromisoformat(listed.series_since) if listed.series_since else None,
    )


def session_from(record: api.MiniSession, orders: Iterable[api.AuctionOrder] = ()) -> MiniSession:
    """`orders` may be all that the auction has had. Those that were replaced, or are of earlier attempts, drop out."""
    session = MiniSession(
        auction_id=record.auction_id,
        proposal_id=record.proposal_id,
        client=record.client,
        terms=auction_terms_from(record.terms),
        closes_at=moment(record.closes_at),
        status=_STATUSES[record.status],
        attempt=record.attempt or 1,
        price_stated_for=date.fromisoformat(record.series_since) if record.series_since else None,
        failure=FAILURES_BY_NUMBER.get(record.failure),
        may_be_held_again=record.may_be_held_again,
    )
    has_moved = record.opening_price not in ("", record.terms.opening_price)
    return replace(
        session,
        moved_price=session.grid.ticks(record.opening_price) if has_moved else None,
        client_price=session.grid.ticks(record.client_price) if record.client_price else None,
        orders={
            order.order_id: order_from(session, order)
            for order in orders
            if order.status != api.AUCTION_ORDER_STATUS_IMPROVED and (order.attempt or 1) == session.attempt
        },
    )


def session_record(session: MiniSession) -> api.MiniSession:
    """Without its orders."""
    terms, grid = auction_terms_message(session.terms), session.grid
    return api.MiniSession(
        auction_id=session.auction_id,
        client=session.client,
        terms=terms,
        status=_WIRE_STATUSES[session.status],
        closes_at=timestamp(session.closes_at),
        opening_price=grid.text(session.moved_price) if session.moved_price else terms.opening_price,
        client_price=grid.text(session.client_price) if session.client_price else None,
        failure=WIRE_FAILURES[session.failure] if session.failure else None,
        attempt=session.attempt,
        may_be_held_again=session.may_be_held_again,
        proposal_id=session.proposal_id or None,
        series_since=session.price_stated_for.isoformat() if session.price_stated_for else None,
    )


def session_view(caller: Caller, session: MiniSession, orders: Mapping[int, api.AuctionOrder]) -> api.MiniSession:
    """`orders` has each order's worded message. Only the bidder and the clients see who placed one (NAMEX 3.4.5)."""
    view = session_record(session)
    view.orders.extend(orders[order.order_id] for order in ranked(session))
    if not caller.sees(*session.shares):
        for order in view.orders:
            if not caller.sees(order.member):
                order.ClearField("member")
                order.ClearField("improves")
    return view


def order_from(session: MiniSession, record: api.AuctionOrder) -> MiniSessionOrder:
    return MiniSessionOrder(
        order_id=record.order_id,
        member=record.member,
        price=session.grid.ticks(record.price),
        lots=record.lots,
        placed_at=moment(record.placed_at),
        improves=record.improves or None,
        status=_ORDER_STATUSES[record.status],
        filled_lots=record.filled_lots,
        annulment_reason=reason_from(record.annulment_reason, record.annulment_explanation) or None,
    )


def order_record(session: MiniSession, order: MiniSessionOrder) -> api.AuctionOrder:
    """As it is stored. `worded_order` makes it fit to be shown."""
    reason = order.annulment_reason
    return api.AuctionOrder(
        order_id=order.order_id,
        auction_id=session.auction_id,
        member=order.member,
        price=session.grid.text(order.price),
        lots=order.lots,
        filled_lots=order.filled_lots,
        status=_WIRE_ORDER_STATUSES[order.status],
        improves=order.improves,
        placed_at=timestamp(order.placed_at),
        annulment_reason=reason if isinstance(reason, str) else None,
        annulment_explanation=explanation_message(reason) if isinstance(reason, Explanation) else None,
        attempt=session.attempt,
    )


def worded_order(record: api.AuctionOrder) -> api.AuctionOrder:
    if not record.HasField("annulment_explanation"):
        return record
    return changed(record, annulment_reason=sentence(explanation_from(record.annulment_explanation)))


def worded_orders(session: MiniSession) -> dict[int, api.AuctionOrder]:
    return {order.order_id: worded_order(order_record(session, order)) for order in session.orders.values()}


def agreement_record(session: MiniSession, agreement: Agreement) -> api.Agreement:
    return api.Agreement(
        agreement_id=agreement.agreement_id,
        auction_id=session.auction_id,
        order_id=agreement.order_id,
        client_order_id=agreement.client_order_id,
        side=WIRE_AUCTION_SIDES[session.terms.clients_side],
        client=agreement.client,
        winner=agreement.winner,
        commodity=session.terms.commodity,
        price=session.grid.text(agreement.price),
        lots=agreement.lots,
        quantity=decimal_text(agreement.quantity),
        value=decimal_text(agreement.value, min_places=2),
        made_at=timestamp(agreement.made_at),
    )
