"""The reads of proposals, selections and the Consolidated List."""

from sqlalchemy import func, select

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex_auctions import store
from cornex_auctions.commands.backlog import Area, Backlog
from cornex_auctions.proposals.auction_directory import AuctionDirectory
from cornex_auctions.proposals.messages import as_seen_by, worded_entry, worded_publication
from cornex_auctions.records.queries import page_of_any, read_page
from cornex_core.refusal import invalid, unknown
from cornex_core.text import parse_date
from cornex_runtime.identity.caller import Caller
from cornex_runtime.reads import Reads
from cornex_runtime.storage.reader import either, matching, on_day
from cornex_runtime.wire import timestamp


class ProposalReads:
    def __init__(self, reads: Reads, directory: AuctionDirectory, backlog: Backlog) -> None:
        self._reads = reads
        self._reader = reads.reader
        self._directory = directory
        self._backlog = backlog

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
        table, joint, number = store.proposals, store.joint_clients.c, request.proposal_id
        conditions = matching((table.c.proposal_id, number))
        if client := caller.scope(request.client):
            made = select(table.c.proposal_id).where(table.c.client == client, *conditions)
            named_in = select(joint.proposal_id).where(joint.client == client, *matching((joint.proposal_id, number)))
            conditions = page_of_any(table, [made, named_in], request)

        def answer(found: list[api.Proposal], token: str) -> api.ListProposalsResponse:
            if number and not (found or request.page_token):
                raise unknown("proposal", number)
            proposals = [as_seen_by(caller, each) for each in found]
            return api.ListProposalsResponse(proposals=proposals, next_page_token=token)

        await self._backlog.wait_for(Area.PROPOSALS)
        return await read_page(self._reader, table, api.Proposal, conditions, request, answer)

    async def list_auctions(self, _: Caller, request: api.ListAuctionsRequest) -> api.ListAuctionsResponse:
        await self._reads.refresh("matching")
        await self._backlog.wait_for(Area.PROPOSALS)
        table = store.auctions
        conditions = on_day(table.c.date, request.date) + matching((table.c.proposal_id, request.proposal_id))
        if not request.HasField("version"):
            return await read_page(self._reader, table, api.Auction, conditions, request, _auctions)
        await self._check_version(request)
        key, versions, others = table.c.auction_id, store.auction_versions.c, store.auction_versions.alias().c
        latest = select(func.max(others.version)).where(others.auction_id == key, others.version <= request.version)
        as_it_was = versions.auction_id == key, versions.version == latest.correlate(table).scalar_subquery()
        query = select(key, versions.record).where(*conditions, *as_it_was)
        rows, token = await self._reader.page_of_records(query, key, request)
        return _auctions([api.Auction.FromString(row.record) for row in rows], token)

    async def _check_version(self, request: api.ListAuctionsRequest) -> None:
        if not request.date:
            raise invalid("MISSING_FIELD.date_of_version")
        columns = store.publications.c
        query = select(columns.version).where(*on_day(columns.date, request.date), columns.version == request.version)
        if not await self._reader.rows(query):
            raise unknown("version", request.version)

    async def list_publications(self, _: Caller, request: api.ListPublicationsRequest) -> api.ListPublicationsResponse:
        await self._backlog.wait_for(Area.PROPOSALS)
        conditions = on_day(store.publications.c.date, request.date)
        return await read_page(self._reader, store.publications, api.Publication, conditions, request, _publications)


def _auctions(found: list[api.Auction], token: str) -> api.ListAuctionsResponse:
    return api.ListAuctionsResponse(auctions=map(worded_entry, found), next_page_token=token)


def _publications(found: list[api.Publication], token: str) -> api.ListPublicationsResponse:
    return api.ListPublicationsResponse(publications=map(worded_publication, found), next_page_token=token)
