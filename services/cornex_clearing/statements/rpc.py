"""The reads of accounts, limits and what all accounts hold."""

import asyncio
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex.api.clearing.v1 import obligations_pb2 as limits
from cornex_clearing.calls.pipeline import RequestPipeline
from cornex_clearing.domain.exposures import Exposure, Exposures, HeldByAll
from cornex_clearing.domain.late_rates import paid_provisionally
from cornex_clearing.positions.late_rates import provisional_margin_from
from cornex_clearing.statements.committed import AccountsView, CommittedAccounts
from cornex_clearing.statements.messages import account_message, single_limit_message
from cornex_clearing.statements.pages import accounts_page, nets_page
from cornex_clearing.statements.previews import Previews
from cornex_clearing.store import provisional_margins
from cornex_core.commodities import quantity_text
from cornex_core.exact import money_text
from cornex_reference.directory import Directory
from cornex_reference.lot_directory import rate_key
from cornex_runtime.identity.caller import Caller
from cornex_runtime.reads import Reads
from cornex_runtime.service import Service

# Summing up accounts: what one costs besides its positions, and what is done without a pause.
_POSITIONS_AN_ACCOUNT, _POSITIONS_A_TURN = 10, 2000


@dataclass
class StatementRpcs:
    """Serves the reads of accounts and limits, and previews of orders and withdrawals.

    None of them runs on the writer. Each waits only until the trades that matching has acknowledged are applied.
    """

    _reads: Reads
    _pipeline: RequestPipeline
    _directory: Directory
    _committed: CommittedAccounts
    _previews: Previews

    def register(self, service: Service) -> None:
        service.call(api.GetAccountRequest, self.get_account)
        service.call(api.ListAccountsRequest, self.list_accounts)
        service.call(limits.GetSingleLimitRequest, self.get_single_limit)
        service.call(limits.ListNetObligationsRequest, self.list_net_obligations)
        service.call(limits.PreviewOrderRequest, self.preview_order)
        service.call(limits.PreviewWithdrawalRequest, self.preview_withdrawal)
        service.call(api.GetOpenInterestRequest, self.get_open_interest)
        service.call(api.GetExposuresRequest, self.get_exposures)

    async def get_account(self, caller: Caller, request: api.GetAccountRequest) -> api.Account:
        view = await self._with_fees()
        account = view.book.find(caller.member, request.account)
        return account_message(view.portfolio(account), view.snapshot(account))

    async def list_accounts(self, caller: Caller, request: api.ListAccountsRequest) -> api.ListAccountsResponse:
        member = caller.scope(request.member)
        return accounts_page(await self._with_fees(), member, request)

    async def get_single_limit(self, caller: Caller, request: limits.GetSingleLimitRequest) -> limits.SingleLimit:
        view = await self._with_fees()
        return single_limit_message(view.portfolio(view.book.find(caller.member, request.account)))

    async def list_net_obligations(
        self, caller: Caller, request: limits.ListNetObligationsRequest
    ) -> limits.ListNetObligationsResponse:
        member, book = caller.scope(request.member), (await self._with_fees()).book
        return nets_page(book, member, book.find(caller.member, request.account) if request.account else None, request)

    async def preview_order(self, caller: Caller, request: limits.PreviewOrderRequest) -> limits.LimitPreview:
        return self._previews.order(await self._with_fees(), caller.member, request)

    async def preview_withdrawal(self, caller: Caller, request: limits.PreviewWithdrawalRequest) -> limits.LimitPreview:
        return self._previews.withdrawal(await self._with_fees(), caller.member, request)

    async def get_open_interest(self, _: Caller, request: api.GetOpenInterestRequest) -> api.OpenInterest:
        code = self._directory.contract(request.contract).code
        await self._reads.refresh("matching")
        return api.OpenInterest(contract=code, contracts=(await self._view()).open_interest[code])

    async def get_exposures(self, _: Caller, __: api.GetExposuresRequest) -> api.Exposures:
        await self._reads.refresh("matching")
        rows = await self._reads.reader.rows(provisional_margins.select())
        paid = paid_provisionally(provisional_margin_from(row, self._directory) for row in rows)
        held = await self._held_by_all()
        return api.Exposures(
            futures=_exposures(held.futures, str),
            commodities=_exposures(held.commodities, quantity_text),
            currencies=_exposures(held.currencies, money_text),
            provisional_margins=_exposures({rate_key(*key): Exposure(*each) for key, each in paid.items()}, money_text),
        )

    async def _held_by_all(self) -> Exposures:
        """It lets other calls in as it goes, so a trade that is made meanwhile may count on one side alone."""
        view, held, positions = await self._view(), HeldByAll(), 0
        for code in [account.code for account in view.book.in_order()]:
            held.add(view.portfolio(account := view.book.by_code[code]))
            if (positions := positions + _POSITIONS_AN_ACCOUNT + account.positions) > _POSITIONS_A_TURN:
                await asyncio.sleep(0)
                view, positions = self._committed.on(view.today), 0
        return held.exposures(view.terms.market)

    async def _with_fees(self) -> AccountsView:
        await self._pipeline.refresh()
        return await self._view()

    async def _view(self) -> AccountsView:
        now = await self._reads.now()
        return self._committed.on(self._directory.schedule.date_of(now))


def _exposures(by_asset: Mapping[str, Exposure], text_of: Callable[[int], str]) -> Iterable[api.Exposure]:
    return (
        api.Exposure(asset=code, quantity=text_of(each.quantity), value=money_text(each.value))
        for code, each in by_asset.items()
    )
