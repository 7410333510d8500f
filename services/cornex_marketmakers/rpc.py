"""MarketMakersService."""

import asyncio
from dataclasses import dataclass
from datetime import datetime

from cornex.api.auctions.v1.registers_pb2 import File
from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex_core.months import parse_month
from cornex_core.refusal import unknown
from cornex_downloads.message_files import check_format
from cornex_marketmakers.agreements import Agreements
from cornex_marketmakers.programmes import Programmes
from cornex_marketmakers.statement_file import statement_file
from cornex_marketmakers.statements import Statements
from cornex_marketmakers.status import Status
from cornex_marketmakers.store import agreements, presence, programmes, statements
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import either, matching, on_day


@dataclass
class MarketMakersRpcs:
    """The client of a trilateral agreement, if it is a member too, sees what the maker sees of it."""

    _runtime: Runtime
    _programmes: Programmes
    _agreements: Agreements
    _status: Status
    _statements: Statements

    async def set_programme(self, caller: Caller, request: api.SetProgrammeRequest) -> api.Programme:
        await self._runtime.consumers.refresh("matching")
        return await self._runtime.write(caller, request, api.Programme, lambda tx: self._programmes.set(tx, request))

    async def list_programmes(self, caller: Caller, request: api.ListProgrammesRequest) -> api.ListProgrammesResponse:
        seen = await self._runtime.writer.run(lambda _: self._agreements.programmes_seen_by(caller))
        if request.programme and request.programme not in seen:
            raise unknown("programme", request.programme)
        conditions = [programmes.c.programme.in_([request.programme] if request.programme else seen)]
        found, token = await self._runtime.reader.records(programmes, api.Programme, conditions, request)
        return api.ListProgrammesResponse(programmes=found, next_page_token=token)

    async def create_maker_agreement(
        self, caller: Caller, request: api.CreateMakerAgreementRequest
    ) -> api.MakerAgreement:
        await self._runtime.consumers.refresh("clearing", "matching")
        return await self._runtime.write(
            caller, request, api.MakerAgreement, lambda tx: self._agreements.create(tx, request)
        )

    async def end_maker_agreement(self, caller: Caller, request: api.EndMakerAgreementRequest) -> api.MakerAgreement:
        await self._runtime.consumers.refresh("matching")
        return await self._runtime.write(
            caller, request, api.MakerAgreement, lambda tx: self._agreements.end(tx, caller, request)
        )

    async def list_maker_agreements(
        self, caller: Caller, request: api.ListMakerAgreementsRequest
    ) -> api.ListMakerAgreementsResponse:
        conditions = either(agreements.c.member, agreements.c.client, caller.scope(request.member))
        found, token = await self._runtime.reader.records(agreements, api.MakerAgreement, conditions, request)
        return api.ListMakerAgreementsResponse(agreements=found, next_page_token=token)

    async def list_presence(self, caller: Caller, request: api.ListPresenceRequest) -> api.ListPresenceResponse:
        conditions = either(presence.c.member, presence.c.client, caller.scope(request.member))
        conditions += on_day(presence.c.trading_day, request.trading_day)
        found, token = await self._runtime.reader.records(presence, api.Presence, conditions, request)
        return api.ListPresenceResponse(presence=found, next_page_token=token)

    async def get_maker_status(self, caller: Caller, request: api.GetMakerStatusRequest) -> api.MakerStatus:
        # A status worked out from old orders would tell a maker that it is in when it is out.
        await self._runtime.consumers.catch_up_with("matching")
        return await self._runtime.writer.run(
            lambda tx: self._status.of(tx, self._agreements.find(caller, request.agreement_id))
        )

    async def get_maker_statement(self, caller: Caller, request: api.GetMakerStatementRequest) -> api.MakerStatement:
        return (await self._statement(caller, request.agreement_id, request.month))[0]

    async def download_maker_statement(self, caller: Caller, request: api.DownloadMakerStatementRequest) -> File:
        check_format(request.format)
        statement, now = await self._statement(caller, request.agreement_id, request.month)
        zone = self._runtime.settings.venue.time_zone
        return await asyncio.to_thread(statement_file, statement, request.format, zone, now)

    async def _statement(self, caller: Caller, agreement_id: int, month: str) -> tuple[api.MakerStatement, datetime]:
        await self._runtime.consumers.refresh("matching", "fees")
        return await self._runtime.writer.run(
            lambda tx: (self._statements.read(tx, self._agreements.find(caller, agreement_id), month), tx.now)
        )

    async def list_maker_statements(
        self, caller: Caller, request: api.ListMakerStatementsRequest
    ) -> api.ListMakerStatementsResponse:
        conditions = either(statements.c.member, statements.c.client, caller.scope(request.member))
        conditions += matching((statements.c.month, request.month and parse_month(request.month)))
        found, token = await self._runtime.reader.records(statements, api.MakerStatement, conditions, request)
        return api.ListMakerStatementsResponse(statements=found, next_page_token=token)
