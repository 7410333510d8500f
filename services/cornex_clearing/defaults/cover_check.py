"""Runs the early check of partly secured forward sales, and has those that fail bought in (NCC 15.2, 16.1)."""

from dataclasses import dataclass
from datetime import date

from cornex_clearing.defaults.closings import Closings
from cornex_clearing.defaults.enforcement import Enforcement
from cornex_clearing.defaults.goods_survey import GoodsSurvey
from cornex_clearing.defaults.register import Defaults
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.defaults.cover_check import FailedCheck, check_cover
from cornex_clearing.domain.defaults.default import DefaultKind
from cornex_clearing.domain.defaults.penalties import fine_for_sales
from cornex_clearing.obligations.queries import unchecked_sales
from cornex_clearing.obligations.register import Obligations
from cornex_runtime.commit.transaction import Transaction


@dataclass
class CoverCheck:
    _survey: GoodsSurvey
    _obligations: Obligations
    _defaults: Defaults
    _enforcement: Enforcement
    _closings: Closings

    def run(self, tx: Transaction, last_date: date) -> None:
        """Check all sales up to a date. Every verdict is reached before any failure is acted on."""
        failures = []
        for account, uncovered in self._survey.uncovered(last_date):
            sales = unchecked_sales(tx, uncovered.trade_account, uncovered.goods, last_date)
            buy_ins = [order for each in self._defaults.of(account, DefaultKind.DELIVERY) for order in each.orders]
            failures += [(account, failed) for failed in check_cover(uncovered, sales, buy_ins)]
        self._obligations.pass_check(tx, last_date)
        for account, failed in failures:
            self._fail(tx, account, failed)

    def _fail(self, tx: Transaction, account: Account, failed: FailedCheck) -> None:
        default = self._defaults.declare(tx, account, DefaultKind.DELIVERY, sale=failed.sale)
        prices = self._survey.prices(failed.sale.goods)
        self._enforcement.carry_out(
            tx, default, fine_for_sales(default, failed.contracts, prices.price, prices.penalty)
        )
        default.orders = (failed.buy_in,)
        self._closings.begin(tx, default)
