"""The conditions on which cash and goods may leave (NCC 13.4, 13.6, 19.4). Previews use the same checks."""

from bisect import bisect_left
from dataclasses import dataclass, field
from typing import Any

from cornex_clearing.domain.account import AccountKind, check_open, check_outside_regime
from cornex_clearing.domain.collateral.payments import money_in
from cornex_clearing.domain.goods.stock import Stock
from cornex_clearing.domain.limit.changes import CashChange, GoodsChange
from cornex_clearing.domain.limit.portfolio import KeptBack, Portfolio
from cornex_core.commodities import RUB
from cornex_core.explanation import Explanation, Money, Quantity
from cornex_core.refusal import against_rules, denied


def check_not_frozen(member: str, suspension: str | None, is_own: bool) -> None:
    """A suspension in trading freezes the member's own cash and goods, and none of its clients'.

    `suspension` is its reason, or None while the member is active.
    """
    if is_own and suspension is not None:
        raise denied("MEMBER_SUSPENDED", "NAMEX 2.16", member=member, why=suspension)


@dataclass(frozen=True)
class Withdrawable:
    """All that decides what may leave one settlement account.

    Its limit must stay at `kept_back` or more. `loss_unpaid` is what others bore of a default that it answers for.
    """

    portfolio: Portfolio
    kept_back: KeptBack = field(default_factory=KeptBack)
    loss_unpaid: int = 0
    suspension: str | None = None

    def check_not_frozen(self) -> None:
        account = self.portfolio.account
        check_not_frozen(account.member, self.suspension, account.kind is AccountKind.OWN)

    def check_in_good_standing(self) -> None:
        """Before its member takes back a contribution, which answers for all of the member's accounts."""
        self._check_unrestricted()
        if deficit := self.portfolio.deficit:
            code = self.portfolio.account.code
            raise against_rules("DEBT_UNPAID.deficit", "NCC 16.15", account=code, deficit=Money(deficit))

    def most_cash(self, currency: str) -> int:
        """No more than is free of secured contracts and of today's obligations, and than the limit can spare."""
        if currency == RUB:
            return self.portfolio.spare_roubles(self.kept_back)
        amounts = range(1, self._held(currency) + 1)
        return bisect_left(amounts, True, key=lambda amount: self._breaks_limit(currency, amount))

    def check_cash(self, currency: str, amount: int) -> None:
        self.check_not_frozen()
        code = self.portfolio.account.code
        if amount <= 0:
            raise against_rules("NOT_ENOUGH_COLLATERAL.none", account=code, currency=currency)
        self._check_unrestricted()
        if amount <= (most := self.most_cash(currency)):
            return
        held = self._held(currency)
        by_limit = amount <= held and self._breaks_limit(currency, amount)
        raise against_rules(
            "SINGLE_LIMIT.cash_return" if by_limit else "NOT_ENOUGH_COLLATERAL.cash_return",
            "NCC 13.4",
            account=code,
            currency=currency,
            amount=money_in(currency, amount),
            most=money_in(currency, most),
            cash=money_in(currency, held),
            single_limit=Money(self.portfolio.limit),
            needed=self._why_kept() if by_limit or amount > held else Explanation("withdrawal.needed_to_pay"),
        )

    def check_goods(self, stock: Stock, goods: str, quantity: int) -> None:
        """Whether goods may be taken off one of its trading sub-accounts now."""
        self.check_not_frozen()
        self._check_goods(stock, goods, quantity, stock.removable(goods))

    def check_forwardable(self, stock: Stock, goods: str, quantity: int) -> None:
        """Whether they may go to the delivery sub-account. Goods count that an instruction has yet to bring."""
        self._check_goods(stock, goods, quantity, stock.deliverable(goods))

    def _check_goods(self, stock: Stock, goods: str, quantity: int, there: int) -> None:
        assert stock.pledged_to
        portfolio, code, trade_account = self.portfolio, self.portfolio.account.code, stock.pledged_to.code
        self._check_unrestricted()
        if portfolio.cash < 0:
            raise against_rules("DEBT_UNPAID.goods_return", "NCC 15.5", account=code, debt=Money(-portfolio.cash))
        most = min(there, portfolio.free_goods(trade_account, goods, portfolio.today))
        if quantity > most:
            raise against_rules("NOT_ENOUGH_GOODS.collateral", "NCC 13.6", **_shortage(stock, goods, quantity, most))
        if (limit := portfolio.limit_with(GoodsChange(trade_account, goods, -quantity))) < self.kept_back.total:
            raise against_rules(
                "SINGLE_LIMIT.goods_return", "NCC 13.6", account=code, limit_with=Money(limit), needed=self._why_kept()
            )

    def _check_unrestricted(self) -> None:
        account = self.portfolio.account
        check_outside_regime(check_open(account))
        if self.loss_unpaid:
            raise against_rules("LOSS_UNPAID", "NCC 16.15", member=account.member, loss=Money(self.loss_unpaid))

    def _held(self, currency: str) -> int:
        return self.portfolio.cash if currency == RUB else self.portfolio.currencies.get(currency, 0)

    def _breaks_limit(self, currency: str, amount: int) -> bool:
        return self.portfolio.limit_with(CashChange(-amount, currency)) < self.kept_back.total

    def _why_kept(self) -> Explanation | None:
        kept = self.kept_back.total
        return Explanation("withdrawal.kept_back", amount=Money(kept)) if kept else None


def check_unpledged_goods(stock: Stock, goods: str, quantity: int, awaiting_fee: int = 0) -> None:
    """For a member's goods that are no collateral. Those `awaiting_fee` stay until their forwarding is paid."""
    _check_unpledged(stock, goods, quantity, stock.removable(goods) - awaiting_fee)


def check_house_goods(stock: Stock, house: Portfolio, goods: str, quantity: int) -> None:
    """The clearing house keeps what it withholds for buyers, and what its own contracts need."""
    (own,) = house.trade_accounts
    free = house.free_goods(own.code, goods, house.today)
    _check_unpledged(stock, goods, quantity, min(stock.removable(goods), free))


def _check_unpledged(stock: Stock, goods: str, quantity: int, most: int) -> None:
    if quantity > most:
        raise against_rules("NOT_ENOUGH_GOODS.unpledged", "NCC 19.4", **_shortage(stock, goods, quantity, most))


def _shortage(stock: Stock, goods: str, quantity: int, most: int) -> dict[str, Any]:
    return {"sub_account": stock.code, "goods": goods, "quantity": Quantity(quantity), "most": Quantity(max(0, most))}
