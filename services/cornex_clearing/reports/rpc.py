"""The part of ClearingService that is about reports."""

from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

from cornex.api.auctions.v1.registers_pb2 import File
from cornex.api.clearing.v1 import reports_pb2 as api
from cornex_clearing.reports.issuing import ROWS_A_FILE
from cornex_clearing.reports.rows import Bounds, row_from, selection
from cornex_clearing.store import reports
from cornex_core.exact import check_count
from cornex_core.refusal import unknown
from cornex_downloads.message_files import cell_of, check_format, table_file
from cornex_runtime.identity.caller import Caller
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import Reader, matching, on_day, page_number, page_size
from cornex_runtime.wire import enum_words, moment

_OBLIGATIONS = (
    "number",
    "trade_id",
    "time",
    "account",
    "trade_account",
    "item",
    "note",
    "asset",
    "settlement_date",
    "quantity",
    "price",
    "amount",
    "vat",
)
_COLUMNS = {
    api.REPORT_KIND_OBLIGATIONS: _OBLIGATIONS,
    api.REPORT_KIND_CLEARING: _OBLIGATIONS,
    api.REPORT_KIND_NET_CASH: ("account", "item", "asset", "amount"),
    api.REPORT_KIND_COLLATERAL: (
        "account",
        "sub_account",
        "item",
        "asset",
        "opening",
        "credited",
        "debited",
        "closing",
    ),
    api.REPORT_KIND_FEES: ("account", "item", "number", "time", "asset", "amount", "note"),
    api.REPORT_KIND_TRADE_ACCOUNTS: ("trade_account", "account", "item", "sub_account", "note"),
    api.REPORT_KIND_CASH_FLOW: (
        "account",
        "item",
        "asset",
        "number",
        "time",
        "amount",
        "note",
        "opening",
        "credited",
        "debited",
        "closing",
    ),
}
_HEADINGS = {"trade_id": "Trade", "trade_account": "Trade Account", "sub_account": "Sub-account", "vat": "VAT"}


class ReportRpcs:
    def __init__(self, reader: Reader, zone: ZoneInfo) -> None:
        self._reader = reader
        self._zone = zone

    def register(self, service: Service) -> None:
        service.call(api.ListReportsRequest, self.list_reports)
        service.call(api.ListReportRowsRequest, self.list_report_rows)
        service.call(api.DownloadReportRequest, self.download_report)

    async def list_reports(self, caller: Caller, request: api.ListReportsRequest) -> api.ListReportsResponse:
        conditions = matching((reports.c.member, caller.scope(request.member)), (reports.c.kind, request.kind))
        conditions += on_day(reports.c.date, request.date)
        found, token = await self._reader.records(reports, api.ClearingReport, conditions, request)
        return api.ListReportsResponse(reports=found, next_page_token=token)

    async def list_report_rows(self, caller: Caller, request: api.ListReportRowsRequest) -> api.ListReportRowsResponse:
        """A token is the number of rows given so far, and after a dot the last one's own number, to go on from."""
        given, _, after = (request.page_token or "0").partition(".")
        stored, first = await self._find(caller, request.report_id), page_number(given)
        end = min(first + page_size(request), api.ClearingReport.FromString(stored.record).rows)
        rows = await self._rows(stored, first, end, page_number(after or "0")) if first < end else []
        has_more = rows and end < api.ClearingReport.FromString(stored.record).rows
        return api.ListReportRowsResponse(rows=rows, next_page_token=f"{end}.{rows[-1].number}" if has_more else "")

    async def download_report(self, caller: Caller, request: api.DownloadReportRequest) -> File:
        check_format(request.format)
        stored = await self._find(caller, request.report_id)
        report = api.ClearingReport.FromString(stored.record)
        part = check_count(request.part if request.HasField("part") else 1, "part", 1, report.parts)
        rows = await self._rows(stored, (part - 1) * ROWS_A_FILE, part * ROWS_A_FILE)
        return await self._reader.work(partial(self._draw_up, report, part, rows, request))

    async def _find(self, caller: Caller, report_id: int) -> Any:
        rows = await self._reader.rows(reports.select().where(reports.c.report_id == report_id))
        if not rows or not caller.sees(rows[0].member):
            raise unknown("report", report_id)
        return rows[0]

    async def _rows(self, stored: Any, first: int, end: int, after: int = 0) -> list[api.ReportRow]:
        """`after` is the number in the row before the `first`, if that is known and is of a register."""
        summary = (await self._reader.work(partial(api.ListReportRowsResponse.FromString, stored.summary))).rows
        rows = summary[first:end]
        bounds = Bounds(stored.date, stored.at_number, stored.after_entry, stored.last_entry, stored.from_number).past(
            after
        )
        if end > len(summary) and (selected := selection(stored.kind, bounds)):
            table, conditions = selected
            query = table.select().where(table.c.member == stored.member, *conditions).order_by(*table.primary_key)
            skipped = 0 if after else max(0, first - len(summary))
            found = await self._reader.rows(query.offset(skipped).limit(end - first - len(rows)))
            rows += await self._reader.work(lambda: [row_from(table, row) for row in found])
        return rows

    def _draw_up(
        self, report: api.ClearingReport, part: int, rows: list[api.ReportRow], request: api.DownloadReportRequest
    ) -> File:
        names, headings = _COLUMNS[report.kind], _HEADINGS | {"time": f"Time ({self._zone.key})"}
        headers = [headings.get(name) or name.replace("_", " ").capitalize() for name in names]
        words = [
            enum_words(api.ReportKind.DESCRIPTOR, report.kind),
            f"report {report.report_id}",
            report.member,
            report.date,
        ]
        words += [f"part {part} of {report.parts}"] if report.parts > 1 else []
        cells = [[cell_of(row, name, self._zone) for name in names] for row in rows]
        name, title = "-".join(words).replace(" ", "-"), ", ".join(words)
        return table_file(request.format, name, title, moment(report.issued_at), headers, cells)
