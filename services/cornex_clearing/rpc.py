"""ClearingService."""

from contextlib import suppress

from sqlalchemy import ColumnElement, Table

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex.api.common.v1.common_pb2 import ServiceStatus, SyncRequest
from cornex_clearing.accounts import Accounts
from cornex_clearing.ledger import entry_message
from cornex_clearing.pre_trade import PreTrade
from cornex_clearing.store import balances, ledger_entries, variation_margins
from cornex_core.exact import money_text
from cornex_core.refusal import Refusal, unavailable
from cornex_runtime.access import Caller
from cornex_runtime.reader import matching, on_day
from cornex_runtime.runtime import Runtime


class ClearingRpcs:
    def __init__(self, runtime: Runtime, accounts: Accounts, pre_trade: PreTrade) -> None:
        self._runtime = runtime
        self._accounts = accounts
        self._pre_trade = pre_trade

    async def _catch_up(self) -> None:
        """Apply every acknowledged trade, and its fees."""
        consumers = self._runtime.consumers
        await consumers.catch_up_with("matching")
        trades = SyncRequest(positions={"matching": consumers.cursor("matching")})
        fees = await self._runtime.peers.call("fees", "Sync", trades, ServiceStatus)
        if fees.cursors["matching"] < trades.positions["matching"]:
            raise unavailable("FEES_UNAVAILABLE", "fees has not charged the latest trades yet.")
        await consumers.catch_up({"fees": fees.head})

    async def _refresh(self) -> None:
        """A member that has just traded expects to see it, but an account can be read while others are down."""
        with suppress(Refusal):
            await self._catch_up()

    async def _rows_of(self, table: Table, caller: Caller, code: str) -> list[ColumnElement[bool]]:
        if not code:
            return matching((table.c.member, caller.scope("")))
        account = await self._runtime.writer.run(lambda _: self._accounts.find(caller, code))
        return matching((table.c.member, account.member), (table.c.account, account.code))

    async def open_account(self, caller: Caller, request: api.OpenAccountRequest) -> api.Account:
        return await self._runtime.write(
            caller, request, api.Account, lambda tx: self._accounts.open(tx, request), reach=["matching"]
        )

    async def deposit(self, caller: Caller, request: api.DepositRequest) -> api.LedgerEntry:
        return await self._runtime.write(
            caller, request, api.LedgerEntry, lambda tx: self._accounts.deposit(tx, caller, request)
        )

    async def withdraw(self, caller: Caller, request: api.WithdrawRequest) -> api.LedgerEntry:
        await self._catch_up()  # Fees are not reserved, so without them the limit would be too high.
        return await self._runtime.write(
            caller, request, api.LedgerEntry, lambda tx: self._accounts.withdraw(tx, caller, request)
        )

    async def get_account(self, caller: Caller, request: api.GetAccountRequest) -> api.Account:
        await self._refresh()
        return await self._runtime.writer.run(
            lambda _: self._accounts.view(self._accounts.find(caller, request.account))
        )

    async def list_accounts(self, caller: Caller, request: api.ListAccountsRequest) -> api.ListAccountsResponse:
        member = caller.scope(request.member)
        await self._refresh()
        return await self._runtime.writer.run(lambda _: self._accounts.page(member, request))

    async def list_variation_margins(
        self, caller: Caller, request: api.ListVariationMarginsRequest
    ) -> api.ListVariationMarginsResponse:
        conditions = await self._rows_of(variation_margins, caller, request.account)
        conditions += on_day(variation_margins.c.trading_day, request.trading_day)
        found, token = await self._runtime.reader.records(variation_margins, api.VariationMargin, conditions, request)
        return api.ListVariationMarginsResponse(margins=found, next_page_token=token)

    async def list_ledger_entries(
        self, caller: Caller, request: api.ListLedgerEntriesRequest
    ) -> api.ListLedgerEntriesResponse:
        query = ledger_entries.select().where(*await self._rows_of(ledger_entries, caller, request.account))
        rows, token = await self._runtime.reader.page(query, ledger_entries.c.entry_id, request)
        return api.ListLedgerEntriesResponse(
            entries=[entry_message(row._mapping) for row in rows], next_page_token=token
        )

    async def list_balances(self, _: Caller, request: api.ListBalancesRequest) -> api.ListBalancesResponse:
        rows, token = await self._runtime.reader.page(balances.select(), balances.c.ledger_account, request)
        found = [api.Balance(ledger_account=row.ledger_account, amount=money_text(row.amount)) for row in rows]
        return api.ListBalancesResponse(balances=found, next_page_token=token)

    async def check_orders(self, _: Caller, request: api.CheckOrdersRequest) -> api.CheckOrdersResponse:
        # Matching may have heard of a contract first.
        await self._runtime.consumers.catch_up({"registry": request.registry_sequence})
        while (response := await self._runtime.writer.run(lambda tx: self._pre_trade.check(tx, request))) is None:
            await self._runtime.consumers.catch_up({"matching": request.acknowledged_sequence})
        return response
