"""The reads of lot sessions and filed lines."""

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex_auctions.domain.lots.line import TAKEN_OUT
from cornex_auctions.lots.messages import LINE_STATUSES, worded_line, worded_session
from cornex_auctions.lots.records import read_session
from cornex_auctions.store import filed_lots, lot_sessions
from cornex_reference.lot_directory import LotDirectory
from cornex_reference.lot_terms import without_leave
from cornex_runtime.identity.caller import Caller
from cornex_runtime.storage.reader import Reader, matching, on_day


class LotReads:
    def __init__(self, reader: Reader, lots: LotDirectory) -> None:
        self._reader = reader
        self._lots = lots

    async def list_lot_sessions(self, _: Caller, request: api.ListLotSessionsRequest) -> api.ListLotSessionsResponse:
        if request.session_id:
            await read_session(self._reader, request.session_id)
        conditions = matching((lot_sessions.c.session_id, request.session_id))
        conditions += on_day(lot_sessions.c.date, request.date)
        found, token = await self._reader.records(lot_sessions, api.LotSession, conditions, request)
        return api.ListLotSessionsResponse(sessions=map(worded_session, found), next_page_token=token)

    async def list_filed_lots(self, caller: Caller, request: api.ListFiledLotsRequest) -> api.ListFiledLotsResponse:
        conditions = matching(
            (filed_lots.c.member, caller.scope(request.member)), (filed_lots.c.session_id, request.session_id)
        )
        if request.session_id:
            await read_session(self._reader, request.session_id)
        found, token = await self._reader.records(filed_lots, api.FiledLot, conditions, request)
        return api.ListFiledLotsResponse(lots=map(worded_line, found), next_page_token=token)

    async def list_preliminary_lots(
        self, _: Caller, request: api.ListPreliminaryLotsRequest
    ) -> api.ListPreliminaryLotsResponse:
        """It names no owners, and does not tell what became of a lot (BUCE 2.9)."""
        session, columns = await read_session(self._reader, request.session_id), filed_lots.c
        session.check_list_is_out(self._lots.schedule)
        taken_out = [LINE_STATUSES.number(each) for each in TAKEN_OUT]
        listed = [columns.session_id == session.session_id, ~columns.preliminary, columns.status.not_in(taken_out)]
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
