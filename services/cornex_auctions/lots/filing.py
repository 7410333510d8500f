"""Filing, amending and withdrawing bids for a lot session (BUCE 2.2 to 2.8)."""

from collections.abc import Sequence
from datetime import datetime

from google.protobuf.timestamp_pb2 import Timestamp

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex.api.common.v1.common_pb2 import SIDE_SELL
from cornex_auctions.lots.records import add_line, find_line, find_session, save_line, save_session
from cornex_auctions.lots.room import Room
from cornex_auctions.lots.schedule import check_in_filing
from cornex_auctions.store import filed_lots
from cornex_core.exact import check_count, decimal_text
from cornex_core.lot_numbers import parse_lot_price, parse_lot_quantity, sum_text
from cornex_core.refusal import Refusal, unknown
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import check_country, parse_date, required
from cornex_reference.conversions import parse_side
from cornex_reference.directory import Directory
from cornex_reference.lot_checks import LotChecks, check_leave
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, enum_words, moment, set_fields, timestamp

# The answer holds every line, and must fit one message.
MAX_LINES = 500
MAX_FILING_BYTES = 1024 * 1024
DEFAULT_STEP = "0.01"
_LIVE = (api.FILED_LOT_STATUS_ACCEPTED, api.FILED_LOT_STATUS_WAITING)


class Filing:
    def __init__(self, directory: Directory, checks: LotChecks) -> None:
        self._lots = directory.lots
        self._checks = checks

    def file(self, tx: Transaction, member: str, request: api.FileLotsRequest) -> api.LotFiling:
        session = find_session(tx, request.session_id)
        self._checks.check_admitted(member)
        draft = self.draft(tx, member, session, request)
        count = check_count(len(request.lots), "number of lines", 1, MAX_LINES)
        check_count(request.ByteSize(), "bid's size in bytes", 1, MAX_FILING_BYTES)
        self.take_room(Room(tx, self._lots.rules, session.session_id), draft, count)
        lines = []
        for number, terms in enumerate(request.lots, 1):
            try:
                lines.append(self.checked(changed(draft, terms=terms), tx.now))
            except Refusal as refusal:
                raise refusal.about(f"Line {number}") from None
        return enter_filing(tx, session, lines)

    def draft(
        self, tx: Transaction, member: str, session: api.LotSession, request: api.FileLotsRequest
    ) -> api.FiledLot:
        """What all lines of a bid share, if it comes in time."""
        parse_side(request.side)
        is_direct = session.direction == api.LOT_DIRECTION_DIRECT
        preliminary = (request.side == SIDE_SELL) != is_direct
        papers, due = (
            ("Preliminary bids", session.preliminary_deadline) if preliminary else ("Lots", session.lots_deadline)
        )
        self._check_in_time(tx, session, due, papers, "BUCE 2.4" if is_direct else "BUCE 2.4¹")
        return api.FiledLot(
            member=member,
            side=request.side,
            preliminary=preliminary,
            filed_at=timestamp(tx.now),
            valid_until=_validity(session, request),
        )

    def take_room(self, room: Room, line: api.FiledLot, count: int = 1) -> None:
        if not room.take(line, count):
            rules = self._lots.rules
            message = (
                f"A session takes {rules.lots_per_session:,} lots, and {rules.lots_per_member:,} lines from one "
                f"member, withdrawn ones included; {count:,} more do not fit."
            )
            raise against_rules("NO_CAPACITY", message)

    def checked(self, line: api.FiledLot, now: datetime, old_price: str = "") -> api.FiledLot:
        """The line with its numbers in one form. The corridor is that of the day on which a price is given."""
        terms = api.LotTerms(**{name: value for name, value in set_fields(line.terms).items() if str(value).strip()})
        terms.quantity = decimal_text(parse_lot_quantity(terms.quantity))
        terms.price = sum_text(parse_lot_price(terms.price))
        terms.currency = terms.currency or self._lots.rules.currency
        self._lots.check_listed(terms.currency)
        self._checks.check_not_banned(terms)
        check_leave(terms)
        if terms.origin_country:
            check_country(terms.origin_country)
        if terms.vat_security and not (line.side == SIDE_SELL and self._lots.is_resident(line.member)):
            raise against_rules("NOT_ALLOWED", "Only a resident seller asks for security for VAT.", "BUCE 2.17")
        if line.side == SIDE_SELL:
            self._checks.check_seller(terms, now)
        else:
            self._checks.check_buyer(line.member, terms, now)
        terms.price_step = sum_text(parse_lot_price(terms.price_step or DEFAULT_STEP, "price step"))
        if not line.preliminary:
            required(terms.delivery_basis, "delivery basis")
            required(terms.payment_terms, "text of the payment terms")
            self._checks.check_floor(terms, parse_lot_price(terms.price), now)
            if terms.price != old_price:
                self._checks.check_corridor(terms, now)
        return changed(line, terms=terms)

    def amend(self, tx: Transaction, member: str, request: api.AmendFiledLotRequest) -> api.FiledLot:
        session = find_session(tx, request.session_id)
        line = _live_line(tx, session, request.lot, member)
        self._checks.check_admitted(member)
        self._check_in_time(tx, session, session.changes_deadline, "Changes", "BUCE 2.5")
        if not (changes := set_fields(request, "request_id", "session_id", "lot")):
            raise invalid("MISSING_FIELD", "Give at least one term to change.")
        return save_line(
            tx, self.checked(changed(line, terms=changed(line.terms, **changes)), tx.now, line.terms.price)
        )

    def withdraw(self, tx: Transaction, member: str, request: api.WithdrawFiledLotsRequest) -> api.LotFiling:
        session, columns = find_session(tx, request.session_id), filed_lots.c
        if request.HasField("lot") == request.HasField("filing_id"):
            raise invalid("MISSING_FIELD", "Give either a line's number or a filing's.")
        if request.HasField("lot"):
            lines = [_live_line(tx, session, request.lot, member)]
        else:
            own = columns.session_id == session.session_id, columns.member == member, columns.status.in_(_LIVE)
            lines = tx.records(filed_lots, api.FiledLot, columns.filing_id == request.filing_id, *own)
        if not lines:
            raise unknown("filing", request.filing_id, "live")
        if lines[0].status != api.FILED_LOT_STATUS_WAITING:
            self._check_in_time(tx, session, session.changes_deadline, "Withdrawals", "BUCE 2.5")
        ended = [save_line(tx, line, status=api.FILED_LOT_STATUS_WITHDRAWN, status_reason=None) for line in lines]
        return api.LotFiling(filing_id=lines[0].filing_id, lots=ended)

    def decline(self, tx: Transaction, request: api.DeclineFiledLotRequest) -> api.FiledLot:
        session = find_session(tx, request.session_id)
        line, reason = _live_line(tx, session, request.lot, None), required(request.reason, "reason")
        if line.status != api.FILED_LOT_STATUS_WAITING:
            check_in_filing(session)
        return save_line(tx, line, status=api.FILED_LOT_STATUS_DECLINED, status_reason=reason)

    def _check_in_time(self, tx: Transaction, session: api.LotSession, due: Timestamp, what: str, clause: str) -> None:
        if tx.now > moment(due):
            message = f"{what} for {session.date} were due by {self._lots.schedule.text(moment(due))}."
            raise against_rules("DEADLINE_MISSED", message, clause)
        check_in_filing(session)


