"""The list of variation margin that has been paid."""

from collections.abc import Callable
from dataclasses import dataclass

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex_clearing.domain.account_book import AccountBook
from cornex_clearing.store import variation_margins
from cornex_runtime.identity.caller import Caller
from cornex_runtime.storage.reader import Reader, matching, on_day

_COLUMNS = variation_margins.c


@dataclass
class VariationMarginList:
    _reader: Reader
    _committed_accounts: Callable[[], AccountBook]

    async def page(self, caller: Caller, request: api.ListVariationMarginsRequest) -> api.ListVariationMarginsResponse:
        account = self._committed_accounts().find(caller.member, request.account) if request.account else None
        member = account.member if account else caller.scope("")
        by_account_alone = account and not request.trading_day  # Then its own index serves.
        conditions = matching((_COLUMNS.member, not by_account_alone and member), (_COLUMNS.account, request.account))
        conditions += on_day(_COLUMNS.trading_day, request.trading_day)
        found, token = await self._reader.records(variation_margins, api.VariationMargin, conditions, request)
        return api.ListVariationMarginsResponse(margins=found, next_page_token=token)
