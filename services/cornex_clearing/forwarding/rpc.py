"""The RPC that lists forwardings."""

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex_clearing import store
from cornex_clearing.calls.pipeline import RequestPipeline
from cornex_clearing.calls.records import worded
from cornex_runtime.identity.caller import Caller


async def list_forwardings(
    pipeline: RequestPipeline, caller: Caller, request: api.ListForwardingsRequest
) -> api.ListForwardingsResponse:
    found, token = await pipeline.records(caller, request, store.forwardings, api.Forwarding)
    return api.ListForwardingsResponse(forwardings=map(worded, found), next_page_token=token)
