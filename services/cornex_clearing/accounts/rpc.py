"""The commands that open and change a settlement account."""

from collections.abc import Callable
from dataclasses import dataclass

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.calls.pipeline import CatchUp, RequestPipeline
from cornex_clearing.domain.account import Account
from cornex_clearing.shards.claims import KeyKind
from cornex_core.text import check_code
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction


@dataclass
class AccountCommands:
    """Serves the commands that open a settlement account and set its VAT exemption.

    `_start_days` starts the settlement days, which begin with the first account. `_show` makes the answer.
    """

    _accounts: AccountRegister
    _start_days: Callable[[Transaction], None]
    _show: Callable[[Account], api.Account]

    def register(self, pipeline: RequestPipeline) -> None:
        pipeline.write_claiming(api.OpenAccountRequest, self.open, KeyKind.ACCOUNT, _code_of, reach=["matching"])
        pipeline.write(
            api.SetVatExemptionRequest, self.set_vat_exemption, catch_up=CatchUp.REQUIRED, reach=["matching"]
        )

    def open(self, tx: Transaction, command: Command[api.OpenAccountRequest]) -> api.Account:
        account = self._accounts.open(tx, command.request)
        self._start_days(tx)
        return self._show(account)

    def set_vat_exemption(self, tx: Transaction, command: Command[api.SetVatExemptionRequest]) -> api.Account:
        return self._show(self._accounts.set_vat_exemption(tx, command.actor, command.request))


def _code_of(request: api.OpenAccountRequest) -> str:
    return check_code(request.code, "account code")
