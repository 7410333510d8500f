"""The RPCs about clearing members and Trade Accounts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from cornex.api.clearing.v1 import members_pb2 as api
from cornex_clearing import store
from cornex_clearing.accounts.register import worded_trade_account
from cornex_clearing.calls.pipeline import CatchUp, RequestPipeline
from cornex_clearing.calls.quotas import Quotas
from cornex_clearing.calls.read_model import ReadModelByCode
from cornex_clearing.domain.quotas import Counted
from cornex_clearing.membership.admissions import Admissions
from cornex_clearing.membership.trade_accounts import TradeAccounts
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import page_of


def register_membership_commands(
    pipeline: RequestPipeline,
    quotas: Quotas,
    admissions: Admissions,
    trade_accounts: TradeAccounts,
    check_no_step_runs: Callable[[], None],
) -> None:
    def close(tx: Transaction, command: Command[api.CloseTradeAccountRequest]) -> api.TradeAccount:
        check_no_step_runs()  # Just after the pool, one with nothing left may still have a forwarding to come.
        return trade_accounts.close(tx, command)

    # A restriction may cancel orders, so it needs to know of them, and answers once they are gone.
    restriction = partial(pipeline.write, catch_up=CatchUp.IF_POSSIBLE, reach=["matching"])
    pipeline.write(api.AdmitClearingMemberRequest, admissions.admit)
    pipeline.write(api.DeclareAffiliatesRequest, quotas.counting(Counted.DECLARATIONS, admissions.declare_affiliates))
    restriction(api.UpdateClearingMemberRequest, admissions.update)
    restriction(api.RestrictBasisRequest, admissions.restrict_basis)
    pipeline.write(
        api.OpenTradeAccountRequest,
        quotas.counting(Counted.TRADE_ACCOUNT_CHANGES, trade_accounts.open),
        reach=["matching"],
    )
    restriction(api.UpdateTradeAccountRequest, trade_accounts.update)
    pipeline.write(api.CloseTradeAccountRequest, close, catch_up=CatchUp.REQUIRED, reach=["matching"])


@dataclass
class MembershipLists:
    _pipeline: RequestPipeline
    _members: ReadModelByCode[api.ClearingMember]

    def register(self, service: Service) -> None:
        service.call(api.ListClearingMembersRequest, self.members)
        service.call(api.ListTradeAccountsRequest, self.trade_accounts)

    async def members(self, caller: Caller, request: api.ListClearingMembersRequest) -> api.ListClearingMembersResponse:
        member, members = caller.scope(request.member), self._members.by_code
        await self._pipeline.refresh()
        found, token = page_of((code for code in members if member in ("", code)), request, members.__getitem__)
        return api.ListClearingMembersResponse(members=found, next_page_token=token)

    async def trade_accounts(
        self, caller: Caller, request: api.ListTradeAccountsRequest
    ) -> api.ListTradeAccountsResponse:
        found, token = await self._pipeline.records(caller, request, store.trade_accounts, api.TradeAccount)
        return api.ListTradeAccountsResponse(trade_accounts=map(worded_trade_account, found), next_page_token=token)
