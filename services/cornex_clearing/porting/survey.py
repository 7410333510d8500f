"""Gathers what the rules need to judge whether a client may leave its member."""

from collections.abc import Callable
from dataclasses import dataclass

from cornex_clearing.collateral.registers import awaits_bank
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.membership.porting import LeavingClient
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.stock.stocks import Stocks
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


@dataclass
class ClientSurvey:
    """Gathers the facts that decide whether a client may leave its member.

    `_is_in_default` tells whether an account has an open default, or a loss to repay.
    """

    _directory: Directory
    _valuation: Valuation
    _stocks: Stocks
    _is_in_default: Callable[[Account], bool]

    def of(self, tx: Transaction, account: Account) -> LeavingClient:
        places = (code for each in account.trade_accounts for code in (each.sub_account, each.delivery_sub_account))
        contracted = (goods for each in account.trade_accounts for goods, _ in each.nets)
        return LeavingClient(
            self._valuation.portfolio(account),
            stocks=[self._stocks.of(code) for code in places],
            bases=frozenset(self._directory.cleared.goods[goods].basis for goods in contracted),
            in_default=self._is_in_default(account),
            awaits_bank=awaits_bank(tx, account),
        )
