"""The RPCs about clearing members and Trade Accounts."""

from dataclasses import dataclass
from functools import partial

from cornex.api.clearing.v1 import members_pb2 as api
from cornex_clearing import store
from cornex_clearing.accounts.register import worded_trade_account
from cornex_clearing.calls.desk import CatchUp, Desk
from cornex_clearing.calls.published import Published
from cornex_clearing.membership.admissions import Admissions
from cornex_clearing.membership.trade_accounts import TradeAccounts
from cornex_runtime.identity.caller import Caller
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import page_of


def register_membership_commands(desk: Desk, admissions: Admissions, trade_accounts: TradeAccounts) -> None:
    # A restriction may cancel orders, so it needs to know of them, and answers once they are gone.
    restriction = partial(desk.write, catch_up=CatchUp.IF_POSSIBLE, reach=["matching"])
    desk.write(api.AdmitClearingMemberRequest, admissions.admit)
    desk.write(api.DeclareAffiliatesRequest, admissions.declare_affiliates)
    restriction(api.UpdateClearingMemberRequest, admissions.update)
    restriction(api.RestrictBasisRequest, admissions.restrict_basis)
    desk.write(api.OpenTradeAccountRequest, trade_accounts.open, reach=["matching"])
    restriction(api.UpdateTradeAccountRequest, trade_accounts.update)
    desk.write(api.CloseTradeAccountRequest, trade_accounts.close, catch_up=CatchUp.REQUIRED, reach=["matching"])


@dataclass
class MembershipLists:
    _desk: Desk
    _members: Published[api.ClearingMember]

    def register(self, service: Service) -> None:
        service.call(api.ListClearingMembersRequest, self.members)
        service.call(api.ListTradeAccountsRequest, self.trade_accounts)

    async def members(self, caller: Caller, request: api.ListClearingMembersRequest) -> api.ListClearingMembersResponse:
        member, members = caller.scope(request.member), self._members.by_code
        await self._desk.refresh()
        found, token = page_of((code for code in members if member in ("", code)), request, members.__getitem__)
        return api.ListClearingMembersResponse(members=found, next_page_token=token)

    async def trade_accounts(
        self, caller: Caller, request: api.ListTradeAccountsRequest
    ) -> api.ListTradeAccountsResponse:
        found, token = await self._desk.records(caller, request, store.trade_accounts, api.TradeAccount)
        return api.ListTradeAccountsResponse(trade_accounts=map(worded_trade_account, found), next_page_token=token)
