"""All of an account's goods, forwards and swaps, with their share of its Single Limit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from cornex_clearing.domain.legs import Leg
from cornex_clearing.domain.limit.commodities import CommodityHolding, CommodityMarket
from cornex_clearing.domain.limit.lines import Line
from cornex_clearing.domain.trade_account import Due, Effect, TradeAccount


class CommodityHoldings(NamedTuple):
    """An account's holding of each commodity, and the `amount` that they and their net cash add to its limit.

    It is a value. A what-if counts only the commodity and the dates that it touches, however many the account has.
    """

    market: CommodityMarket
    today: date
    by_commodity: Mapping[str, CommodityHolding]
    amount: int

    @classmethod
    def of(
        cls,
        market: CommodityMarket,
        today: date,
        collateral: Iterable[tuple[str, int]],
        trade_accounts: Iterable[TradeAccount],
    ) -> "CommodityHoldings":
        """`collateral` has the goods that count as such, with their quantities."""
        listed, cash = market.goods, 0
        holdings: dict[str, CommodityHolding] = defaultdict(CommodityHolding)
        for goods, quantity in collateral:
            holdings[listed[goods].commodity].add_collateral(quantity)
        for trade_account in trade_accounts:
            for (goods, day), net in trade_account.nets.items():
                holdings[listed[goods].commodity].add_net(day, net.quantity)
                cash += net.amount
            for (goods, day), ordered in trade_account.orders.items():
                holdings[listed[goods].commodity].add_orders(day, ordered)
        amounts = (each.amount(market.commodities[code], today, each.days) for code, each in holdings.items())
        return cls(market, today, dict(holdings), cash + sum(amounts))

    @property
    def market_risk(self) -> int:
        return sum(self.market.commodities[code].market_risk(each.size) for code, each in self.by_commodity.items())

    def position(self, commodity: str) -> int:
        return self.by_commodity[commodity].position if commodity in self.by_commodity else 0

    def lines(self) -> Iterator[Line]:
        """All but those of the net cash."""
        for commodity, holding in sorted(self.by_commodity.items()):
            yield from holding.lines(self.market.commodities[commodity], self.today)

    def with_orders(self, effect: Effect, times: int) -> "CommodityHoldings":
        changed = self._copies(effect)
        for (goods, day), ordered in effect.items():
            changed[self.market.goods[goods].commodity].add_orders(day, ordered, times)
        return self._with(changed, {day for _, day in effect}, cash=0)

    def with_legs(self, legs: Sequence[Leg]) -> "CommodityHoldings":
        changed = self._copies((leg.goods, leg.settles_on) for leg in legs)
        for leg in legs:
            changed[self.market.goods[leg.goods].commodity].add_net(leg.settles_on, leg.quantity)
        return self._with(changed, {leg.settles_on for leg in legs}, cash=sum(leg.amount for leg in legs))

    def _copies(self, dues: Iterable[Due]) -> dict[str, CommodityHolding]:
        held, commodities = self.by_commodity, {self.market.goods[goods].commodity for goods, _ in dues}
        return {code: held[code].copy() if code in held else CommodityHolding() for code in commodities}

    def _with(self, changed: Mapping[str, CommodityHolding], days: set[date], cash: int) -> "CommodityHoldings":
        market, today, held, amount = self
        for code, holding in changed.items():
            amount += holding.amount(market.commodities[code], today, days)
            amount -= held[code].amount(market.commodities[code], today, days) if code in held else 0
        return CommodityHoldings(market, today, {**held, **changed}, amount + cash)
