"""Runs the early check of partly secured forward sales, and has those that fail bought in (NCC 15.2, 16.1)."""

from dataclasses import dataclass
from datetime import date

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.defaults.closings import Closings
from cornex_clearing.defaults.enforcement import Enforcement
from cornex_clearing.defaults.goods_survey import GoodsSurvey
from cornex_clearing.defaults.register import Defaults
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.defaults.cover_check import FailedCheck, check_cover
from cornex_clearing.domain.defaults.default import DefaultKind
from cornex_clearing.domain.defaults.penalties import fine_for_sales
from cornex_clearing.domain.obligations import awaiting_check
from cornex_clearing.domain.settlement_day.slices import Slice
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.obligations.queries import unchecked_sales
from cornex_clearing.obligations.register import Obligations
from cornex_runtime.commit.transaction import Transaction

_CHECK_COST, _OBLIGATION_COST, _FAILURE_COST = 400, 2, 2000


@dataclass
class CoverCheck:
    _accounts: AccountRegister
    _survey: GoodsSurvey
    _obligations: Obligations
    _defaults: Defaults
    _enforcement: Enforcement
    _closings: Closings

    def run(self, tx: Transaction, last_date: date, work: Slice) -> None:
        """Check the sales up to a date, a Trade Account at a time: no verdict depends on another's goods or failure."""
        everyone = self._accounts.trade_accounts
        waiting = (code for code, each in everyone.items() if code > work.after and awaiting_check(each, last_date))
        if not work.after and awaiting_check(house := self._accounts.book.house, last_date):
            self._check(tx, house, last_date, work)
        for code in work.each(waiting, _CHECK_COST):
            self._check(tx, everyone[code], last_date, work)

    def _check(self, tx: Transaction, trade_account: TradeAccount, last_date: date, work: Slice) -> None:
        """Every verdict is reached before any failure is acted on."""
        work.spend(awaiting_check(trade_account, last_date) * _OBLIGATION_COST)
        account, failures = self._accounts.book.account_of(trade_account), list[FailedCheck]()
        for uncovered in self._survey.uncovered(trade_account, last_date):
            sales = unchecked_sales(tx, uncovered.trade_account, uncovered.goods, last_date)
            buy_ins = [order for each in self._defaults.of(account, DefaultKind.DELIVERY) for order in each.orders]
            failures += check_cover(uncovered, sales, buy_ins)
        self._obligations.pass_check(tx, trade_account, last_date)
        for failed in failures:
            work.spend(_FAILURE_COST)
            self._fail(tx, account, failed)

    def _fail(self, tx: Transaction, account: Account, failed: FailedCheck) -> None:
        default = self._defaults.declare(tx, account, DefaultKind.DELIVERY, sale=failed.sale)
        prices = self._survey.prices(failed.sale.goods)
        self._enforcement.carry_out(
            tx, default, fine_for_sales(default, failed.contracts, prices.price, prices.penalty)
        )
        default.orders = (failed.buy_in,)
        self._closings.begin(tx, default)
