"""The part of ClearingService that is about clearing members, Trade Accounts and porting."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from cornex.api.clearing.v1 import members_pb2 as api
from cornex_clearing import store
from cornex_clearing.rpc_base import ClearingRpcs, M
from cornex_core.refusal import Refusal
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.storage.reader import page_of


class MembershipRpcs(ClearingRpcs):
    async def _restrict(self, caller: Caller, request: Any, answer: type[M], command: Callable[[Transaction], M]) -> M:
        """It may cancel orders, so it needs to know of them, and answers once they are gone."""
        await self._refresh()
        return await self._write(caller, request, answer, command, reach=["matching"])

    async def admit_clearing_member(
        self, caller: Caller, request: api.AdmitClearingMemberRequest
    ) -> api.ClearingMember:
        return await self._write(caller, request, api.ClearingMember, lambda tx: self._house.members.admit(tx, request))

    async def update_clearing_member(
        self, caller: Caller, request: api.UpdateClearingMemberRequest
    ) -> api.ClearingMember:
        return await self._restrict(
            caller, request, api.ClearingMember, lambda tx: self._house.members.update(tx, request)
        )

    async def declare_affiliates(self, caller: Caller, request: api.DeclareAffiliatesRequest) -> api.ClearingMember:
        member, members = caller.scope(request.member), self._house.members
        return await self._write(
            caller, request, api.ClearingMember, lambda tx: members.declare_affiliates(tx, member, request)
        )

    async def restrict_basis(self, caller: Caller, request: api.RestrictBasisRequest) -> api.ClearingMember:
        return await self._restrict(
            caller, request, api.ClearingMember, lambda tx: self._house.members.restrict_basis(tx, request)
        )

    async def list_clearing_members(
        self, caller: Caller, request: api.ListClearingMembersRequest
    ) -> api.ListClearingMembersResponse:
        member, members = caller.scope(request.member), self._house.members
        found, token = await self._read(
            lambda _: page_of((code for code in members.by_code if member in ("", code)), request, members.view)
        )
        return api.ListClearingMembersResponse(members=found, next_page_token=token)

    async def open_trade_account(self, caller: Caller, request: api.OpenTradeAccountRequest) -> api.TradeAccount:
        def open_it(tx: Transaction) -> api.TradeAccount:
            account = self._house.accounts.find(caller, request.account)
            return self._house.trade_accounts.open(
                tx, request.code, account, request.sub_account, named_by_member=bool(caller.member)
            )

        return await self._write(caller, request, api.TradeAccount, open_it, reach=["matching"])

    async def update_trade_account(self, caller: Caller, request: api.UpdateTradeAccountRequest) -> api.TradeAccount:
        return await self._restrict(
            caller, request, api.TradeAccount, lambda tx: self._house.trade_accounts.update(tx, caller, request)
        )

    async def close_trade_account(self, caller: Caller, request: api.CloseTradeAccountRequest) -> api.TradeAccount:
        await self._catch_up()
        return await self._write(
            caller,
            request,
            api.TradeAccount,
            lambda tx: self._house.trade_accounts.close(tx, caller, request),
            reach=["matching"],
        )

    async def list_trade_accounts(
        self, caller: Caller, request: api.ListTradeAccountsRequest
    ) -> api.ListTradeAccountsResponse:
        found, token = await self._list(caller, request, store.trade_accounts, api.TradeAccount)
        return api.ListTradeAccountsResponse(trade_accounts=found, next_page_token=token)

    async def consent_to_porting(self, caller: Caller, request: api.ConsentToPortingRequest) -> api.Porting:
        return await self._write(
            caller, request, api.Porting, lambda tx: self._house.portings.consent(tx, caller, request)
        )

    async def port_client(self, caller: Caller, request: api.PortClientRequest) -> api.Porting:
        portings = self._house.portings
        self._runtime.receipts.key(caller.login, request)
        await self._catch_up()
        with suppress(Refusal):  # The write gives the same refusal, or a retry's first answer.
            await self._runtime.writer.run(lambda tx: portings.stop_orders(tx, caller, request))
            await self._runtime.reach("matching")
            await self._catch_up()
        return await self._write(
            caller, request, api.Porting, lambda tx: portings.port(tx, caller, request), ["matching"]
        )

    async def list_portings(self, caller: Caller, request: api.ListPortingsRequest) -> api.ListPortingsResponse:
        found, token = await self._list(caller, request, store.portings, api.Porting)
        for porting in found if caller.member else ():
            porting.ClearField("from_account")
        return api.ListPortingsResponse(portings=found, next_page_token=token)
