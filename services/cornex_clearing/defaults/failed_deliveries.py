"""Goods missing on their day: the clearing house's own are used, and then buyers are compensated (NCC 16.9)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Any

from cornex.api.clearing.v1 import defaults_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_DAMAGES
from cornex.api.clearing.v1.obligations_pb2 import ORIGIN_TERMINATION
from cornex_clearing.accounts import Accounts
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.deals import Deals
from cornex_clearing.defaults.closings import Closings
from cornex_clearing.defaults.compensation import Compensated, Compensation
from cornex_clearing.defaults.register import Defaults, note
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.ledger import OWN_FUNDS, Ledger, collateral
from cornex_clearing.obligations import COLUMNS, Obligations
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.today import Today
from cornex_core.commodities import THOUSANDTHS, quantity_text, value_of
from cornex_core.exact import money_text
from cornex_core.side import Side
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


@dataclass
class FailedDeliveries:
    _directory: Directory
    _today: Today
    _accounts: Accounts
    _ledger: Ledger
    _stock: Stock
    _deals: Deals
    _obligations: Obligations
    _valuation: Valuation
    _defaults: Defaults
    _closings: Closings
    _compensation: Compensation

    def found(self, tx: Transaction, trade_account: TradeAccount, goods: str, quantity: int, due: date) -> api.Default:
        return self._defaults.found(
            tx,
            self._accounts.by_code[trade_account.account],
            api.DEFAULT_KIND_DELIVERY,
            trade_account=trade_account.code,
            goods=goods,
            quantity=quantity_text(quantity),
            settlement_date=due.isoformat(),
        )

    def penalise(self, tx: Transaction, default: api.Default, rows: list[Any]) -> None:
        """On each contract in full, and once (16.7)."""
        if fresh := [row for row in rows if not row.failed]:
            quantity, price = -sum(row.quantity for row in fresh), self._deals.price_of(default.goods)
            rate = self._directory.cleared.goods_terms(default.goods).penalty_rate
            on = f"{quantity_text(quantity)} x {money_text(price)}"
            self._defaults.penalise(tx, default, Fraction(quantity * price, THOUSANDTHS), rate, on)
            self._obligations.mark_failed(tx, fresh)

    def settle_shortages(self, tx: Transaction) -> None:
        """Afterwards every net obligation of the day has its goods."""
        today = self._today()
        due = [
            each
            for each in self._defaults.open.values()
            if each.settlement_date and each.settlement_date <= today.isoformat()
        ]
        for default in due:
            self._closings.stop(tx, default, "The settlement date has come.")
        shortages: dict[str, dict[str, int]] = {}
        for code, trade_account in sorted(self._accounts.trade_accounts.items()):
            for goods, net in trade_account.due_by(today).items():
                if (short := -net - self._stock.deliverable(trade_account.sub_account, goods)) > 0:
                    shortages.setdefault(goods, {})[code] = short
        found = {(each.trade_account, each.goods): each for each in due}
        for goods, of_goods in sorted(shortages.items()):
            due += self._make_good(tx, goods, of_goods, found)
        for default in due:
            self._defaults.close(tx, default)

    def _make_good(
        self, tx: Transaction, goods: str, shortages: dict[str, int], found: dict[tuple[str, str], api.Default]
    ) -> list[api.Default]:
        """Returns the defaults that are new."""
        today, house, new = self._today(), self._accounts.house, []
        # What is due to the house today, under contracts that fell due early, is given up before any member's claim.
        own_goods = max(0, self._valuation.free_goods(house, goods, today), house.due_by(today)[goods])
        due = COLUMNS.goods == goods, COLUMNS.settlement_date <= today, COLUMNS.origin != ORIGIN_TERMINATION
        purchases = self._compensation.purchases(tx, goods)
        for code, short in shortages.items():
            if (trade_account := self._accounts.trade_accounts[code]) is house:
                self._compensation.pay(tx, purchases, short)
                continue
            if not (default := found.get((code, goods))):
                new.append(default := self.found(tx, trade_account, goods, short, today))
            sales = self._obligations.open_rows(tx, *due, COLUMNS.side == int(Side.SELL), COLUMNS.trade_account == code)
            saved = self._terminate_sales(tx, default, sales, short)
            used = min(short, own_goods)
            own_goods -= used
            self._charge_the_cost(tx, default, short, saved, self._compensation.pay(tx, purchases, short - used))
        return new

    def _terminate_sales(self, tx: Transaction, default: api.Default, sales: Sequence[Any], short: int) -> int:
        """Those that failed the early check first, and then the latest. Returns their price without VAT."""
        saved, terminated = 0, []
        for row in sorted(sales, key=lambda row: (row.failed, row.obligation_id), reverse=True):
            if short:
                size = min(short, -row.quantity)
                short, saved = (
                    short - size,
                    saved - self._obligations.terminate(tx, row, size, default.default_id).value,
                )
                terminated.append(row)
        self.penalise(tx, default, terminated)
        return saved

    def _charge_the_cost(
        self, tx: Transaction, default: api.Default, short: int, saved: int, buyers: Compensated
    ) -> None:
        """The defaulter makes the clearing house whole, with the house's own goods valued at the settlement price."""
        price, account = self._deals.price_of(default.goods), self._defaults.account_of(default)
        if own := short - buyers.quantity:
            note(tx, default, api.MEASURE_OWN_GOODS_USED, "NCC 16.9", f"{quantity_text(own)} of {default.goods}")
        if buyers.quantity:
            default.compensation = money_text(buyers.paid)
            claims = (
                f"{quantity_text(buyers.quantity)} at {money_text(price)}, against {money_text(buyers.forgone)} payable"
            )
            note(tx, default, api.MEASURE_COMPENSATION, "NCC 16.9", claims, buyers.paid)
        if (cost := buyers.paid + buyers.forgone + value_of(own, price) - saved) > 0:
            why = f"default {default.default_id}"
            self._ledger.post(tx, ENTRY_KIND_DAMAGES, account, collateral(account), OWN_FUNDS, cost, why)
            paid, forgone, used, kept = map(money_text, (buyers.paid, buyers.forgone, value_of(own, price), saved))
            parts = f"{paid} paid + {forgone} not received + {used} of own goods - {kept} not paid to the defaulter"
            note(tx, default, api.MEASURE_DAMAGES, "NCC 16.9", parts, cost)
