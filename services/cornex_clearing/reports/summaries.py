"""The rows of a report that show how things stand as it is issued."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from cornex.api.clearing.v1.reports_pb2 import ReportRow
from cornex_clearing.accounts import Accounts
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.ledger import Ledger, asset_text, collateral, full_name, fund, goods_on, stress, withheld_for
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.settlement_day.pool import Pool
from cornex_core.commodities import RUB, quantity_text
from cornex_core.exact import money_text


@dataclass
class Turnover:
    """What each ledger account has gained and lost since the last reports."""

    credited: Counter[str] = field(default_factory=Counter)
    debited: Counter[str] = field(default_factory=Counter)


@dataclass
class Summaries:
    _accounts: Accounts
    _ledger: Ledger
    _stock: Stock
    _valuation: Valuation
    _pool: Pool

    def net_cash(self, member: str) -> Iterator[ReportRow]:
        for account in self._accounts.of(member):
            if (debt := self._pool.debt(account)) or self._pool.due_nets(account.trade_accounts):
                total = self._pool.total_net(account)
                yield _sum(account, "contracts", self._pool.under_contracts(account))
                yield _sum(account, "debt", -debt)
                yield _sum(account, "total net claim" if total >= 0 else "total net obligation", total)

    def unpaid_fees(self, member: str) -> Iterator[ReportRow]:
        for account in self._accounts.of(member):
            if unpaid := self._ledger.unpaid(account):
                yield _sum(account, "still to be collected", -unpaid)

    def cash(self, member: str, turnover: Turnover) -> Iterator[ReportRow]:
        for account in self._accounts.of(member):
            for currency in (RUB, *sorted(self._ledger.other_assets(collateral(account)))):
                yield from self._balance(turnover, collateral(account), currency, account=account.code, item="cash")
            if (cash := self._ledger.cash(account)) < 0:
                yield ReportRow(account=account.code, item="debt", asset=RUB, closing=money_text(-cash))

    def collateral(self, member: str, turnover: Turnover) -> Iterator[ReportRow]:
        yield from self.cash(member, turnover)
        for code in self._stock.of_member(member):
            place: dict[str, Any] = {"account": self._stock.account_of(code).code, "sub_account": code}
            for goods in sorted(self._ledger.other_assets(goods_on(code))):
                yield from self._balance(turnover, goods_on(code), goods, item="goods", **place)
            for goods in sorted(self._ledger.other_assets(withheld_for(code))):
                yield from self._balance(turnover, withheld_for(code), goods, item="goods withheld", **place)
            for goods, quantity in sorted(self._stock.in_transit[code].items()):
                if quantity:
                    yield ReportRow(item="goods in transit", asset=goods, closing=quantity_text(quantity), **place)
        for account in self._accounts.of(member):
            for commodity, stake in sorted(self._valuation.commodity_stakes(account).items()):
                if stake.collateral:
                    closing = quantity_text(stake.collateral)
                    yield ReportRow(
                        account=account.code, item="commodity as collateral", asset=commodity, closing=closing
                    )
        yield from self._balance(turnover, fund(member), RUB, item="default fund")
        yield from self._balance(turnover, stress(member), RUB, item="stress collateral")

    def trade_accounts(self, member: str) -> Iterator[ReportRow]:
        for each in self._accounts.trade_accounts_of(member):
            notes = {
                "short sales prohibited": each.short_sales_prohibited,
                "uncovered purchases prohibited": each.uncovered_purchases_prohibited,
                f"suspended: {each.suspension_reason}": bool(each.suspension_reason),
            }
            yield ReportRow(
                account=each.account,
                item=self._accounts.by_code[each.account].kind.name.lower(),
                trade_account=each.code,
                sub_account=each.sub_account,
                note="; ".join(words for words, holds in notes.items() if holds),
            )

    def _balance(self, turnover: Turnover, ledger_account: str, asset: str, **labels: Any) -> Iterator[ReportRow]:
        name, closing = full_name(ledger_account, asset), self._ledger.balance(ledger_account, asset)
        credited, debited = turnover.credited[name], turnover.debited[name]
        figures = {
            "opening": closing - credited + debited,
            "credited": credited,
            "debited": debited,
            "closing": closing,
        }
        if any(figures.values()):
            labels |= {each: asset_text(asset, amount) for each, amount in figures.items()}
            yield ReportRow(asset=asset, **labels)


def _sum(account: Account, item: str, amount: int) -> ReportRow:
    return ReportRow(account=account.code, item=item, asset=RUB, amount=money_text(amount))
