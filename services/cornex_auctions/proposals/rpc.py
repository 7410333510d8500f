"""The reads of proposals, selections and the Consolidated List."""

from sqlalchemy import or_, select

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex_auctions import store
from cornex_auctions.proposals.auction_directory import AuctionDirectory
from cornex_auctions.proposals.entries import as_of_version
from cornex_auctions.proposals.messages import as_seen_by, worded_entry, worded_publication
from cornex_core.refusal import invalid, unknown
from cornex_core.text import parse_date
from cornex_runtime.identity.caller import Caller
from cornex_runtime.reads import Reads
from cornex_runtime.storage.reader import either, matching, on_day
from cornex_runtime.wire import timestamp


class ProposalReads:
    def __init__(self, reads: Reads, directory: AuctionDirectory) -> None:
        self._reads = reads
        self._reader = reads.reader
        self._directory = directory

    async def get_deadlines(self, _: Caller, request: api.GetDeadlinesRequest) -> api.Deadlines:
        now, calendar = await self._reads.now(), self._directory.calendar()
        day = parse_date(request.date, "date") if request.date else calendar.first_date_in_time(now)
        return api.Deadlines(
            date=day.isoformat(),
            proposal_due_at=timestamp(calendar.proposal_deadline.of(calendar.schedule, day)),
            changes_due_at=timestamp(calendar.last_deadline.of(calendar.schedule, day)),
        )

    async def list_authorizations(
        self, caller: Caller, request: api.ListAuthorizationsRequest
    ) -> api.ListAuthorizationsResponse:
        table = store.authorizations
        conditions = either(table.c.client, table.c.authorized_client, caller.scope(request.member))
        found, token = await self._reader.records(table, api.Authorization, conditions, request)
        return api.ListAuthorizationsResponse(authorizations=found, next_page_token=token)

    async def list_proposals(self, caller: Caller, request: api.ListProposalsRequest) -> api.ListProposalsResponse:
        table, joint = store.proposals, store.joint_clients
        conditions = matching((table.c.proposal_id, request.proposal_id))
        if client := caller.scope(request.client):
            named_in = select(joint.c.proposal_id).where(joint.c.client == client)
            conditions.append(or_(table.c.client == client, table.c.proposal_id.in_(named_in)))
        found, token = await self._reader.records(table, api.Proposal, conditions, request)
        if request.proposal_id and not (found or request.page_token):
            raise unknown("proposal", request.proposal_id)
        return api.ListProposalsResponse(proposals=[as_seen_by(caller, each) for each in found], next_page_token=token)

    async def list_auctions(self, _: Caller, request: api.ListAuctionsRequest) -> api.ListAuctionsResponse:
        await self._reads.refresh("matching")
        table = store.auctions
        conditions = on_day(table.c.date, request.date) + matching((table.c.proposal_id, request.proposal_id))
        if request.HasField("version"):
            await self._check_version(request)
            entries, table = select(table.c.auction_id).where(*conditions), store.auction_versions
            conditions = [table.c.auction_id.in_(entries), as_of_version(request.version)]
        found, token = await self._reader.records(table, api.Auction, conditions, request)
        return api.ListAuctionsResponse(auctions=map(worded_entry, found), next_page_token=token)

    async def _check_version(self, request: api.ListAuctionsRequest) -> None:
        if not request.date:
            raise invalid("MISSING_FIELD.date_of_version")
        columns = store.publications.c
        query = select(columns.version).where(*on_day(columns.date, request.date), columns.version == request.version)
        if not await self._reader.rows(query):
            raise unknown("version", request.version)

    async def list_publications(self, _: Caller, request: api.ListPublicationsRequest) -> api.ListPublicationsResponse:
        conditions = on_day(store.publications.c.date, request.date)
        found, token = await self._reader.records(store.publications, api.Publication, conditions, request)
        return api.ListPublicationsResponse(publications=map(worded_publication, found), next_page_token=token)
