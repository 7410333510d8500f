"""The records of a lot session between their typed form and their messages, which are also the stored form."""

from datetime import date, datetime, timedelta
from fractions import Fraction

from google.protobuf.timestamp_pb2 import Timestamp

from cornex.api.auctions.v1 import lots_pb2
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_core.explanation import Explanation
from cornex_core.lot_numbers import sum_text
from cornex_core.side import Side
from cornex_matching.domain.lots.ask import Ask
from cornex_matching.domain.lots.records import (
    Bid,
    BidKind,
    Call,
    Deal,
    Form,
    Lot,
    LotSession,
    LotStatus,
    Period,
    PeriodKind,
    SessionStatus,
    Trader,
)
from cornex_matching.notices.publishing import reason_from
from cornex_reference.conversions import WIRE_SIDES
from cornex_reference.lot_terms import lot_terms_from, lot_terms_message
from cornex_runtime.explanations import explanation_from, explanation_message
from cornex_runtime.wire import changed, moment, timestamp
from cornex_sentences import sentence

_WIRE_FORMS = {each: lots_pb2.LotSessionForm.Value(f"LOT_SESSION_FORM_{each.name}") for each in Form}
_WIRE_STATUSES = {
    each: api.LiveLotSessionStatus.Value(f"LIVE_LOT_SESSION_STATUS_{each.name}") for each in SessionStatus
}
_WIRE_PERIODS = {each: api.LotPeriod.Value(f"LOT_PERIOD_{each.name}") for each in PeriodKind}
_WIRE_LOT_STATUSES = {each: api.LotStatus.Value(f"LOT_STATUS_{each.name}") for each in LotStatus}
_WIRE_BID_KINDS = {each: api.LotBidKind.Value(f"LOT_BID_KIND_{each.name}") for each in BidKind}
_WIRE_DIRECTIONS = {Side.BUY: lots_pb2.LOT_DIRECTION_DIRECT, Side.SELL: lots_pb2.LOT_DIRECTION_REVERSE}
_FORMS = {number: each for each, number in _WIRE_FORMS.items()}
_STATUSES = {number: each for each, number in _WIRE_STATUSES.items()}
PERIODS = {number: each for each, number in _WIRE_PERIODS.items()}
_LOT_STATUSES = {number: each for each, number in _WIRE_LOT_STATUSES.items()}
_BID_KINDS = {number: each for each, number in _WIRE_BID_KINDS.items()}
BIDDERS_SIDES = {number: each for each, number in _WIRE_DIRECTIONS.items()}


def _stamp(at: datetime | None) -> Timestamp | None:
    return timestamp(at) if at else None


def handed_over_session(message: lots_pb2.LotSession) -> LotSession:
    return LotSession(
        session_id=message.session_id,
        form=_FORMS[message.form],
        bidders_side=BIDDERS_SIDES[message.direction],
        day=date.fromisoformat(message.date),
        starts_at=moment(message.starts_at),
        bid_window=timedelta(seconds=message.bid_window_seconds),
        last_lot=message.last_lot,
    )


def session_from(record: api.LiveLotSession) -> LotSession:
    period = None
    if record.period:
        ends_at = moment(record.period_ends_at)
        period = Period(PERIODS[record.period], record.period_seconds, ends_at, record.prices_fixed)
    return LotSession(
        session_id=record.session_id,
        form=_FORMS[record.form],
        bidders_side=BIDDERS_SIDES[record.direction],
        day=date.fromisoformat(record.date),
        starts_at=moment(record.starts_at),
        bid_window=timedelta(seconds=record.bid_window_seconds),
        last_lot=record.last_lot,
        status=_STATUSES[record.status],
        status_reason=reason_from(record.status_reason, record.status_explanation) or None,
        round=record.round,
        period=period,
        called_lot=record.called_lot or None,
        suspended_at=moment(record.suspended_at) if record.HasField("suspended_at") else None,
        ended_at=moment(record.ended_at) if record.HasField("ended_at") else None,
    )


def session_record(session: LotSession) -> api.LiveLotSession:
    """As it is stored. `worded_session` makes it fit to be shown."""
    reason, period = session.status_reason, session.period
    return api.LiveLotSession(
        session_id=session.session_id,
        form=_WIRE_FORMS[session.form],
        direction=_WIRE_DIRECTIONS[session.bidders_side],
        date=session.day.isoformat(),
        starts_at=timestamp(session.starts_at),
        bid_window_seconds=session.bid_window // timedelta(seconds=1) or None,
        status=_WIRE_STATUSES[session.status],
        status_reason=reason if isinstance(reason, str) else None,
        status_explanation=explanation_message(reason) if isinstance(reason, Explanation) else None,
        period=_WIRE_PERIODS[period.kind] if period else None,
        round=session.round,
        period_seconds=period.seconds if period else None,
        period_ends_at=timestamp(period.ends_at) if period else None,
        prices_fixed=period.prices_fixed if period else False,
        called_lot=session.called_lot,
        suspended_at=_stamp(session.suspended_at),
        ended_at=_stamp(session.ended_at),
        last_lot=session.last_lot,
    )