def enter_filing(tx: Transaction, session: api.LotSession, lines: Sequence[api.FiledLot]) -> api.LotFiling:
    filing_id = tx.next_number("lot_filing")
    filed = [add_line(tx, session, changed(line, filing_id=filing_id)) for line in lines]
    save_session(tx, session)
    return api.LotFiling(filing_id=filing_id, lots=filed)


def _validity(session: api.LotSession, request: api.FileLotsRequest) -> str | None:
    if not request.valid_until:
        return None
    if request.side == SIDE_SELL:
        raise invalid("BAD_DATE", "A bid to sell is for one session, so it takes no valid_until.", "BUCE 2.12")
    if parse_date(request.valid_until, "last day of validity").isoformat() < session.date:
        raise invalid("BAD_DATE", f"The bid would end on {request.valid_until}, before its session on {session.date}.")
    return request.valid_until


def _live_line(tx: Transaction, session: api.LotSession, lot: int, member: str | None) -> api.FiledLot:
    line = find_line(tx, session.session_id, lot)
    if not line or member not in (None, line.member):
        raise unknown("lot", lot)
    if line.status not in _LIVE:
        status = enum_words(api.FiledLotStatus.DESCRIPTOR, line.status)
        raise against_rules("NOT_OPEN", f"Line {lot} of session {session.session_id} is {status}.")
    return line
