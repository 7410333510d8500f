"""The parts of ClearingService that the bank, the delivery operator and members use for collateral."""

from functools import partial

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import DepositRequest, LedgerEntry, WithdrawRequest
from cornex.api.common.v1.imports_pb2 import ImportResult
from cornex_clearing import store
from cornex_clearing.collateral.extract_import import ExtractImport
from cornex_clearing.collateral.payments import credit_of
from cornex_clearing.collateral.returns import cancel_return
from cornex_clearing.collateral.transfers import report_execution
from cornex_clearing.collateral.warehouse import DELIVERY_OPERATOR
from cornex_clearing.registers import once
from cornex_clearing.rpc_base import ClearingRpcs, scope
from cornex_core.text import plain_reference
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.rpc.imports import run_import
from cornex_runtime.storage.reader import matching, page_of
from cornex_runtime.wire import set_fields

_BANK = "bank"


class CashRpcs(ClearingRpcs):
    async def report_payment(self, caller: Caller, request: api.ReportPaymentRequest) -> api.Payment:
        return await self._write_once(
            _BANK, caller, request, api.Payment, lambda tx: self._house.payments.receive(tx, caller, request)
        )

    async def deposit(self, caller: Caller, request: DepositRequest) -> LedgerEntry:
        """It is ReportPayment under another name, so a reference is credited once by either."""
        payments, payment = self._house.payments, api.ReportPaymentRequest(**set_fields(request))

        def credit(tx: Transaction) -> LedgerEntry:
            receive = partial(payments.receive, tx, caller, payment)
            return credit_of(tx, once(tx, _BANK, payment, api.Payment, receive) if request.reference else receive())

        if not request.reference:
            return await self._write(caller, request, LedgerEntry, credit)
        reference = partial(plain_reference, request.reference)
        return await self._write_claiming(_BANK, reference, caller, request, LedgerEntry, credit, reach=())

    async def confirm_payment(self, caller: Caller, request: api.ConfirmPaymentRequest) -> api.Payment:
        return await self._write_once(
            _BANK, caller, request, api.Payment, lambda tx: self._house.payments.confirm(tx, request)
        )

    async def list_payments(self, caller: Caller, request: api.ListPaymentsRequest) -> api.ListPaymentsResponse:
        found, token = await self._list(
            caller, request, store.payments, api.Payment, *matching((store.payments.c.status, request.status))
        )
        return api.ListPaymentsResponse(payments=found, next_page_token=token)

    async def request_return(self, caller: Caller, request: api.RequestReturnRequest) -> api.CollateralReturn:
        await self._catch_up()
        return await self._write(
            caller, request, api.CollateralReturn, lambda tx: self._house.returns.request(tx, caller, request)
        )

    async def withdraw(self, caller: Caller, request: WithdrawRequest) -> LedgerEntry:
        await self._catch_up()
        return await self._write(
            caller, request, LedgerEntry, lambda tx: self._house.returns.withdraw(tx, caller, request)
        )

    async def cancel_return(self, caller: Caller, request: api.CancelReturnRequest) -> api.CollateralReturn:
        return await self._write(
            caller, request, api.CollateralReturn, lambda tx: cancel_return(tx, caller, request.return_id)
        )

    async def list_returns(self, caller: Caller, request: api.ListReturnsRequest) -> api.ListReturnsResponse:
        found, token = await self._list(caller, request, store.returns, api.CollateralReturn)
        return api.ListReturnsResponse(returns=found, next_page_token=token)

    async def set_standing_instruction(
        self, caller: Caller, request: api.SetStandingInstructionRequest
    ) -> api.StandingInstruction:
        return await self._write(
            caller, request, api.StandingInstruction, lambda tx: self._house.returns.set_standing(tx, caller, request)
        )

    async def return_contribution(self, caller: Caller, request: api.ReturnContributionRequest) -> api.Payment:
        await self._catch_up()
        return await self._write(
            caller, request, api.Payment, lambda tx: self._house.returns.return_contribution(tx, caller, request)
        )

    async def remit_vat(self, caller: Caller, request: api.RemitVatRequest) -> api.Payment:
        return await self._write(caller, request, api.Payment, lambda tx: self._house.payments.remit_vat(tx, request))


