"""The import of a member's lots and preliminary bids."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache, partial
from typing import ClassVar, NamedTuple

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex_auctions.commands.long_commands import Outdated
from cornex_auctions.commands.pacing import MARKET_TOPIC, member_topic
from cornex_auctions.domain.lots.filing import doubles
from cornex_auctions.domain.lots.line import TAKEN_OUT, Bid, FiledLine
from cornex_auctions.domain.lots.room import Room
from cornex_auctions.domain.repeated_imports import FileComparison, Likeness
from cornex_auctions.imports.imported_rows import RecordKind, compare_file, digest_of, remember_row
from cornex_auctions.imports.long_import import LongImport
from cornex_auctions.lots.filing import MAX_LINES, FilingDesk, asked_bid, asked_terms, unnumbered, with_defaults
from cornex_auctions.lots.line_book import lines_topic, row_id
from cornex_auctions.lots.messages import line_from, line_record
from cornex_auctions.store import filed_lots
from cornex_core.exact import check_count
from cornex_core.refusal import Refusal
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import Codes, filled
from cornex_runtime.wire import changed

# A file is stored in one commit, and each bid adds to that.
MAX_BIDS_IN_FILE = 200


class _Asked(NamedTuple):
    request: api.FileLotsRequest
    digest: str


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


def _lines_of(member: str) -> RecordKind[FiledLine]:
    return RecordKind(
        filed_lots,
        read=lambda record: line_from(api.FiledLot.FromString(record)),
        stands=lambda line: line.status not in TAKEN_OUT,
        pending=(filed_lots.c.member == member) & (filed_lots.c.status == api.FILED_LOT_STATUS_ACCEPTED),
        likeness=_likeness_of_line,
    )


class LotImport(LongImport[api.LotRow, _Asked]):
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
        super().__init__(tx, command.request)
        member = self._member = command.actor.member
        self._confirmed = command.request.confirmed
        self._desk = desk
        self._rules = desk.rules_at(tx.now)
        desk.check_admitted(self._rules, member)
        self.relies_on |= {MARKET_TOPIC, member_topic(member), lines_topic(member)}
        self._venue_rules = self._rules.market.rules
        self._commodity_codes = Codes(self._rules.market.goods)
        self._session = partial(desk.sessions.find, tx)
        self._room = cache(self._room_now)
        self._kind = _lines_of(member)
        self._earlier: FileComparison[int] = FileComparison(())
        self._bids: dict[tuple[int, Bid], list[tuple[str, api.FiledLot]]] = defaultdict(list)

    def read(self, row: api.LotRow) -> _Asked:
        request = self._request(row)
        return _Asked(request, digest_of(request))

    def compare(self, readable: list[_Asked]) -> Iterator[None]:
        self._earlier = FileComparison(each.digest for each in readable)
        return compare_file(self._tx, self._member, self._kind, self._earlier)

    def check(self, row: api.LotRow) -> bool:
        request, digest = self.asked(row)
        if self._earlier.is_imported(digest):
            return False
        bid = asked_bid(self._rules, self._session(row.session_id), self._member, request)
        terms = asked_terms(request.lots[0], self._venue_rules)
        self._rules.check_terms(bid, terms)
        record = unnumbered(row.session_id, bid, terms)
        needs_care = not self._confirmed and self._earlier.has_left_out
        if needs_care and (earlier := self._earlier.corrected_by(_likeness(_as_request(row, record.terms)))):
            raise doubles(self._kind.find(self._tx, earlier))
        self._room(row.session_id).take(bid)
        self._bids[row.session_id, bid].append((digest, record))
        return True

    def check_room(self) -> None:
        check_count(len(self._bids), "number of bids in one file", 1, MAX_BIDS_IN_FILE)
        self._desk.check_quotas(self._tx, self._member, [record for rows in self._bids.values() for _, record in rows])
        room = cache(self._room_now)
        try:
            for (session_id, bid), rows in self._bids.items():
                self._session(session_id).check_in_filing()
                room(session_id).take(bid, len(rows))
        except Refusal:
            raise Outdated from None

    def apply(self) -> None:
        for rows in self._bids.values():
            for start in range(0, len(rows), MAX_LINES):
                of_bid = rows[start : start + MAX_LINES]
                self._desk.enter_bid(self._tx, [record for _, record in of_bid])
                for digest, record in of_bid:
                    remember_row(self._tx, self._member, digest, row_id(record))

    def _room_now(self, session_id: int) -> Room:
        return self._desk.lines.room_in(session_id).for_member(self._member)

    def _request(self, row: api.LotRow) -> api.FileLotsRequest:
        terms = api.LotTerms(**filled(row, *api.LotTerms.DESCRIPTOR.fields_by_name))
        terms = changed(terms, commodity=self._commodity_codes(row.commodity, "commodity"))
        return _as_request(row, with_defaults(terms, self._venue_rules))
