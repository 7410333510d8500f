"""The list of missing rates."""

from cornex.api.settlement.v1 import settlement_pb2 as api
from cornex_runtime.identity.caller import Caller
from cornex_runtime.storage.reader import Reader, matching
from cornex_settlement.store import missing_rates


async def list_missing_rates(
    reader: Reader, _: Caller, request: api.ListMissingRatesRequest
) -> api.ListMissingRatesResponse:
    conditions = matching((missing_rates.c.open, request.open))
    found, token = await reader.records(missing_rates, api.MissingRate, conditions, request)
    return api.ListMissingRatesResponse(rates=found, next_page_token=token)
