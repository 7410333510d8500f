"""The part of AuctionsService that comes before an auction."""

from collections.abc import Callable
from typing import Any, TypeVar

from google.protobuf.message import Message
from sqlalchemy import or_, select

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.common.v1.imports_pb2 import ImportResult
from cornex_auctions import store
from cornex_auctions.proposals.amendments import Amendments
from cornex_auctions.proposals.authorizations import Authorizations
from cornex_auctions.proposals.checks import Checks
from cornex_auctions.proposals.list_versions import as_of_version
from cornex_auctions.proposals.proposal_book import as_seen_by
from cornex_auctions.proposals.proposal_import import ProposalImport
from cornex_auctions.proposals.submission import Submission
from cornex_core.refusal import unknown
from cornex_core.refusal_text import invalid
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.rpc.imports import run_import
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import either, matching, on_day

M = TypeVar("M", bound=Message)


class ProposalRpcs:
    def __init__(
        self,
        runtime: Runtime,
        checks: Checks,
        submission: Submission,
        amendments: Amendments,
        authorizations: Authorizations,
    ) -> None:
        self._runtime = runtime
        self._reader = runtime.reader
        self._checks = checks
        self._submission = submission
        self._amendments = amendments
        self._authorizations = authorizations

    async def _write(
        self, caller: Caller, request: Any, answer: type[M], command: Callable[[Transaction, str, Any], M]
    ) -> M:
        """Any of these can change the List, and matching has the change before the caller hears of it."""
        return await self._runtime.write(
            caller, request, answer, lambda tx: command(tx, caller.member, request), reach=["matching"]
        )

    async def submit_proposal(self, caller: Caller, request: api.SubmitProposalRequest) -> api.Proposal:
        return await self._runtime.write(
            caller, request, api.Proposal, lambda tx: self._submission.submit(tx, caller.member, request)
        )

    async def get_deadlines(self, _: Caller, request: api.GetDeadlinesRequest) -> api.Deadlines:
        return await self._runtime.writer.run(lambda tx: self._checks.deadlines(tx.now, request.date))

    async def import_proposals(self, caller: Caller, request: api.ImportProposalsRequest) -> ImportResult:
        directory = self._runtime.directory
        return await run_import(
            self._runtime,
            caller,
            request,
            lambda tx: ProposalImport(tx, caller.member, directory, self._submission, request.confirmed),
        )

    async def amend_proposal(self, caller: Caller, request: api.AmendProposalRequest) -> api.Proposal:
        return await self._write(caller, request, api.Proposal, self._amendments.amend)

    async def withdraw_proposal(self, caller: Caller, request: api.WithdrawProposalRequest) -> api.Proposal:
        return await self._write(caller, request, api.Proposal, self._amendments.withdraw)

    async def decline_proposal(self, caller: Caller, request: api.DeclineProposalRequest) -> api.Proposal:
        return await self._write(caller, request, api.Proposal, lambda tx, *_: self._submission.decline(tx, request))

    async def select_authorized_client(
        self, caller: Caller, request: api.SelectAuthorizedClientRequest
    ) -> api.Authorization:
        return await self._write(caller, request, api.Authorization, self._authorizations.select)

    async def recall_authorized_client(
        self, caller: Caller, request: api.RecallAuthorizedClientRequest
    ) -> api.Authorization:
        return await self._write(caller, request, api.Authorization, self._authorizations.recall)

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
        await self._runtime.consumers.refresh("matching")
        table = store.auctions
        conditions = on_day(table.c.date, request.date) + matching((table.c.proposal_id, request.proposal_id))
        if request.HasField("version"):
            await self._check_version(request)
            entries, table = select(table.c.auction_id).where(*conditions), store.auction_versions
            conditions = [table.c.auction_id.in_(entries), as_of_version(request.version)]
        found, token = await self._reader.records(table, api.Auction, conditions, request)
        return api.ListAuctionsResponse(auctions=found, next_page_token=token)

    async def _check_version(self, request: api.ListAuctionsRequest) -> None:
        if not request.date:
            raise invalid("MISSING_FIELD", "Each day's list has its own versions; give a date as well.")
        columns = store.publications.c
        query = select(columns.version).where(*on_day(columns.date, request.date), columns.version == request.version)
        if not await self._reader.rows(query):
            raise unknown("version", request.version)

    async def list_publications(self, _: Caller, request: api.ListPublicationsRequest) -> api.ListPublicationsResponse:
        conditions = on_day(store.publications.c.date, request.date)
        found, token = await self._reader.records(store.publications, api.Publication, conditions, request)
        return api.ListPublicationsResponse(publications=found, next_page_token=token)
