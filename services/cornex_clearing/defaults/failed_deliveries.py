"""Makes good the goods that are missing on their day, at their seller's cost (NCC 16.9)."""

from dataclasses import dataclass
from datetime import date

from cornex_clearing.defaults.compensation import Buyers, Compensation
from cornex_clearing.defaults.enforcement import Enforcement
from cornex_clearing.defaults.goods_survey import GoodsSurvey
from cornex_clearing.defaults.register import Defaults
from cornex_clearing.domain.defaults.compensation import Purchases
from cornex_clearing.domain.defaults.default import Default, DefaultKind, Delivery, FailedSale
from cornex_clearing.domain.defaults.failed_deliveries import (
    Shortage,
    by_goods,
    charge_damages,
    end_sales,
    left_to_compensate,
)
from cornex_clearing.obligations.queries import purchases_due, sales_due
from cornex_clearing.obligations.register import Obligations
from cornex_runtime.commit.transaction import Transaction


@dataclass
class FailedDeliveries:
    _survey: GoodsSurvey
    _obligations: Obligations
    _defaults: Defaults
    _enforcement: Enforcement
    _compensation: Compensation

    def settle_shortages(self, tx: Transaction, today: date) -> None:
        """Afterwards every net obligation of the day has its goods, and no failed sale of the day is active."""
        due = self._defaults.register.sales_due_by(today)
        earlier = {(each.sale.delivery.trade_account, each.sale.goods): each for each in due if each.sale}
        for goods, shortages in by_goods(self._survey.shortages(today)).items():
            buyers = Buyers(Purchases(goods, purchases_due(tx, goods, self._obligations.dates_due(today))))
            for shortage, missing in left_to_compensate(shortages, self._survey.goods_of_the_house(goods)):
                if not shortage.account:
                    self._compensation.pay(tx, buyers, missing, today)
                    continue
                if not (default := earlier.get((shortage.trade_account, goods))):
                    sale = FailedSale(goods, shortage.quantity, Delivery(shortage.trade_account, today))
                    default = self._defaults.declare(tx, shortage.account, DefaultKind.DELIVERY, sale=sale)
                self._make_good(tx, default, shortage, buyers, missing, today)
        for default in self._defaults.register.sales_due_by(today):
            self._defaults.close(tx, default)

    def _make_good(
        self, tx: Transaction, default: Default, shortage: Shortage, buyers: Buyers, missing: int, today: date
    ) -> None:
        prices = self._survey.prices(shortage.goods)
        ended = end_sales(default, shortage, sales_due(tx, shortage.trade_account, shortage.goods, today), prices)
        self._enforcement.carry_out(tx, default, ended.steps)
        buyers.changed.add(shortage.trade_account)
        paid = self._compensation.pay(tx, buyers, missing, today)
        self._enforcement.carry_out(tx, default, charge_damages(default, shortage, ended.unpaid, paid, prices.price))
