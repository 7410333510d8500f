"""Which shard of clearing answers a call. A member is on one shard; goods and the funds are on shard 0."""

from collections import defaultdict
from decimal import Decimal, localcontext
from typing import Any

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex_clearing.shards.claims import KeyKind, holder_of
from cornex_reference.directory import Directory
from cornex_runtime.rpc.routing import Router, ShardCalls
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import MAX_PAGE_SIZE, page_of
from cornex_runtime.wire import changed, set_fields

_NUMBERS = ("payment_id", "default_id", "decision_id", "report_id", "porting_id", "return_id")
_OF_GOODS = (
    "RegisterSubAccount",
    "ListSubAccounts",
    "ListTradeAccounts",
    "ListClearingMembers",
    "ListNetObligations",
    "ListObligations",
)
_DIGITS = 80


class ClearingRouter(Router):
    def __init__(self, runtime: Runtime, directory: Directory) -> None:
        super().__init__()
        self._runtime = runtime
        self._directory = directory
        self.register("GetOpenInterest", self.get_open_interest)
        self.register("ListBalances", self.list_balances)

    async def route(self, shards: ShardCalls, request: Any) -> Any:
        given = {name: value for name, value in set_fields(request).items() if value}
        if shards.caller.member:
            shard = self._directory.clearing_shard(shards.caller.member)
        elif numbers := [given[name] for name in _NUMBERS if name in given]:
            shard = shards.of_number(numbers[0])
        elif "account" in given and shards.own:
            return await shards.call(0, request, routed=False)  # It knows where every account is.
        elif "account" in given:
            holders = await self._runtime.reader.rows(holder_of(KeyKind.ACCOUNT, request.account))
            shard = holders[0].shard if holders and holders[0].shard < shards.count else 0
        elif shards.rpc.name in _OF_GOODS:
            shard = 0
        elif "member" in given:
            if request.member not in self._directory.members:
                await self._runtime.refresh_directory()
            shard = self._directory.clearing_shard(request.member)
        elif shards.rpc.name == "ListAccounts":
            return await _all_accounts(shards, request)
        elif "page_token" in request.DESCRIPTOR.fields_by_name:
            return await shards.numbered_page(request)
        else:
            shard = 0
        return await shards.call(shard, request)

    async def get_open_interest(self, shards: ShardCalls, request: api.GetOpenInterestRequest) -> api.OpenInterest:
        parts = await shards.call_all(request)
        return api.OpenInterest(contract=parts[0].contract, contracts=sum(part.contracts for part in parts))

    async def list_balances(self, shards: ShardCalls, request: api.ListBalancesRequest) -> api.ListBalancesResponse:
        """Every shard has a part of the clearing house's own balances."""
        parts: dict[str, list[api.Balance]] = defaultdict(list)
        for shard in range(shards.count):
            asked = changed(request, page_size=MAX_PAGE_SIZE, page_token=None)
            while True:
                page = await shards.call(shard, asked)
                for balance in page.balances:
                    parts[balance.ledger_account].append(balance)
                if not page.next_page_token:
                    break
                asked.page_token = page.next_page_token

        def total(name: str) -> api.Balance:
            with localcontext(prec=_DIGITS):
                return changed(parts[name][0], amount=format(sum(Decimal(each.amount) for each in parts[name]), "f"))

        found, token = page_of(parts, request, total)
        return api.ListBalancesResponse(balances=found, next_page_token=token)


async def _all_accounts(shards: ShardCalls, request: api.ListAccountsRequest) -> api.ListAccountsResponse:
    """Each shard gives a page after the token. They are merged as far as the shortest that has more reaches."""
    pages = await shards.call_all(request)
    reach = min((page.next_page_token for page in pages if page.next_page_token), default="")
    accounts = {each.code: each for page in pages for each in page.accounts if not reach or each.code <= reach}
    found, token = page_of(accounts, request, accounts.__getitem__)
    return api.ListAccountsResponse(accounts=found, next_page_token=token or reach)
