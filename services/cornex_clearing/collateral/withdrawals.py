"""The conditions on which cash and goods may leave (NCC 13.4, 13.6)."""

from bisect import bisect_left
from dataclasses import dataclass

from cornex_clearing.accounts import Accounts, check_open, check_outside_regime
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.defaults.recourse import Recourse
from cornex_clearing.domain.single_limit import Account, Kind
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.ledger import Ledger, collateral, goods_on
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.today import Today
from cornex_core.commodities import RUB, quantity_text
from cornex_core.exact import money_text
from cornex_core.refusal_text import against_rules
from cornex_reference.directory import Directory


@dataclass
class Withdrawals:
    _directory: Directory
    _today: Today
    _accounts: Accounts
    _ledger: Ledger
    _stock: Stock
    _valuation: Valuation
    _recourse: Recourse

    def check_known(self, currency: str) -> str:
        return currency if currency == RUB else self._directory.cleared.currency(currency).code

    def check_not_frozen(self, account: Account) -> None:
        """A member's suspension freezes its own accounts. Its clients have only the conditions of 13.4 and 13.6."""
        if account.kind is Kind.OWN:
            self._directory.check_active(account.member)

    def check_unrestricted(self, account: Account) -> None:
        check_outside_regime(check_open(account))
        if owed := self._recourse.charged_on(account):
            message = f"{account.member} must first repay {money_text(owed)} that others bore of its default."
            raise against_rules("LOSS_UNPAID", message, "NCC 16.15")

    def check_in_good_standing(self, member: str) -> None:
        """For its contributions, which answer for all of its accounts."""
        for account in (each for each in self._accounts.of(member) if not each.closed):
            self.check_unrestricted(account)
            if deficit := self._valuation.deficit(account):
                message = f"{account.code} must first make up its Debt or its Single Limit, with {money_text(deficit)}."
                raise against_rules("DEBT_UNPAID", message, "NCC 16.15")

    def most_cash(self, account: Account, currency: str) -> int:
        if currency == RUB:
            return self._valuation.spare_roubles(account)
        place, floor = collateral(account), self._valuation.held_back(account)
        amounts = range(1, self._ledger.balance(place, currency) + 1)
        return bisect_left(amounts, True, key=lambda amount: self._limit(account, place, currency, amount) < floor)

    def check_cash(self, account: Account, currency: str, amount: int) -> None:
        """No more than is free of secured contracts and of today's obligations, and than leaves the limit at zero."""
        self.check_unrestricted(account)
        if amount <= (most := self.most_cash(account, currency)):
            return
        held, limit = self._ledger.balance(collateral(account), currency), self._valuation.single_limit(account)
        floor = self._valuation.held_back(account)
        by_limit = amount <= held and self._limit(account, collateral(account), currency, amount) < floor
        needed = (
            _kept(floor) if by_limit or amount > held else " The rest is needed for charges and what it has to pay."
        )
        message = (
            f"The amount is {money_text(amount)} {currency}; {account.code} can return at most {money_text(most)}, "
            f"as its cash is {money_text(held)} and its Single Limit {money_text(limit)}.{needed}"
        )
        raise against_rules("SINGLE_LIMIT" if by_limit else "NOT_ENOUGH_COLLATERAL", message, "NCC 13.4")

    def check_goods_return(self, trade_account: TradeAccount, goods: str, quantity: int) -> None:
        """Whether goods may be taken off the trading sub-account now."""
        self.check_not_frozen(self._accounts.by_code[trade_account.account])
        self.check_goods(trade_account, goods, quantity)

    def check_goods(self, trade_account: TradeAccount, goods: str, quantity: int, on_the_way: bool = False) -> None:
        """`on_the_way` lets goods count that an instruction has yet to bring."""
        account, place = self._accounts.by_code[trade_account.account], trade_account.sub_account
        self.check_unrestricted(account)
        if (debt := -self._ledger.cash(account)) > 0:
            message = f"{account.code} must first pay its Debt of {money_text(debt)}."
            raise against_rules("DEBT_UNPAID", message, "NCC 15.5")
        there = self._stock.deliverable(place, goods) if on_the_way else self._stock.removable(place, goods)
        if quantity > (most := min(there, self._valuation.free_goods(trade_account, goods, self._today()))):
            message = (
                f"The quantity is {quantity_text(quantity)}; {place} has {quantity_text(max(0, most))} of {goods} "
                "that is there, not seized, and not needed for contracts and orders."
            )
            raise against_rules("NOT_ENOUGH_GOODS", message, "NCC 13.6")
        if (limit := self._limit(account, goods_on(place), goods, quantity)) < (
            floor := self._valuation.held_back(account)
        ):
            message = (
                f"Without these goods the Single Limit of {account.code} would be {money_text(limit)}.{_kept(floor)}"
            )
            raise against_rules("SINGLE_LIMIT", message, "NCC 13.6")

    def _limit(self, account: Account, place: str, asset: str, taken: int) -> int:
        with self._ledger.supposing(place, asset, -taken):
            return self._valuation.single_limit(account)


def _kept(floor: int) -> str:
    return (
        f" It must keep {money_text(floor)} for what the member's other accounts lack, or a late rate costs."
        if floor
        else ""
    )
