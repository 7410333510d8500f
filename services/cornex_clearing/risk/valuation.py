"""An account's Single Limit, and the cash and goods that it has free."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from cornex_clearing.accounts import Accounts
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.domain.commodity_limit import CommodityStake, Line, Term, currency_line
from cornex_clearing.domain.single_limit import Account, Kind
from cornex_clearing.domain.trade_account import TradeAccount, cash_changes, free_from
from cornex_clearing.late_rates import LateRates
from cornex_clearing.ledger import Ledger, collateral
from cornex_clearing.today import Today
from cornex_core.commodities import RUB
from cornex_core.exact import KOPECKS_PER_ROUBLE
from cornex_reference.directory import Directory
from cornex_reference.kept_prices import CommodityPrices


@dataclass
class Valuation:
    _directory: Directory
    _today: Today
    _prices: CommodityPrices
    _accounts: Accounts
    _ledger: Ledger
    _stock: Stock
    _late_rates: LateRates

    def single_limit(self, account: Account) -> int:
        return account.single_limit(self.funds(account))

    def funds(self, account: Account) -> int:
        """All of the limit that does not come from futures."""
        funds, has_other_assets = self._ledger.standing(account)
        if has_other_assets or account.trade_accounts:
            funds += sum(line.amount for line in self._commodity_market_lines(account))
        return funds

    def lines(self, account: Account) -> Iterator[Line]:
        cash = self._ledger.cash(account)
        yield Line(Term.ROUBLE_COLLATERAL if cash > 0 else Term.DEBT, RUB, cash)
        yield Line(Term.UNPAID_CHARGES, RUB, -self._ledger.unpaid(account))
        yield from self._commodity_market_lines(account)
        for code, stake in sorted(account.stakes.items()):
            value = Fraction(stake.asset.value, KOPECKS_PER_ROUBLE)
            floored = stake.asset.risk_value > abs(stake.asset.value)
            at_risk = Fraction(stake.asset.risk_value, KOPECKS_PER_ROUBLE) if floored else value
            yield Line(Term.MARK, code, stake.mark, Fraction(stake.position), value)
            yield Line(Term.MARKET_RISK, code, -stake.market_risk, Fraction(stake.size), at_risk)
            yield Line(Term.ORDER_LOSS, code, -stake.order_loss)

    def commodity_stakes(self, account: Account) -> dict[str, CommodityStake]:
        goods = self._directory.cleared.goods
        stakes: dict[str, CommodityStake] = defaultdict(CommodityStake)
        for trade_account in account.trade_accounts:
            for code in self._stock.goods(trade_account.sub_account):
                stakes[goods[code].commodity].collateral += self._stock.collateral(trade_account.sub_account, code)
            for (code, day), net in trade_account.nets.items():
                stakes[goods[code].commodity].nets[day] += net.quantity
            for (code, day), ordered in trade_account.orders.items():
                stakes[goods[code].commodity].add_orders(day, ordered)
        return stakes

    def net_cash(self, trade_accounts: list[TradeAccount]) -> Counter[date]:
        by_date: Counter[date] = Counter()
        for trade_account in trade_accounts:
            for (_, day), net in trade_account.nets.items():
                by_date[day] += net.amount
        return by_date

    def free_cash(self, account: Account, day: date) -> int:
        """The roubles that can meet a new secured obligation on `day` (NCC 11.2.3)."""
        at_hand = self._ledger.cash(account) - self._ledger.unpaid(account)
        return free_from(day, at_hand, cash_changes(account.trade_accounts, self._today()))

    def deficit(self, account: Account) -> int:
        """Its Debt, or what its limit is below zero, whichever is more."""
        return max(0, -self._ledger.cash(account), -self.single_limit(account))

    def held_back(self, account: Account) -> int:
        """An own account would bear the losses of its member's other accounts (NCC 16.15), so it keeps enough.

        Any account keeps what a late currency rate will cost it at the next clearing.
        """
        others = self._accounts.by_member[account.member] if account.kind is Kind.OWN else ()
        return self._late_rates.owed_by(account) + sum(self.deficit(other) for other in others if other is not account)

    def spare_roubles(self, account: Account) -> int:
        """What can leave now, and leave the Single Limit at zero or more (NCC 13.4)."""
        free = min(self._ledger.cash(account), self.free_cash(account, self._today()))
        free -= self._late_rates.owed_by(account)  # It is taken in cash, whatever else holds the limit up.
        return max(0, min(free, self.single_limit(account) - self.held_back(account)))

    def cover(self, trade_account: TradeAccount, goods: str, day: date) -> int:
        """The goods that can meet a new secured obligation on `day` (NCC 11.1.3)."""
        at_hand = self._stock.collateral(trade_account.sub_account, goods)
        return free_from(day, at_hand, trade_account.goods_changes(goods, self._today()))

    def free_goods(self, trade_account: TradeAccount, goods: str, day: date) -> int:
        """The same, with goods that are excluded from collateral: they can still be taken away, or sold for a debt."""
        at_hand = self._stock.deliverable(trade_account.sub_account, goods)
        return free_from(day, at_hand, trade_account.goods_changes(goods, self._today()))

    def unpromised(self, trade_account: TradeAccount, goods: str, day: date) -> int:
        """The goods that can go on `day` and leave no contract short, secured or not."""
        changes = {on: net.quantity for (each, on), net in trade_account.nets.items() if each == goods}
        return free_from(day, self._stock.collateral(trade_account.sub_account, goods), changes)

    def spare_goods(self, account: Account, day: date) -> Iterator[tuple[TradeAccount, str, int]]:
        """All that the account has free on `day` and no close-out has sold, in order of Trade Account and goods."""
        today = self._today()
        for trade_account in account.trade_accounts:
            for goods in sorted({*self._stock.goods(trade_account.sub_account), *trade_account.due_by(day)}):
                changes = trade_account.goods_changes(goods, today)
                changes.subtract(trade_account.unchecked_close_outs(goods, today))
                if (free := free_from(day, self._stock.deliverable(trade_account.sub_account, goods), changes)) > 0:
                    yield trade_account, goods, free

    def _commodity_market_lines(self, account: Account) -> Iterator[Line]:
        cleared, today = self._directory.cleared, self._today()
        for code, cents in sorted(self._ledger.other_assets(collateral(account)).items()):
            currency = cleared.currencies[code]
            yield currency_line(code, cents, Fraction(currency.rate), Fraction(currency.haircut))
        for day, amount in sorted(self.net_cash(account.trade_accounts).items()):
            yield Line(Term.NET_CASH, RUB, amount, day=day)
        for commodity, stake in sorted(self.commodity_stakes(account).items()):
            yield from stake.lines(cleared.terms[commodity], self._prices.of(commodity), today)
