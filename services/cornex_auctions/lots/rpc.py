"""The reads of lot sessions and filed lines."""

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex_auctions.commands.backlog import Area, Backlog
from cornex_auctions.lots.messages import worded_line, worded_session
from cornex_auctions.lots.session_book import read_session
from cornex_auctions.records.queries import read_page
from cornex_auctions.store import IN_PRELIMINARY_LIST, filed_lots, lot_sessions
from cornex_reference.lot_directory import LotDirectory
from cornex_reference.lot_terms import without_leave
from cornex_runtime.identity.caller import Caller
from cornex_runtime.storage.reader import Reader, matching, on_day


class LotReads:
    def __init__(self, reader: Reader, lots: LotDirectory, backlog: Backlog) -> None:
        self._reader = reader
        self._lots = lots
        self._backlog = backlog

    async def list_lot_sessions(self, _: Caller, request: api.ListLotSessionsRequest) -> api.ListLotSessionsResponse:
        if request.session_id:
            await read_session(self._reader, request.session_id)
        conditions = matching((lot_sessions.c.session_id, request.session_id))
        conditions += on_day(lot_sessions.c.date, request.date)
        await self._backlog.wait_for(Area.LOTS)
        return await read_page(self._reader, lot_sessions, api.LotSession, conditions, request, _sessions)

    async def list_filed_lots(self, caller: Caller, request: api.ListFiledLotsRequest) -> api.ListFiledLotsResponse:
        conditions = matching(
            (filed_lots.c.member, caller.scope(request.member)), (filed_lots.c.session_id, request.session_id)
        )
        if request.session_id:
            await read_session(self._reader, request.session_id)
        await self._backlog.wait_for(Area.LOTS)
        return await read_page(self._reader, filed_lots, api.FiledLot, conditions, request, _lines)

    async def list_preliminary_lots(
        self, _: Caller, request: api.ListPreliminaryLotsRequest
    ) -> api.ListPreliminaryLotsResponse:
        """It names no owners, and does not tell what became of a lot (BUCE 2.9)."""
        session = await read_session(self._reader, request.session_id)
        session.check_list_is_out(self._lots.schedule)
        listed = [filed_lots.c.session_id == session.session_id, IN_PRELIMINARY_LIST]
        return await read_page(self._reader, filed_lots, api.FiledLot, listed, request, _public_lots)


def _sessions(found: list[api.LotSession], token: str) -> api.ListLotSessionsResponse:
    return api.ListLotSessionsResponse(sessions=map(worded_session, found), next_page_token=token)


def _lines(found: list[api.FiledLot], token: str) -> api.ListFiledLotsResponse:
    return api.ListFiledLotsResponse(lots=map(worded_line, found), next_page_token=token)


def _public_lots(found: list[api.FiledLot], token: str) -> api.ListPreliminaryLotsResponse:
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