class GoodsRpcs(ClearingRpcs):
    async def register_sub_account(self, caller: Caller, request: api.RegisterSubAccountRequest) -> api.SubAccount:
        return await self._write(
            caller, request, api.SubAccount, lambda tx: self._house.warehouse.register(tx, request)
        )

    async def close_sub_account(self, caller: Caller, request: api.CloseSubAccountRequest) -> api.SubAccount:
        return await self._write(caller, request, api.SubAccount, lambda tx: self._house.warehouse.close(tx, request))

    async def list_sub_accounts(
        self, caller: Caller, request: api.ListSubAccountsRequest
    ) -> api.ListSubAccountsResponse:
        member, stock = scope(caller, request.member), self._house.stock
        found, token = await self._read(
            lambda _: page_of(stock.of_member(member) if member else stock.sub_accounts, request, stock.view)
        )
        return api.ListSubAccountsResponse(sub_accounts=found, next_page_token=token)

    async def credit_goods(self, caller: Caller, request: api.CreditGoodsRequest) -> api.SubAccount:
        return await self._write_once(
            DELIVERY_OPERATOR, caller, request, api.SubAccount, lambda tx: self._house.warehouse.credit(tx, request)
        )

    async def submit_goods_extract(self, caller: Caller, request: api.SubmitGoodsExtractRequest) -> api.SubAccount:
        return await self._write_once(
            DELIVERY_OPERATOR,
            caller,
            request,
            api.SubAccount,
            lambda tx: self._house.warehouse.take_extract(tx, request),
        )

    async def import_goods_extracts(self, caller: Caller, request: api.ImportGoodsExtractsRequest) -> ImportResult:
        directory = self._runtime.directory
        return await run_import(
            self._runtime, caller, request, lambda tx: ExtractImport(tx, directory, self._house, request.confirmed)
        )

    async def request_withdrawal_consent(
        self, caller: Caller, request: api.RequestWithdrawalConsentRequest
    ) -> api.SubAccount:
        await self._catch_up()
        return await self._write_once(
            DELIVERY_OPERATOR, caller, request, api.SubAccount, lambda tx: self._house.warehouse.consent(tx, request)
        )

    async def list_transfers(self, caller: Caller, request: api.ListTransfersRequest) -> api.ListTransfersResponse:
        found, token = await self._list(
            caller, request, store.transfers, api.Transfer, *matching((store.transfers.c.open, request.pending))
        )
        return api.ListTransfersResponse(transfers=found, next_page_token=token)

    async def report_execution(self, caller: Caller, request: api.ReportExecutionRequest) -> api.ExecutionReport:
        stock, ledger = self._house.stock, self._house.ledger
        return await self._write(
            caller, request, api.ExecutionReport, lambda tx: report_execution(tx, stock, ledger, request.instruction_id)
        )

    async def seize_goods(self, caller: Caller, request: api.SeizeGoodsRequest) -> api.Seizure:
        await self._refresh()
        return await self._write_once(
            DELIVERY_OPERATOR,
            caller,
            request,
            api.Seizure,
            lambda tx: self._house.seizures.seize(tx, request),
            reach=["matching"],
        )

    async def end_seizure(self, caller: Caller, request: api.EndSeizureRequest) -> api.Seizure:
        return await self._write(caller, request, api.Seizure, lambda tx: self._house.seizures.end(tx, request))

    async def list_seizures(self, caller: Caller, request: api.ListSeizuresRequest) -> api.ListSeizuresResponse:
        found, token = await self._list(caller, request, store.seizures, api.Seizure)
        return api.ListSeizuresResponse(seizures=found, next_page_token=token)

    async def levy_charge(self, caller: Caller, request: api.LevyChargeRequest) -> api.Levy:
        return await self._write_once(
            "claimant", caller, request, api.Levy, lambda tx: self._house.charges.levy(tx, caller, request)
        )

    async def list_forwardings(
        self, caller: Caller, request: api.ListForwardingsRequest
    ) -> api.ListForwardingsResponse:
        found, token = await self._list(caller, request, store.forwardings, api.Forwarding)
        return api.ListForwardingsResponse(forwardings=found, next_page_token=token)
