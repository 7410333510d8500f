"""Reads of statements: the issued one, or else the figures so far."""

from dataclasses import dataclass
from functools import partial

from sqlalchemy import select

from cornex.api.auctions.v1.registers_pb2 import File
from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex_core.months import parse_month
from cornex_downloads.message_files import check_format
from cornex_marketmakers.agreements.arrangements import KeptArrangements
from cornex_marketmakers.agreements.register import find_agreement
from cornex_marketmakers.domain.statement import statement_month
from cornex_marketmakers.presence.rows import complete_rows
from cornex_marketmakers.statements.file import statement_file
from cornex_marketmakers.statements.records import statement_from_rows, statement_message
from cornex_marketmakers.store import statements
from cornex_reference.directory import Directory
from cornex_runtime.identity.caller import Caller
from cornex_runtime.reads import Reads
from cornex_runtime.storage.reader import either, matching


@dataclass
class StatementRpcs:
    _reads: Reads
    _directory: Directory
    _arrangements: KeptArrangements

    async def get_statement(
        self, caller: Caller, request: api.GetMakerStatementRequest | api.DownloadMakerStatementRequest
    ) -> api.MakerStatement:
        await self._reads.refresh("matching", "fees")
        reader, arrangements = self._reads.reader, self._arrangements.committed
        agreement = find_agreement(arrangements.agreements, caller, request.agreement_id)
        month = statement_month(agreement, request.month and parse_month(request.month), arrangements.days)
        is_this = statements.c.agreement_id == agreement.agreement_id, statements.c.month == month
        if issued := await reader.rows(select(statements.c.whole).where(*is_this)):
            return api.MakerStatement.FromString(issued[0].whole)
        rows = await reader.rows(complete_rows(agreement.agreement_id, month))
        return await reader.work(
            lambda: statement_message(statement_from_rows(agreement, month, rows, arrangements, self._directory))
        )

    async def download_statement(self, caller: Caller, request: api.DownloadMakerStatementRequest) -> File:
        check_format(request.format)
        statement, now = await self.get_statement(caller, request), await self._reads.now()
        return await self._reads.reader.work(
            partial(statement_file, statement, request.format, self._directory.schedule.zone, now)
        )

    async def list_statements(
        self, caller: Caller, request: api.ListMakerStatementsRequest
    ) -> api.ListMakerStatementsResponse:
        conditions = either(statements.c.member, statements.c.client, caller.scope(request.member))
        conditions += matching((statements.c.month, request.month and parse_month(request.month)))
        found, token = await self._reads.reader.records(statements, api.MakerStatement, conditions, request)
        return api.ListMakerStatementsResponse(statements=found, next_page_token=token)
