"""An extract as a file."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from enum import Enum, auto
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from sqlalchemy import select

from cornex.api.auctions.v1 import registers_pb2 as api
from cornex_auctions.results.extracts import stored_rows
from cornex_auctions.results.order_reports import orders_in_report
from cornex_auctions.store import extract_rows
from cornex_core.venue import Venue
from cornex_downloads.message_files import cell_of, table_file
from cornex_downloads.spreadsheets import Cell
from cornex_runtime.storage.reader import Reader
from cornex_runtime.wire import moment


class HeadingSuffix(Enum):
    """What a heading adds to its title: the time zone, or the currency where all rows have the same."""

    NONE = auto()
    TIME = auto()
    MONEY = auto()


class Column(NamedTuple):
    """One column of an extract's file. `source` is the field of the row that it shows, or how it is worked out."""

    title: str
    source: str | Callable[[Any], Cell]
    unit: HeadingSuffix = HeadingSuffix.NONE
    for_lots: bool = True

    def heading(self, zone: ZoneInfo, currency: str) -> str:
        if self.unit is HeadingSuffix.TIME:
            return f"{self.title} ({zone.key})"
        return f"{self.title}, {currency}" if self.unit is HeadingSuffix.MONEY and currency else self.title

    def cell(self, row: Any, zone: ZoneInfo) -> Cell:
        return self.source(row) if callable(self.source) else cell_of(row, self.source, zone)


_ORDERS = (
    Column("Exchange", "exchange"),
    Column("Auction type", "auction_type"),
    Column("Client names", "client_names", for_lots=False),
    Column("Client codes", "client_codes", for_lots=False),
    Column("Member name", "member_name"),
    Column("Order type", "order_type"),
    Column("Mini session", "mini_session", for_lots=False),
    Column("Order", "order_id"),
    Column("Registered at", "registered_at", unit=HeadingSuffix.TIME),
    Column("Executed or annulled at", "ended_at", unit=HeadingSuffix.TIME),
    Column("Direction", "direction"),
    Column("Commodity", "commodity_name"),
    Column("Lots", "lots", for_lots=False),
    Column("Quantity", "quantity"),
    Column("Balance", "balance"),
    Column("Unit", "unit"),
    Column("Price", "price", unit=HeadingSuffix.MONEY),
    Column("Value", "value", unit=HeadingSuffix.MONEY),
    Column("Status", "status"),
    Column("Annulment reason", "annulment_reason"),
    Column("Member code", "member"),
    Column("Counterparty names", "counterparty_names", for_lots=False),
    Column("Counterparty codes", "counterparty_codes", for_lots=False),
    Column("Member ID", "member_id"),
)
_AGREEMENTS = (
    Column("Mini session", "mini_session", for_lots=False),
    Column("Exchange", "exchange"),
    Column("Auction type", "auction_type"),
    Column("Member name", "member_name"),
    Column("Agreement", "agreement_id"),
    Column("Date", "date"),
    Column("Registered at", "registered_at", unit=HeadingSuffix.TIME),
    Column("Direction", "direction"),
    Column("Commodity", "commodity_name"),
    Column("Delivery basis and terms", "basis"),
    Column("Order", "order_id"),
    Column("Lots", "lots", for_lots=False),
    Column("Quantity", "quantity"),
    Column("Unit", "unit"),
    Column("Price", "price", unit=HeadingSuffix.MONEY),
    Column("Value", "value", unit=HeadingSuffix.MONEY),
    Column("Fee on delivery", "fee", unit=HeadingSuffix.MONEY, for_lots=False),
    Column("Member code", "member"),
    Column("Member ID", "member_id"),
    Column("Counterparty name", "counterparty_name"),
    Column("Counterparty code", "counterparty"),
    Column("Annulled at", "annulled_at", unit=HeadingSuffix.TIME),
)
_FILED_ORDERS = (
    Column("Order", "order_id"),
    Column("Filed at", "filed_at", unit=HeadingSuffix.TIME),
    Column("Status", lambda order: "registered" if order.registered else "not registered"),
    Column("Refusal code", lambda order: order.refusal.reason),
    Column("Refusal reason", lambda order: order.refusal.message),
    Column("Clause", lambda order: order.refusal.clause),
    Column("Auction", "auction_id"),
    Column("Price", lambda order: Decimal(order.price) if order.registered else order.price, unit=HeadingSuffix.MONEY),
    Column("Lots", "lots", for_lots=False),
    Column("Improves", "improves"),
    Column("Member code", "member"),
    Column("Member ID", "member_id"),
)
# The stem of the file's name, its title and its columns.
_FORMS: dict[int, tuple[str, str, Sequence[Column]]] = {
    api.EXTRACT_KIND_ORDERS: ("orders", "Extract from the register of orders", _ORDERS),
    api.EXTRACT_KIND_AGREEMENTS: ("agreements", "Extract from the register of agreements", _AGREEMENTS),
    api.EXTRACT_KIND_FILED_ORDERS: ("filed-orders", "Report on filed orders", _FILED_ORDERS),
}


def _for_lots(columns: Sequence[Column]) -> list[Column]:
    """A lot session has no clients or fees, and its prices are in any currency."""
    kept = (each for each in columns if each.for_lots)
    return [Column("Lot session", "lot_session_id"), Column("Lot", "lot"), *kept, Column("Currency", "currency")]


def title_of(extract: api.Extract) -> str:
    return ", ".join([_FORMS[extract.kind][1], extract.member, *_particulars(extract)])


def _particulars(extract: api.Extract) -> list[str]:
    dates = " to ".join(sorted({extract.first_date, extract.last_date}))
    edition = [f"edition {extract.edition}"] if extract.edition > 1 else []
    session = [f"lot session {extract.lot_session_id}"] if extract.lot_session_id else []
    return [dates, *session, *edition, *([f"part {extract.part} of {extract.parts}"] if extract.parts > 1 else [])]


class ExtractFiles:
    def __init__(self, reader: Reader, venue: Venue) -> None:
        self._reader = reader
        self._venue = venue

    async def download(self, extract: api.Extract, form: api.FileFormat.ValueType) -> api.File:
        """It is drawn up in the caller's turn, and at its cost."""
        rows = await self.rows(extract)
        return await self._reader.work(lambda: self.draw_up(extract, rows, form))

    async def rows(self, extract: api.Extract) -> Sequence[Any]:
        query = select(extract_rows.c.record).where(extract_rows.c.extract_id == extract.extract_id)
        if pages := await self._reader.rows(query):
            return stored_rows(extract.kind, pages[0].record)
        orders = await self._reader.rows(orders_in_report(extract))
        return await self._reader.work(lambda: [api.FiledOrder.FromString(each.record) for each in orders])

    def draw_up(self, extract: api.Extract, rows: Sequence[Any], form: api.FileFormat.ValueType) -> api.File:
        """It is slow, so it is not for the event loop."""
        stem, _, columns = _FORMS[extract.kind]
        zone, currency = self._venue.time_zone, "RUB"
        if extract.lot_session_id:
            columns, zone, currency = _for_lots(columns), self._venue.lots.time_zone, ""
        name = "-".join([stem, extract.member, *_particulars(extract)]).replace(" ", "-")
        headers = [each.heading(zone, currency) for each in columns]
        cells = [[each.cell(row, zone) for each in columns] for row in rows]
        return table_file(form, name, title_of(extract), moment(extract.issued_at), headers, cells)
