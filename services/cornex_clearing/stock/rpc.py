"""The RPCs about goods, which are mostly the delivery operator's."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex_clearing import store
from cornex_clearing.calls.pipeline import CatchUp, RequestPipeline, scope
from cornex_clearing.calls.read_model import ReadModelByCode
from cornex_clearing.calls.records import worded
from cornex_clearing.domain.goods.stock import Stock
from cornex_clearing.shards.claims import KeyKind
from cornex_clearing.stock.extract_import import ExtractImport
from cornex_clearing.stock.instructions import IS_FINISHED, report_execution
from cornex_clearing.stock.records import stock_message
from cornex_clearing.stock.seizures import Seizures
from cornex_clearing.stock.stocks import Stocks
from cornex_clearing.stock.warehouse import Warehouse
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.reads import Reads
from cornex_runtime.rpc.imports import register_import
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import matching, page_of


def register_goods_commands(
    pipeline: RequestPipeline, stocks: Stocks, warehouse: Warehouse, seizures: Seizures
) -> None:
    keeper = KeyKind.DELIVERY_OPERATOR
    pipeline.write(api.RegisterSubAccountRequest, warehouse.register)
    pipeline.write(api.CloseSubAccountRequest, warehouse.close)
    pipeline.write_once(api.CreditGoodsRequest, warehouse.credit, keeper)
    pipeline.write_once(api.SubmitGoodsExtractRequest, warehouse.submit_extract, keeper)
    pipeline.write(api.ReportExecutionRequest, partial(report_execution, stocks))
    pipeline.write_once(api.SeizeGoodsRequest, seizures.seize, keeper, catch_up=CatchUp.IF_POSSIBLE, reach=["matching"])
    pipeline.write(api.EndSeizureRequest, seizures.end)


def register_extract_import(
    service: Service, directory: Directory, stocks: Stocks, warehouse: Warehouse, review: Callable[[Transaction], None]
) -> None:
    def start(tx: Transaction, command: Command[api.ImportGoodsExtractsRequest]) -> ExtractImport:
        return ExtractImport(tx, directory.cleared, stocks.sub_accounts, warehouse, review, command.request.confirmed)

    register_import(service, api.ImportGoodsExtractsRequest, start)


class PublishedStocks(ReadModelByCode[Stock]):
    """All sub-accounts' goods as of the last commit. `by_member` has their codes."""

    def __init__(self, codes: Callable[[], Collection[str]], value_of: Callable[[str], Stock]) -> None:
        super().__init__(codes, value_of)
        self.by_member: dict[str, set[str]] = {}

    def apply(self, changes: tuple[dict[str, Stock], bool], sequence: int) -> None:
        super().apply(changes, sequence)
        stocks, whole = changes
        if whole:
            self.by_member.clear()
        for code, stock in stocks.items():
            self.by_member.setdefault(stock.sub_account.member, set()).add(code)


@dataclass
class GoodsLists:
    _reads: Reads
    _pipeline: RequestPipeline
    _directory: Directory
    _stocks: PublishedStocks

    def register(self, service: Service) -> None:
        service.call(api.ListSubAccountsRequest, self.sub_accounts)
        service.call(api.ListTransfersRequest, self.transfers)
        service.call(api.ListSeizuresRequest, self.seizures)

    async def sub_accounts(self, caller: Caller, request: api.ListSubAccountsRequest) -> api.ListSubAccountsResponse:
        member = scope(caller, request.member)
        await self._pipeline.refresh()
        today, stocks = self._directory.schedule.date_of(await self._reads.now()), self._stocks.by_code
        codes = self._stocks.by_member.get(member, ()) if member else stocks
        found, token = page_of(
            codes, request, lambda code: stock_message(replace(stocks[code], today=today), self._directory.cleared)
        )
        return api.ListSubAccountsResponse(sub_accounts=found, next_page_token=token)

    async def transfers(self, caller: Caller, request: api.ListTransfersRequest) -> api.ListTransfersResponse:
        pending = [IS_FINISHED, *matching((store.transfers.c.open, request.pending))]
        found, token = await self._pipeline.records(caller, request, store.transfers, api.Transfer, *pending)
        return api.ListTransfersResponse(transfers=map(worded, found), next_page_token=token)

    async def seizures(self, caller: Caller, request: api.ListSeizuresRequest) -> api.ListSeizuresResponse:
        found, token = await self._pipeline.records(caller, request, store.seizures, api.Seizure)
        return api.ListSeizuresResponse(seizures=found, next_page_token=token)
