"""The RPCs by which cash comes in, and cash and goods leave."""

from dataclasses import dataclass

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import DepositRequest, WithdrawRequest
from cornex_clearing import store
from cornex_clearing.calls.pipeline import Apply, CatchUp, R, RequestPipeline
from cornex_clearing.calls.quotas import Quotas
from cornex_clearing.calls.records import worded
from cornex_clearing.collateral.contributions import Contributions
from cornex_clearing.collateral.goods_returns import GoodsReturns
from cornex_clearing.collateral.payments import Payments
from cornex_clearing.collateral.returns import Returns
from cornex_clearing.domain.quotas import Counted
from cornex_clearing.shards.claims import KeyKind
from cornex_core.text import plain_reference
from cornex_runtime.identity.caller import Caller
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import matching


def register_collateral_commands(
    pipeline: RequestPipeline,
    quotas: Quotas,
    payments: Payments,
    returns: Returns,
    contributions: Contributions,
    goods: GoodsReturns,
) -> None:
    def counted(apply: Apply[R]) -> Apply[R]:
        return quotas.counting(Counted.RETURNS, apply)

    pipeline.write_once(api.ReportPaymentRequest, payments.report, KeyKind.BANK)
    pipeline.write_claiming(DepositRequest, payments.deposit, KeyKind.BANK, _reference_if_any)
    pipeline.write_once(api.ConfirmPaymentRequest, payments.confirm, KeyKind.BANK)
    pipeline.write(api.RemitVatRequest, payments.remit_vat)
    pipeline.write(WithdrawRequest, counted(returns.withdraw), catch_up=CatchUp.REQUIRED)
    pipeline.write(api.RequestReturnRequest, counted(returns.request), catch_up=CatchUp.REQUIRED)
    pipeline.write(api.CancelReturnRequest, returns.cancel)
    pipeline.write(api.SetStandingInstructionRequest, returns.set_standing)
    pipeline.write(api.ReturnContributionRequest, counted(contributions.give_back), catch_up=CatchUp.REQUIRED)
    pipeline.write_once(
        api.RequestWithdrawalConsentRequest, goods.consent, KeyKind.DELIVERY_OPERATOR, catch_up=CatchUp.REQUIRED
    )


def _reference_if_any(request: DepositRequest) -> str:
    return plain_reference(request.reference) if request.reference else ""


@dataclass
class CashLists:
    _pipeline: RequestPipeline

    def register(self, service: Service) -> None:
        service.call(api.ListPaymentsRequest, self.payments)
        service.call(api.ListReturnsRequest, self.returns)

    async def payments(self, caller: Caller, request: api.ListPaymentsRequest) -> api.ListPaymentsResponse:
        of_status = matching((store.payments.c.status, request.status))
        found, token = await self._pipeline.records(caller, request, store.payments, api.Payment, *of_status)
        return api.ListPaymentsResponse(payments=found, next_page_token=token)

    async def returns(self, caller: Caller, request: api.ListReturnsRequest) -> api.ListReturnsResponse:
        found, token = await self._pipeline.records(caller, request, store.returns, api.CollateralReturn)
        return api.ListReturnsResponse(returns=map(worded, found), next_page_token=token)
