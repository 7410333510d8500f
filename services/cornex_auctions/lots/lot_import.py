"""The import of a member's lots and preliminary bids."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import ClassVar

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex_auctions.imported_rows import ImportedRows, Likeness, RecordKind, digest_of
from cornex_auctions.lots.filing import DEFAULT_STEP, MAX_LINES, Filing, enter_filing
from cornex_auctions.lots.records import TAKEN_OUT, find_session, row_id
from cornex_auctions.lots.room import Room
from cornex_auctions.store import filed_lots
from cornex_core.refusal import Refusal
from cornex_core.unusual import needs_confirmation
from cornex_reference.directory import Directory
from cornex_reference.lot_checks import LotChecks
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import Codes, Import, filled
from cornex_runtime.wire import changed


def _likeness(line: api.FiledLot) -> Likeness:
    asked = api.FileLotsRequest(**filled(line, "session_id", "side", "valid_until"), lots=[line.terms])
    subject = line.session_id, line.side, line.terms.commodity
    return Likeness(digest_of(asked), subject, digest_of(changed(line.terms, commodity=None)))


def _doubled(earlier: api.FiledLot) -> Refusal:
    terms = earlier.terms
    return needs_confirmation(
        f"Line {earlier.lot} of session {earlier.session_id}, {terms.quantity} of {terms.commodity} at {terms.price}, "
        "came from a row like this one, which the file no longer has",
        "To correct it, amend or withdraw it first; as it is, this row would be filed beside it",
    )


_LINES = RecordKind(
    filed_lots,
    api.FiledLot,
    stands=lambda line: line.status not in TAKEN_OUT,
    pending=filed_lots.c.status == api.FILED_LOT_STATUS_ACCEPTED,
    likeness=_likeness,
)


class LotImport(Import[api.LotRow]):
    """Rows with one session, side and validity make one bid, or several if they are more than a bid holds."""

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

    def __init__(self, tx: Transaction, member: str, directory: Directory, filing: Filing, confirmed: bool) -> None:
        super().__init__(tx)
        LotChecks(directory).check_admitted(member)
        self._member = member
        self._filing = filing
        self._defaults = api.LotTerms(currency=directory.lots.rules.currency, price_step=DEFAULT_STEP)
        self._commodity_codes = Codes(directory.lots.commodities)
        self._session = cache(partial(find_session, tx))
        self._room = cache(partial(Room, tx, directory.lots.rules))
        self._confirmed = confirmed
        self._imported = ImportedRows(tx, member, _LINES)
        self._bids: dict[tuple[int, int, str], list[tuple[str, api.FiledLot]]] = defaultdict(list)

    def survey(self, rows: Sequence[api.LotRow]) -> None:
        digests = []
        for row in rows:
            with suppress(Refusal):  # The check reports it.
                digests.append(digest_of(self._request(row)))
        self._imported.compare(digests)

    def check(self, row: api.LotRow) -> bool:
        asked = self._request(row)
        if self._imported.match(digest := digest_of(asked)):
            return False
        draft = self._filing.draft(self._tx, self._member, self._session(row.session_id), asked)
        line = self._filing.checked(changed(draft, session_id=row.session_id, terms=asked.lots[0]), self._tx.now)
        if not self._confirmed and (earlier := self._imported.corrected_by(_likeness(line))):
            raise _doubled(earlier)
        self._filing.take_room(self._room(row.session_id), line)
        self._bids[row.session_id, row.side, row.valid_until].append((digest, line))
        return True

    def _request(self, row: api.LotRow) -> api.FileLotsRequest:
        terms = changed(self._defaults, **filled(row, *api.LotTerms.DESCRIPTOR.fields_by_name))
        terms.commodity = self._commodity_codes(row.commodity, "commodity")
        return api.FileLotsRequest(**filled(row, "session_id", "side", "valid_until"), lots=[terms])

    def apply(self) -> None:
        for (session_id, _, _), rows in self._bids.items():
            for start in range(0, len(rows), MAX_LINES):
                digests, lines = zip(*rows[start : start + MAX_LINES], strict=True)
                filing = enter_filing(self._tx, self._session(session_id), lines)
                for digest, line in zip(digests, filing.lots, strict=True):
                    self._imported.add(digest, row_id(session_id, line.lot))
