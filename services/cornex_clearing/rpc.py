"""The part of ClearingService that is about settlement accounts and the ledger."""

from functools import partial

from sqlalchemy import ColumnElement, Table

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex_clearing.claims import ACCOUNT
from cornex_clearing.domain.positions import open_interest
from cornex_clearing.rpc_base import ClearingRpcs
from cornex_clearing.store import variation_margins
from cornex_core.text import check_code
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.storage.reader import matching, on_day, page_of


class AccountRpcs(ClearingRpcs):
    async def _rows_of(self, table: Table, caller: Caller, code: str) -> list[ColumnElement[bool]]:
        if not code:
            return matching((table.c.member, caller.scope("")))
        account = await self._runtime.writer.run(lambda _: self._house.accounts.find(caller, code))
        return matching((table.c.member, account.member), (table.c.account, account.code))

    async def open_account(self, caller: Caller, request: api.OpenAccountRequest) -> api.Account:
        def open_it(tx: Transaction) -> api.Account:
            account = self._house.accounts.open(tx, request)
            self._house.timetable.start(tx)
            return self._house.statements.account(account)

        code = partial(check_code, request.code, "account code")
        return await self._write_claiming(ACCOUNT, code, caller, request, api.Account, open_it, reach=["matching"])

    async def set_vat_exemption(self, caller: Caller, request: api.SetVatExemptionRequest) -> api.Account:
        await self._catch_up()
        return await self._write(
            caller,
            request,
            api.Account,
            lambda tx: self._house.statements.account(self._house.accounts.set_vat_exemption(tx, caller, request)),
            reach=["matching"],
        )

    async def get_account(self, caller: Caller, request: api.GetAccountRequest) -> api.Account:
        return await self._read(
            lambda _: self._house.statements.account(self._house.accounts.find(caller, request.account))
        )

    async def list_accounts(self, caller: Caller, request: api.ListAccountsRequest) -> api.ListAccountsResponse:
        member, accounts = caller.scope(request.member), self._house.accounts

        def page(_: Transaction) -> tuple[list[api.Account], str]:
            codes = [account.code for account in accounts.of(member)] if member else accounts.by_code
            return page_of(codes, request, lambda code: self._house.statements.account(accounts.by_code[code]))

        found, token = await self._read(page)
        return api.ListAccountsResponse(accounts=found, next_page_token=token)

    async def get_open_interest(self, _: Caller, request: api.GetOpenInterestRequest) -> api.OpenInterest:
        code = self._runtime.directory.contract(request.contract).code
        await self._runtime.consumers.refresh("matching")
        held = await self._runtime.writer.run(lambda _: open_interest(self._house.accounts.by_code.values(), code))
        return api.OpenInterest(contract=code, contracts=held)

    async def list_variation_margins(
        self, caller: Caller, request: api.ListVariationMarginsRequest
    ) -> api.ListVariationMarginsResponse:
        conditions = await self._rows_of(variation_margins, caller, request.account)
        conditions += on_day(variation_margins.c.trading_day, request.trading_day)
        found, token = await self._runtime.reader.records(variation_margins, api.VariationMargin, conditions, request)
        return api.ListVariationMarginsResponse(margins=found, next_page_token=token)
