"""An extract as a file."""

import asyncio
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from sqlalchemy import select

from cornex.api.auctions.v1 import registers_pb2 as api
from cornex_auctions.results.extracts import stored_rows
from cornex_auctions.store import extract_rows
from cornex_core.venue import Venue
from cornex_downloads.message_files import cell_of, table_file
from cornex_downloads.spreadsheets import Cell
from cornex_runtime.storage.reader import Reader
from cornex_runtime.wire import moment

# Each column's heading, and the field of the row that it shows or how it is worked out.
Columns = dict[str, str | Callable[[Any], Cell]]

_ORDERS: Columns = {
    "Exchange": "exchange",
    "Auction type": "auction_type",
    "Client names": "client_names",
    "Client codes": "client_codes",
    "Member name": "member_name",
    "Order type": "order_type",
    "Mini session": "mini_session",
    "Order": "order_id",
    "Registered at": "registered_at",
    "Executed or annulled at": "ended_at",
    "Direction": "direction",
    "Commodity": "commodity_name",
    "Lots": "lots",
    "Quantity": "quantity",
    "Balance": "balance",
    "Unit": "unit",
    "Price, RUB": "price",
    "Value, RUB": "value",
    "Status": "status",
    "Annulment reason": "annulment_reason",
    "Member code": "member",
    "Counterparty names": "counterparty_names",
    "Counterparty codes": "counterparty_codes",
    "Member ID": "member_id",
}
_AGREEMENTS: Columns = {
    "Mini session": "mini_session",
    "Exchange": "exchange",
    "Auction type": "auction_type",
    "Member name": "member_name",
    "Agreement": "agreement_id",
    "Date": "date",
    "Registered at": "registered_at",
    "Direction": "direction",
    "Commodity": "commodity_name",
    "Delivery basis and terms": "basis",
    "Order": "order_id",
    "Lots": "lots",
    "Quantity": "quantity",
    "Unit": "unit",
    "Price, RUB": "price",
    "Value, RUB": "value",
    "Fee on delivery, RUB": "fee",
    "Member code": "member",
    "Member ID": "member_id",
    "Counterparty name": "counterparty_name",
    "Counterparty code": "counterparty",
    "Annulled at": "annulled_at",
}
_FILED_ORDERS: Columns = {
    "Order": "order_id",
    "Filed at": "filed_at",
    "Status": lambda order: "registered" if order.registered else "not registered",
    "Refusal code": lambda order: order.refusal.reason,
    "Refusal reason": lambda order: order.refusal.message,
    "Clause": lambda order: order.refusal.clause,
    "Auction": "auction_id",
    "Price, RUB": lambda order: Decimal(order.price) if order.registered else order.price,
    "Lots": "lots",
    "Improves": "improves",
    "Member code": "member",
    "Member ID": "member_id",
}
_FORMS = {
    api.EXTRACT_KIND_ORDERS: ("orders", "Extract from the register of orders", _ORDERS),
    api.EXTRACT_KIND_AGREEMENTS: ("agreements", "Extract from the register of agreements", _AGREEMENTS),
    api.EXTRACT_KIND_FILED_ORDERS: ("filed-orders", "Report on filed orders", _FILED_ORDERS),
}


def _for_lots(columns: Columns) -> Columns:
    """A lot session has no clients or fees, and its prices are in any currency."""
    left_out = (
        "mini_session",
        "client_names",
        "client_codes",
        "counterparty_names",
        "counterparty_codes",
        "lots",
        "fee",
    )
    kept = {header.removesuffix(", RUB"): field for header, field in columns.items() if field not in left_out}
    return {"Lot session": "lot_session_id", "Lot": "lot", **kept, "Currency": "currency"}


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
        # Drawing up files must not take all of the processor from the commands.
        self._one_at_a_time = asyncio.Lock()

    async def file(self, extract: api.Extract, form: api.FileFormat.ValueType) -> api.File:
        async with self._one_at_a_time:
            query = select(extract_rows.c.record).where(extract_rows.c.extract_id == extract.extract_id)
            ((page,),) = await self._reader.rows(query)
            return await asyncio.to_thread(self._draw_up, extract, stored_rows(extract, page), form)

    def _draw_up(self, extract: api.Extract, rows: Sequence[Any], form: api.FileFormat.ValueType) -> api.File:
        stem, _, columns = _FORMS[extract.kind]
        zone = self._venue.time_zone
        if extract.lot_session_id:
            columns, zone = _for_lots(columns), self._venue.lots.time_zone
        name = "-".join([stem, extract.member, *_particulars(extract)]).replace(" ", "-")
        headers = [f"{header} ({zone.key})" if header.endswith(" at") else header for header in columns]
        cells = [
            [each(row) if callable(each) else cell_of(row, each, zone) for each in columns.values()] for row in rows
        ]
        return table_file(form, name, title_of(extract), moment(extract.issued_at), headers, cells)
