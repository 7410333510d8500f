"""The import of a member's lots and preliminary bids."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import ClassVar

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex_auctions.domain.lots.filing import doubles
from cornex_auctions.domain.lots.line import TAKEN_OUT, Bid, FiledLine
from cornex_auctions.domain.repeated_imports import FileComparison, Likeness
from cornex_auctions.imports.imported_rows import RecordKind, compare_file, digest_of, remember_row
from cornex_auctions.lots.filing import MAX_LINES, FilingDesk, asked_bid, asked_terms, enter_bid, with_defaults
from cornex_auctions.lots.messages import line_from, line_record
from cornex_auctions.lots.records import find_session, room_in, row_id
from cornex_auctions.store import filed_lots
from cornex_core.lot_terms import LotTerms
from cornex_core.refusal import Refusal
from cornex_reference.lot_terms import lot_terms_message
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import Codes, Import, filled
from cornex_runtime.wire import changed


def _as_request(source: api.LotRow | api.FiledLot, terms: api.LotTerms) -> api.FileLotsRequest:
    """The form in which a row and a filed line are compared: a bid of that one line."""
    valid_until = source.valid_until or None
    return api.FileLotsRequest(session_id=source.session_id, side=source.side, valid_until=valid_until, lots=[terms])


def _likeness(request: api.FileLotsRequest) -> Likeness:
    (terms,) = request.lots
    subject = request.session_id, request.side, terms.commodity
    return Likeness(digest_of(request), subject, digest_of(changed(terms, commodity=None)))


def _likeness_of_line(line: FiledLine) -> Likeness:
    record = line_record(line)
    return _likeness(_as_request(record, record.terms))


_LINES = RecordKind[FiledLine](
    filed_lots,
    read=lambda record: line_from(api.FiledLot.FromString(record)),
    stands=lambda line: line.status not in TAKEN_OUT,
    pending=filed_lots.c.status == api.FILED_LOT_STATUS_ACCEPTED,
    likeness=_likeness_of_line,
)


class LotImport(Import[api.LotRow]):
    """Files the lots and preliminary bids in a member's file.

    Rows with one session, side and validity make one bid, or several if they are more than a bid holds.
    """

    FIELDS: ClassVar[Mapping[str, str]] = {
        "text of the payment terms": "payment_terms",
        "UNKNOWN_LOT_SESSION": "session_id",
        "DEADLINE_MISSED": "session_id",
        "NOT_OPEN": "session_id",
        "NO_CAPACITY": "session_id",
        "BAD_SIDE": "side",
        "BAD_DATE": "valid_until",
        "NOT_A_LOT_COMMODITY": "commodity",
        "BANNED_GOODS": "commodity",
        "OWN_USE_ONLY": "commodity",
        "APPROVAL_NEEDED": "commodity",
        "UNKNOWN_CURRENCY": "currency",
        "BELOW_FLOOR": "price",
        "OUTSIDE_CORRIDOR": "price",
        "BAD_LEAVE": "lowest_price",
        "BAD_COUNTRY": "origin_country",
        "ORIGIN_NEEDED": "origin_country",
        "NOT_ALLOWED": "vat_security",
    }

    def __init__(self, desk: FilingDesk, tx: Transaction, command: Command[api.ImportLotsRequest]) -> None:
        super().__init__(tx)
        self._member = command.actor.member
        self._confirmed = command.request.confirmed
        self._rules = desk.rules_at(tx.now)
        desk.check_admitted(self._rules, self._member)
        self._venue_rules = self._rules.market.rules
        self._commodity_codes = Codes(self._rules.market.goods)
        self._session = cache(partial(find_session, tx))
        self._room = cache(partial(room_in, tx, self._venue_rules))
        self._earlier: FileComparison[FiledLine] = FileComparison(())
        self._bids: dict[tuple[int, Bid], list[tuple[str, LotTerms]]] = defaultdict(list)

    def survey(self, rows: Sequence[api.LotRow]) -> None:
        digests = []
        for row in rows:
            with suppress(Refusal):  # The check reports it.
                digests.append(digest_of(self._request(row)))
        self._earlier = compare_file(self._tx, self._member, _LINES, digests)

    def check(self, row: api.LotRow) -> bool:
        request = self._request(row)
        if self._earlier.is_imported(digest := digest_of(request)):
            return False
        bid = asked_bid(self._rules, self._session(row.session_id), self._member, request)
        terms = asked_terms(request.lots[0], self._venue_rules)
        self._rules.check_terms(bid, terms)
        likeness = _likeness(_as_request(row, lot_terms_message(terms)))
        if not self._confirmed and (earlier := self._earlier.corrected_by(likeness)):
            raise doubles(earlier)
        self._room(row.session_id).take(bid)
        self._bids[row.session_id, bid].append((digest, terms))
        return True

    def apply(self) -> None:
        for (session_id, bid), rows in self._bids.items():
            for start in range(0, len(rows), MAX_LINES):
                digests, lines = zip(*rows[start : start + MAX_LINES], strict=True)
                filed = enter_bid(self._tx, find_session(self._tx, session_id), bid, lines)
                for digest, line in zip(digests, filed, strict=True):
                    remember_row(self._tx, self._member, digest, row_id(line))

    def _request(self, row: api.LotRow) -> api.FileLotsRequest:
        terms = api.LotTerms(**filled(row, *api.LotTerms.DESCRIPTOR.fields_by_name))
        terms = changed(terms, commodity=self._commodity_codes(row.commodity, "commodity"))
        return _as_request(row, with_defaults(terms, self._venue_rules))
