"""Reads committed rows, beside the writer."""

from cornex.api.tally.v1 import tally_pb2 as api

from cornex_core.refusal import unknown
from cornex_runtime.identity.caller import Caller
from cornex_runtime.storage.reader import Reader
from cornex_tally.store import turnovers


async def get_turnover(reader: Reader, _: Caller, request: api.GetTurnoverRequest) -> api.Turnover:
    for row in await reader.rows(turnovers.select().where(turnovers.c.contract == request.contract)):
        return api.Turnover(traded=row.traded, mark=row.mark)
    raise unknown("turnover", request.contract)
