"""Lot sessions and filed lines, between their typed state and the messages that are stored and sent."""

from datetime import date

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex.api.common.v1 import common_pb2
from cornex_auctions.domain.lots.line import Bid, FiledLine, LineStatus
from cornex_auctions.domain.lots.session import (
    Arrangement,
    Direction,
    FilingTimes,
    LotSession,
    SessionForm,
    SessionStatus,
)
from cornex_auctions.records.fields import EnumNumbers, date_field, date_from
from cornex_auctions.records.reasons import reason_from, text_field, typed_field, worded
from cornex_core.side import Side
from cornex_reference.lot_terms import lot_terms_from, lot_terms_message
from cornex_runtime.wire import changed, moment, timestamp

FORMS = EnumNumbers(SessionForm, api.LotSessionForm)
DIRECTIONS = EnumNumbers(Direction, api.LotDirection)
SESSION_STATUSES = EnumNumbers(SessionStatus, api.LotSessionStatus)
LINE_STATUSES = EnumNumbers(LineStatus, api.FiledLotStatus)
SIDES = EnumNumbers(Side, common_pb2.Side)


def session_from(record: api.LotSession) -> LotSession:
    form, direction = FORMS.member(record.form), DIRECTIONS.member(record.direction)
    return LotSession(
        session_id=record.session_id,
        day=date.fromisoformat(record.date),
        starts_at=moment(record.starts_at),
        arrangement=Arrangement(form, direction, record.place, record.bid_window_seconds or None),
        announced_at=moment(record.announced_at),
        due=FilingTimes(
            moment(record.lots_deadline), moment(record.preliminary_deadline), moment(record.changes_deadline)
        ),
        list_at=moment(record.list_at),
        list_published=record.list_published,
        previous_day=date_from(record.previous_date),
        status=SESSION_STATUSES.member(record.status),
        status_reason=reason_from(record.status_reason, record.status_explanation),
        last_lot=record.last_lot,
    )


def session_record(session: LotSession) -> api.LotSession:
    return api.LotSession(
        session_id=session.session_id,
        date=session.day.isoformat(),
        starts_at=timestamp(session.starts_at),
        form=FORMS.number(session.arrangement.form),
        direction=DIRECTIONS.number(session.direction),
        place=session.arrangement.place,
        bid_window_seconds=session.arrangement.bid_window_seconds,
        announced_at=timestamp(session.announced_at),
        lots_deadline=timestamp(session.due.lots),
        preliminary_deadline=timestamp(session.due.preliminary),
        changes_deadline=timestamp(session.due.changes),
        list_at=timestamp(session.list_at),
        list_published=session.list_published,
        previous_date=date_field(session.previous_day),
        status=SESSION_STATUSES.number(session.status),
        status_reason=text_field(session.status_reason),
        status_explanation=typed_field(session.status_reason),
        last_lot=session.last_lot,
    )


def worded_session(record: api.LotSession) -> api.LotSession:
    return changed(record, status_reason=worded(record.status_reason, record.status_explanation))


def session_message(session: LotSession) -> api.LotSession:
    """For an answer or an event."""
    return worded_session(session_record(session))


def line_from(record: api.FiledLot) -> FiledLine:
    side, valid_until = SIDES.member(record.side), date_from(record.valid_until)
    return FiledLine(
        session_id=record.session_id,
        lot=record.lot,
        filing_id=record.filing_id,
        bid=Bid(record.member, side, record.preliminary, moment(record.filed_at), valid_until),
        terms=lot_terms_from(record.terms),
        status=LINE_STATUSES.member(record.status),
        status_reason=reason_from(record.status_reason, record.status_explanation),
    )


def line_record(line: FiledLine, terms: api.LotTerms | None = None) -> api.FiledLot:
    """`terms` spares writing them anew, for a caller that has their message."""
    return api.FiledLot(
        session_id=line.session_id,
        lot=line.lot,
        filing_id=line.filing_id,
        member=line.bid.member,
        side=SIDES.number(line.bid.side),
        preliminary=line.bid.preliminary,
        filed_at=timestamp(line.bid.filed_at),
        valid_until=date_field(line.bid.valid_until),
        terms=terms or lot_terms_message(line.terms),
        status=LINE_STATUSES.number(line.status),
        status_reason=text_field(line.status_reason),
        status_explanation=typed_field(line.status_reason),
    )


def worded_line(record: api.FiledLot) -> api.FiledLot:
    if not record.HasField("status_explanation"):
        return record
    return changed(record, status_reason=worded(record.status_reason, record.status_explanation))
