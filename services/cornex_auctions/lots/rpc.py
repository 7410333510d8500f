"""The part of AuctionsService that comes before a lot session."""

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex.api.common.v1.imports_pb2 import ImportResult
from cornex_auctions.lots.filing import Filing
from cornex_auctions.lots.lot_import import LotImport
from cornex_auctions.lots.records import TAKEN_OUT
from cornex_auctions.lots.schedule import LotSchedule
from cornex_auctions.store import filed_lots, lot_sessions
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules
from cornex_reference.lot_checks import without_leave
from cornex_runtime.identity.caller import Caller
from cornex_runtime.rpc.imports import run_import
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import Reader, matching, on_day
from cornex_runtime.wire import moment


async def read_session(reader: Reader, session_id: int) -> api.LotSession:
    """Also for a filter, since a mistyped one must not look like an empty list."""
    if rows := await reader.rows(lot_sessions.select().where(lot_sessions.c.session_id == session_id)):
        return api.LotSession.FromString(rows[0].record)
    raise unknown("lot session", session_id)


class LotRpcs:
    def __init__(self, runtime: Runtime, schedule: LotSchedule, filing: Filing) -> None:
        self._runtime = runtime
        self._reader = runtime.reader
        self._schedule = schedule
        self._filing = filing

    async def schedule_lot_session(self, caller: Caller, request: api.ScheduleLotSessionRequest) -> api.LotSession:
        return await self._runtime.write(
            caller, request, api.LotSession, lambda tx: self._schedule.announce(tx, request), reach=["matching"]
        )

    async def cancel_lot_session(self, caller: Caller, request: api.CancelLotSessionRequest) -> api.LotSession:
        return await self._runtime.write(
            caller, request, api.LotSession, lambda tx: self._schedule.cancel(tx, request), reach=["matching"]
        )

    async def list_lot_sessions(self, _: Caller, request: api.ListLotSessionsRequest) -> api.ListLotSessionsResponse:
        if request.session_id:
            await read_session(self._reader, request.session_id)
        conditions = matching((lot_sessions.c.session_id, request.session_id))
        conditions += on_day(lot_sessions.c.date, request.date)
        found, token = await self._reader.records(lot_sessions, api.LotSession, conditions, request)
        return api.ListLotSessionsResponse(sessions=found, next_page_token=token)

    async def file_lots(self, caller: Caller, request: api.FileLotsRequest) -> api.LotFiling:
        return await self._runtime.write(
            caller, request, api.LotFiling, lambda tx: self._filing.file(tx, caller.member, request)
        )

    async def import_lots(self, caller: Caller, request: api.ImportLotsRequest) -> ImportResult:
        directory = self._runtime.directory
        return await run_import(
            self._runtime,
            caller,
            request,
            lambda tx: LotImport(tx, caller.member, directory, self._filing, request.confirmed),
        )

    async def amend_filed_lot(self, caller: Caller, request: api.AmendFiledLotRequest) -> api.FiledLot:
        return await self._runtime.write(
            caller, request, api.FiledLot, lambda tx: self._filing.amend(tx, caller.member, request)
        )

    async def withdraw_filed_lots(self, caller: Caller, request: api.WithdrawFiledLotsRequest) -> api.LotFiling:
        return await self._runtime.write(
            caller, request, api.LotFiling, lambda tx: self._filing.withdraw(tx, caller.member, request)
        )

    async def decline_filed_lot(self, caller: Caller, request: api.DeclineFiledLotRequest) -> api.FiledLot:
        return await self._runtime.write(caller, request, api.FiledLot, lambda tx: self._filing.decline(tx, request))

    async def list_filed_lots(self, caller: Caller, request: api.ListFiledLotsRequest) -> api.ListFiledLotsResponse:
        conditions = matching(
            (filed_lots.c.member, caller.scope(request.member)), (filed_lots.c.session_id, request.session_id)
        )
        if request.session_id:
            await read_session(self._reader, request.session_id)
        found, token = await self._reader.records(filed_lots, api.FiledLot, conditions, request)
        return api.ListFiledLotsResponse(lots=found, next_page_token=token)

    async def list_preliminary_lots(
        self, _: Caller, request: api.ListPreliminaryLotsRequest
    ) -> api.ListPreliminaryLotsResponse:
        session, columns = await read_session(self._reader, request.session_id), filed_lots.c
        if session.status == api.LOT_SESSION_STATUS_CANCELLED:
            raise against_rules("NOT_OPEN", f"Lot session {session.session_id} was cancelled.")
        if not session.list_published:
            appears = self._runtime.directory.lots.schedule.text(moment(session.list_at))
            raise against_rules("TOO_EARLY", f"The list for {session.date} appears at {appears}.", "BUCE 2.9")
        listed = [columns.session_id == session.session_id, ~columns.preliminary, columns.status.not_in(TAKEN_OUT)]
        found, token = await self._reader.records(filed_lots, api.FiledLot, listed, request)
        lots = [
            api.FiledLot(
                session_id=line.session_id,
                lot=line.lot,
                side=line.side,
                terms=without_leave(line.terms),
                status=api.FILED_LOT_STATUS_ACCEPTED,
            )
            for line in found
        ]
        return api.ListPreliminaryLotsResponse(lots=lots, next_page_token=token)
