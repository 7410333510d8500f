"""AuctionsService."""

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex_auctions.consolidated_list import ConsolidatedList
from cornex_auctions.deliveries import report
from cornex_auctions.store import auctions, deliveries, proposals
from cornex_runtime.access import Caller
from cornex_runtime.reader import either, matching, on_day
from cornex_runtime.runtime import Runtime


class AuctionsRpcs:
    def __init__(self, runtime: Runtime, consolidated_list: ConsolidatedList) -> None:
        self._runtime = runtime
        self._list = consolidated_list

    async def submit_proposal(self, caller: Caller, request: api.SubmitProposalRequest) -> api.Proposal:
        return await self._runtime.write(
            caller, request, api.Proposal, lambda tx: self._list.submit(tx, caller.member, request.terms)
        )

    async def list_proposals(self, caller: Caller, request: api.ListProposalsRequest) -> api.ListProposalsResponse:
        conditions = matching((proposals.c.client, caller.scope(request.client)))
        found, token = await self._runtime.reader.records(proposals, api.Proposal, conditions, request)
        return api.ListProposalsResponse(proposals=found, next_page_token=token)

    async def list_auctions(self, _: Caller, request: api.ListAuctionsRequest) -> api.ListAuctionsResponse:
        conditions = on_day(auctions.c.date, request.date)
        found, token = await self._runtime.reader.records(auctions, api.Auction, conditions, request)
        return api.ListAuctionsResponse(auctions=found, next_page_token=token)

    async def report_delivery(self, caller: Caller, request: api.ReportDeliveryRequest) -> api.Delivery:
        await self._runtime.consumers.refresh("matching")
        return await self._runtime.write(caller, request, api.Delivery, lambda tx: report(tx, caller, request))

    async def list_deliveries(self, caller: Caller, request: api.ListDeliveriesRequest) -> api.ListDeliveriesResponse:
        conditions = either(deliveries.c.client, deliveries.c.winner, caller.scope(request.member))
        found, token = await self._runtime.reader.records(deliveries, api.Delivery, conditions, request)
        return api.ListDeliveriesResponse(deliveries=found, next_page_token=token)