def worded_session(record: api.LiveLotSession) -> api.LiveLotSession:
    if not record.HasField("status_explanation"):
        return record
    return changed(record, status_reason=sentence(explanation_from(record.status_explanation)))


def _call_from(message: api.LotCall, quantity: Fraction) -> Call:
    ask = Ask(quantity, Fraction(message.step_price), Fraction(message.amount))
    return Call(message.number, ask, message.first_wins, message.acceptances)


def _call_message(call: Call) -> api.LotCall:
    return api.LotCall(
        number=call.number,
        price=sum_text(call.ask.price),
        value=sum_text(call.ask.cost),
        step_price=sum_text(call.ask.step_price),
        amount=sum_text(call.ask.amount),
        first_wins=call.first_wins,
        acceptances=call.acceptances,
    )


def lot_from(record: api.Lot) -> Lot:
    terms = lot_terms_from(record.terms)
    return Lot(
        number=record.lot,
        owner=record.owner,
        terms=terms,
        filed_lot=record.filed_lot,
        filing_id=record.filing_id,
        status=_LOT_STATUSES[record.status],
        best_price=Fraction(record.best_price) if record.best_price else None,
        leader=record.leader or None,
        window_ends_at=moment(record.window_ends_at) if record.HasField("window_ends_at") else None,
        counter_bids=record.counter_bids,
        call=_call_from(record.call, terms.quantity) if record.HasField("call") else None,
        deal_id=record.deal_id or None,
    )


def lot_record(session_id: int, lot: Lot, sequence: int) -> api.Lot:
    return api.Lot(
        session_id=session_id,
        lot=lot.number,
        status=_WIRE_LOT_STATUSES[lot.status],
        terms=lot_terms_message(lot.terms),
        owner=lot.owner,
        filing_id=lot.filing_id,
        filed_lot=lot.filed_lot,
        best_price=None if lot.best_price is None else sum_text(lot.best_price),
        leader=lot.leader,
        window_ends_at=_stamp(lot.window_ends_at),
        counter_bids=lot.counter_bids,
        call=_call_message(lot.call) if lot.call else None,
        deal_id=lot.deal_id,
        sequence=sequence,
    )


def trader_from(record: api.LotTrader) -> Trader:
    return Trader(record.card, record.login, record.member, moment(record.registered_at), record.bids)


def trader_record(session_id: int, trader: Trader) -> api.LotTrader:
    return api.LotTrader(
        session_id=session_id,
        card=trader.card,
        member=trader.member,
        login=trader.login,
        registered_at=timestamp(trader.registered_at),
        bids=trader.bids_made,
    )


def bid_from(record: api.LotBid) -> Bid:
    terms = lot_terms_from(record.terms)
    return Bid(
        bid_id=record.bid_id,
        lot=record.lot,
        kind=_BID_KINDS[record.kind],
        member=record.member,
        login=record.login,
        terms=terms,
        placed_at=moment(record.placed_at),
        call=_call_from(record.call, terms.quantity) if record.HasField("call") else None,
    )


def bid_message(
    session: LotSession,
    bid: Bid,
    status: api.LotBidStatus.ValueType = api.LOT_BID_STATUS_LIVE,
    reason: Explanation | None = None,
) -> api.LotBid:
    """Only a live bid is stored, so one that has a reason for its end is on its way out."""
    return api.LotBid(
        bid_id=bid.bid_id,
        session_id=session.session_id,
        lot=bid.lot,
        kind=_WIRE_BID_KINDS[bid.kind],
        status=status,
        status_reason=sentence(reason) if reason else None,
        status_explanation=explanation_message(reason) if reason else None,
        member=bid.member,
        login=bid.login,
        side=WIRE_SIDES[session.bidders_side],
        terms=lot_terms_message(bid.terms),
        value=sum_text(bid.cost),
        call=_call_message(bid.call) if bid.call else None,
        placed_at=timestamp(bid.placed_at),
    )


def deal_from(record: lots_pb2.LotDeal) -> Deal:
    return Deal(
        deal_id=record.deal_id,
        session_id=record.session_id,
        lot=record.lot,
        filed_lot=record.filed_lot,
        bid_id=record.bid_id,
        seller=record.seller,
        buyer=record.buyer,
        terms=lot_terms_from(record.terms),
        cost=Fraction(record.value),
        made_at=moment(record.made_at),
        seller_card=record.seller_card or None,
        buyer_card=record.buyer_card or None,
        deleted_at=moment(record.deleted_at) if record.HasField("deleted_at") else None,
        deletion_reason=record.deletion_reason or None,
    )


def deal_record(deal: Deal) -> lots_pb2.LotDeal:
    return lots_pb2.LotDeal(
        deal_id=deal.deal_id,
        session_id=deal.session_id,
        lot=deal.lot,
        filed_lot=deal.filed_lot,
        terms=lot_terms_message(deal.terms),
        value=sum_text(deal.cost),
        seller=deal.seller,
        buyer=deal.buyer,
        seller_card=deal.seller_card,
        buyer_card=deal.buyer_card,
        bid_id=deal.bid_id,
        made_at=timestamp(deal.made_at),
        deleted_at=_stamp(deal.deleted_at),
        deletion_reason=deal.deletion_reason,
    )
