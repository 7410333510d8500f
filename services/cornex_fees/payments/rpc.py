"""Reads of payments and balances."""

from dataclasses import dataclass

from cornex.api.fees.v1 import invoices_pb2 as api
from cornex_core.exact import money_text
from cornex_fees.domain.payments import Balance
from cornex_fees.payments.register import balance_of
from cornex_fees.store import payments
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import matching, page_of


@dataclass
class PaymentRpcs:
    _runtime: Runtime
    _directory: Directory

    async def list_payments(self, caller: Caller, request: api.ListFeePaymentsRequest) -> api.ListFeePaymentsResponse:
        conditions = matching((payments.c.member, caller.scope(request.member)))
        await self._runtime.consumers.refresh_all()
        found, token = await self._runtime.reader.records(payments, api.FeePayment, conditions, request)
        return api.ListFeePaymentsResponse(payments=found, next_page_token=token)

    async def list_balances(self, caller: Caller, request: api.ListFeeBalancesRequest) -> api.ListFeeBalancesResponse:
        """On the writer: a balance is made from three tables, and a closing between the queries would distort it."""
        member = caller.scope(request.member)
        await self._runtime.consumers.refresh_all()

        def page(tx: Transaction) -> api.ListFeeBalancesResponse:
            today, codes = self._directory.schedule.date_of(tx.now), [member] if member else self._directory.members
            balances, token = page_of(codes, request, lambda code: _message(code, balance_of(tx, code, today)))
            return api.ListFeeBalancesResponse(balances=balances, next_page_token=token)

        return await self._runtime.writer.run(page)


def _message(member: str, balance: Balance) -> api.FeeBalance:
    return api.FeeBalance(
        member=member,
        invoiced=money_text(balance.invoiced),
        not_invoiced=money_text(balance.not_invoiced),
        paid=money_text(balance.paid),
        balance=money_text(balance.owed),
        to_collect=money_text(balance.to_collect),
        to_transfer=money_text(balance.to_transfer),
        overdue=money_text(balance.overdue),
    )
