"""The choice of what to close for a missed margin call (NCC Supplement 1.2). The order is Cornex's own."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple, Protocol

from cornex_clearing.domain.account import Account
from cornex_clearing.domain.deals import DealingDay
from cornex_clearing.domain.defaults.closing import sale_date
from cornex_clearing.domain.defaults.closing_hours import BookStates, Readiness
from cornex_clearing.domain.defaults.default import ClosingOrder, Delivery
from cornex_clearing.domain.legs import Party
from cornex_clearing.domain.limit.changes import Change, CommodityFill, FuturesFill
from cornex_clearing.domain.limit.holding import Holding
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_core.instrument import Market
from cornex_core.side import Side


@dataclass(frozen=True, slots=True)
class ClosingTerms:
    """What a closing trade would come to. `parties` are by Trade Account."""

    day: DealingDay
    parties: Mapping[str, Party]
    books: BookStates


class _Rank(NamedTuple):
    readiness: Readiness
    market_risk: int
    asset: str


class _Position(Protocol):
    """All that an account has in one future or one commodity."""

    @property
    def rank(self) -> _Rank: ...

    def ways_to_close(self, portfolio: Portfolio) -> Iterator[ClosingOrder]:
        """In turn, each for the most that it could close."""

    def room_for(self, order: ClosingOrder, portfolio: Portfolio) -> int:
        """The lots that such an order may take, after those that are planned already."""

    def fill(self, order: ClosingOrder, lots: int) -> Change:
        """At the settlement price."""


def close_out(portfolio: Portfolio, terms: ClosingTerms, futures_are_closing: bool = False) -> tuple[ClosingOrder, ...]:
    """The riskiest positions first, and no more than would bring the limit to zero at settlement prices.

    Each order is sized by the limit of the whole portfolio with all the orders before it. So if closing one leg of a
    hedge frees nothing, the plan goes on to the other. `futures_are_closing` says that another default closes them all.
    """
    if futures_are_closing:
        portfolio = portfolio.after(*(FuturesFill.closing(each, abs(each.position)) for each in _held(portfolio)))
    positions: list[_Position] = [_FuturesPosition(each, terms.books) for each in _held(portfolio)]
    positions += [_CommodityPosition.of(portfolio, code, terms) for code in portfolio.commodity_holdings()]
    orders: list[ClosingOrder] = []
    for position in sorted(positions, key=lambda each: each.rank, reverse=True):
        for order in position.ways_to_close(portfolio):
            if portfolio.limit >= 0:
                return tuple(orders)
            if (most := position.room_for(order, portfolio)) > 0:
                lots = _fewest_lots(portfolio, position, order, most)
                orders.append(replace(order, lots=lots))
                portfolio = portfolio.after(position.fill(order, lots))
    return tuple(orders)


def all_futures(portfolio: Portfolio) -> tuple[ClosingOrder, ...]:
    """For an acceleration (NCC 17.9.1)."""
    return tuple(map(_closing_order, _held(portfolio)))


def spans_markets(account: Account) -> bool:
    """Whether the choice may change merely because one market opens or closes."""
    return bool(account.trade_accounts and account.futures.all())


def _fewest_lots(portfolio: Portfolio, position: _Position, order: ClosingOrder, most: int) -> int:
    """The fewest lots that bring the limit to zero, or else that raise it the most.

    The limit rises with each lot up to a peak, and may then fall, as it does once a hedge is left with one leg.
    """

    def limit(lots: int) -> int:
        return portfolio.limit_with(position.fill(order, lots))

    if (with_most := limit(most)) >= 0:
        return bisect_left(range(most), True, lo=1, key=lambda lots: limit(lots) >= 0)
    if with_most >= limit(most - 1):
        return most
    peak = bisect_left(range(most), True, lo=1, key=lambda lots: limit(lots + 1) < limit(lots))
    return _fewest_lots(portfolio, position, order, peak) if peak < most and limit(peak) >= 0 else most


def _held(portfolio: Portfolio) -> list[Holding]:
    return [each for each in portfolio.holdings().values() if each.position]


def _closing_order(holding: Holding) -> ClosingOrder:
    return ClosingOrder(holding.future.code, Side.SELL if holding.position > 0 else Side.BUY, abs(holding.position))


@dataclass(frozen=True, slots=True)
class _FuturesPosition:
    holding: Holding
    books: BookStates

    @property
    def rank(self) -> _Rank:
        code = self.holding.future.code
        return _Rank(self.books.of_future(code), self.holding.market_risk, code)

    def ways_to_close(self, portfolio: Portfolio) -> Iterator[ClosingOrder]:
        yield _closing_order(self.holding)

    def room_for(self, order: ClosingOrder, portfolio: Portfolio) -> int:
        return order.lots

    def fill(self, order: ClosingOrder, lots: int) -> Change:
        return FuturesFill.closing(self.holding, lots)


@dataclass(frozen=True, slots=True)
class _CommodityPosition:
    commodity: str
    side: Side
    lot: int
    rank: _Rank
    terms: ClosingTerms

    @classmethod
    def of(cls, portfolio: Portfolio, commodity: str, terms: ClosingTerms) -> "_CommodityPosition":
        position, priced = portfolio.commodities.position(commodity), portfolio.market.commodities[commodity]
        rank = _Rank(terms.books.of_market(Market.COMMODITIES), priced.market_risk(abs(position)), commodity)
        return cls(commodity, Side.SELL if position > 0 else Side.BUY, priced.terms.lot, rank, terms)

    def ways_to_close(self, portfolio: Portfolio) -> Iterator[ClosingOrder]:
        """Contracts are offset on their own dates, the latest first. Then goods in store are sold."""
        listed = portfolio.market.goods
        places: list[tuple[date, str, str, int]] = [
            (day, each.code, goods, -self.side * net.quantity)
            for each in portfolio.trade_accounts
            for (goods, day), net in each.nets.items()
            if listed[goods].commodity == self.commodity and day >= portfolio.today
        ]
        places.sort(reverse=True)
        if self.side is Side.SELL:
            day = sale_date(portfolio.today, self.terms.day.calendar)
            places += [(day, code, goods, held.collateral) for (code, goods), held in sorted(portfolio.goods.items())]
        for day, code, goods, quantity in places:
            if listed[goods].commodity == self.commodity:
                yield ClosingOrder(goods, self.side, quantity // self.lot, Delivery(code, day))

    def room_for(self, order: ClosingOrder, portfolio: Portfolio) -> int:
        """It never turns the position round, and a sale takes no goods that another contract needs."""
        assert order.delivery
        if order.lots <= 0:
            return 0
        most = abs(portfolio.commodities.position(self.commodity))
        if self.side is Side.SELL:
            most = min(most, portfolio.unpromised(order.delivery.trade_account, order.asset, order.delivery.settles_on))
        return min(order.lots, most // self.lot)

    def fill(self, order: ClosingOrder, lots: int) -> Change:
        assert order.delivery
        day, goods, place = self.terms.day, order.asset, order.delivery.trade_account
        forward = day.forward(goods, order.delivery.settles_on, day.price_of(goods))
        return CommodityFill(place, day.legs(self.terms.parties[place], goods, self.side, lots * self.lot, forward))
