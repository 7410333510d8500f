"""The early check that partly secured forward sales have their goods (NCC 15.2, 16.1 to 16.4)."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from cornex.api.clearing.v1 import defaults_pb2 as api
from cornex_clearing.accounts import Accounts
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.defaults.closing_plans import purchase
from cornex_clearing.defaults.closings import Closings
from cornex_clearing.defaults.failed_deliveries import FailedDeliveries
from cornex_clearing.defaults.register import Defaults
from cornex_clearing.domain.legs import Cover, Leg, Part
from cornex_clearing.domain.trade_account import TradeAccount, free_from
from cornex_clearing.obligations import COLUMNS, Obligations, leg_of
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.today import Today
from cornex_core.side import Side
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


@dataclass
class CoverCheck:
    _directory: Directory
    _rules: ClearingRules
    _today: Today
    _accounts: Accounts
    _stock: Stock
    _obligations: Obligations
    _valuation: Valuation
    _defaults: Defaults
    _closings: Closings
    _deliveries: FailedDeliveries

    def run(self, tx: Transaction) -> None:
        """Purchases for the same dates count too, since their sellers are checked at the same time."""
        last_date = self._today.plus(self._rules.cover_check_days)
        unchecked = COLUMNS.cover == int(Cover.AT_THE_CHECK), COLUMNS.settlement_date <= last_date
        sales = {}
        for trade_account, goods in self._short_places(last_date):
            of_place = (
                COLUMNS.trade_account == trade_account.code,
                COLUMNS.goods == goods,
                COLUMNS.side == int(Side.SELL),
            )
            sales[trade_account, goods] = list(self._obligations.open_rows(tx, *unchecked, *of_place))
        self._obligations.pass_check(tx, last_date)
        failures = [
            (trade_account, failed)
            for (trade_account, goods), rows in sales.items()
            for failed in self._failing(trade_account, goods, rows).values()
        ]
        for trade_account, failed in failures:
            self._fail(tx, trade_account, failed)

    def _short_places(self, last_date: date) -> Iterator[tuple[TradeAccount, str]]:
        """Those whose goods will not cover all that counts once the check is over. The others need no query."""
        today = self._today()
        for _, trade_account in sorted(self._accounts.trade_accounts.items()):
            for goods in sorted({goods for goods, day in trade_account.nets if day <= last_date}):
                changes = trade_account.goods_changes(goods, today, checked_through=last_date)
                if free_from(today, self._stock.collateral(trade_account.sub_account, goods), changes) < 0:
                    yield trade_account, goods

    def _failing(self, trade_account: TradeAccount, goods: str, rows: list[Any]) -> dict[date, list[Any]]:
        """Each contract, the earliest first, is covered whole or fails whole."""
        rows.sort(key=lambda row: row.settlement_date)
        failed: dict[date, list[Any]] = defaultdict(list)
        if not rows or self._valuation.cover(trade_account, goods, rows[0].settlement_date) >= 0:
            return failed
        with ExitStack() as supposed:
            for leg in self._being_bought_in(trade_account, goods):
                supposed.enter_context(trade_account.supposing_leg(leg))
            legs = [replace(leg_of(row), cover=Cover.NOW) for row in rows]
            for leg in legs:
                trade_account.add_leg(leg, -1)
            for row, leg in zip(rows, legs, strict=True):
                if self._valuation.cover(trade_account, goods, leg.settles_on) >= -leg.quantity:
                    trade_account.add_leg(leg)
                else:
                    failed[leg.settles_on].append(row)
            for row in (row for of_date in failed.values() for row in of_date):
                trade_account.add_leg(replace(leg_of(row), cover=Cover.NOW))
        return failed

    def _being_bought_in(self, trade_account: TradeAccount, goods: str) -> list[Leg]:
        """An earlier failure that is still being closed must not make other contracts fail."""
        lot = self._directory.cleared.goods_terms(goods).lot
        return [
            Leg(goods, Part.FORWARD, date.fromisoformat(order.settlement_date), order.quantity * lot, price=0, vat=0)
            for default in self._defaults.of(self._accounts.by_code[trade_account.account], api.DEFAULT_KIND_DELIVERY)
            for order in default.orders
            if (order.trade_account, order.asset) == (trade_account.code, goods)
        ]

    def _fail(self, tx: Transaction, trade_account: TradeAccount, rows: list[Any]) -> None:
        goods, day, quantity = rows[0].goods, rows[0].settlement_date, -sum(row.quantity for row in rows)
        default = self._deliveries.found(tx, trade_account, goods, quantity, day)
        self._deliveries.penalise(tx, default, rows)
        default.orders.append(
            purchase(trade_account, goods, quantity // self._directory.cleared.goods_terms(goods).lot, day)
        )
        self._closings.begin(tx, default)
