"""The RPCs that read the ledger."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, Table

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex_clearing.ledger.entries import entry_message
from cornex_clearing.ledger.names import asset_text
from cornex_clearing.store import NOT_IN_ROUBLES, accounts, balances, ledger_entries
from cornex_core.commodities import RUB
from cornex_core.refusal import unknown
from cornex_reference.directory import Directory
from cornex_runtime.identity.caller import Caller
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import Reader, matching


@dataclass
class LedgerRpcs:
    _reader: Reader
    _directory: Directory

    def register(self, service: Service) -> None:
        service.call(api.ListLedgerEntriesRequest, self.list_entries)
        service.call(api.ListBalancesRequest, self.list_balances)

    async def list_entries(
        self, caller: Caller, request: api.ListLedgerEntriesRequest
    ) -> api.ListLedgerEntriesResponse:
        member = await self._member_of(caller, request.account) if request.account else caller.scope("")
        conditions = matching((ledger_entries.c.account, request.account))
        query = ledger_entries.select().where(*conditions, *self._of_asset(ledger_entries, request.asset))
        if request.asset not in ("", RUB):
            query = query.where(NOT_IN_ROUBLES, *matching((ledger_entries.c.member, member)))
        elif not request.account:
            query = query.where(*matching((ledger_entries.c.member, member)))
        rows, token = await self._reader.page(query, ledger_entries.c.entry_id, request)
        entries = [entry_message(row._mapping) for row in rows]
        return api.ListLedgerEntriesResponse(entries=entries, next_page_token=token)

    async def list_balances(self, _: Caller, request: api.ListBalancesRequest) -> api.ListBalancesResponse:
        query = balances.select().where(*self._of_asset(balances, request.asset))
        rows, token = await self._reader.page(query, balances.c.ledger_account, request)
        found = [
            api.Balance(
                ledger_account=row.ledger_account,
                amount=asset_text(row.asset, row.amount),
                asset=None if row.asset == RUB else row.asset,
            )
            for row in rows
        ]
        return api.ListBalancesResponse(balances=found, next_page_token=token)

    async def _member_of(self, caller: Caller, account: str) -> str:
        rows = await self._reader.rows(accounts.select().where(accounts.c.account == account))
        if not rows or caller.member not in ("", rows[0].member):
            raise unknown("account", account)
        return str(rows[0].member)

    def _of_asset(self, table: Table, asset: str) -> list[ColumnElement[bool]]:
        cleared = self._directory.cleared
        if asset and asset != RUB and asset not in cleared.currencies and asset not in cleared.goods:
            raise unknown("asset", asset)
        return matching((table.c.asset, asset))
