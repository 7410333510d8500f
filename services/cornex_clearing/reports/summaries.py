"""Gathers, for one member, the lines of each report that show how things stand as it is issued."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain import reports as rules
from cornex_clearing.domain.reports import ReportLine, Turnover
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.settlement_day.pool import Pool
from cornex_clearing.stock.stocks import Stocks


@dataclass
class Summaries:
    _accounts: AccountRegister
    _ledger: Ledger
    _stocks: Stocks
    _valuation: Valuation
    _pool: Pool

    def net_cash(self, member: str, today: date) -> Iterator[ReportLine]:
        for account in self._accounts.book.of(member):
            yield from rules.net_cash_lines(account, self._pool.position(account), today)

    def unpaid_fees(self, member: str) -> Iterator[ReportLine]:
        for account in self._accounts.book.of(member):
            yield from rules.unpaid_fee_lines(account, self._ledger.balances)

    def cash(self, member: str, turnover: Turnover) -> Iterator[ReportLine]:
        for account in self._accounts.book.of(member):
            yield from turnover.cash_lines(account)

    def collateral(self, member: str, turnover: Turnover) -> Iterator[ReportLine]:
        yield from self.cash(member, turnover)
        for code in self._stocks.sub_accounts.of_member(member):
            yield from turnover.goods_lines(self._stocks.of(code))
        for account in self._accounts.book.of(member):
            yield from rules.commodity_lines(self._valuation.portfolio(account))
        yield from turnover.contribution_lines(member)

    def trade_accounts(self, member: str) -> Iterator[ReportLine]:
        for account in self._accounts.book.of(member):
            yield from rules.trade_account_lines(account)
