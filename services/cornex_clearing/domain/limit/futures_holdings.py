"""All of an account's futures, with their running share of its Single Limit."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from cornex_clearing.domain.limit.holding import Holding, PricedFuture
from cornex_clearing.domain.limit.lines import LimitTerm, Line
from cornex_core.exact import KOPECKS_PER_ROUBLE
from cornex_core.side import Side

# The latest holdings that have changed, by account and contract.
HoldingChanges = dict[tuple[str, str], Holding]
# For each contract, its exposure and its mark less its order loss; for each underlying, its exposure and its risk.
_Figures = dict[str, tuple[Any, int]]


class FuturesValue(NamedTuple):
    """What futures add to a limit: `gain` is their marks less their order losses."""

    gain: int
    market_risk: int

    def limit(self, funds: int) -> int:
        """The Single Limit, where `funds` is all of it that does not come from futures."""
        return funds + self.gain - self.market_risk


class FuturesHoldings:
    """All of an account's positions and orders in futures, and what they add to its Single Limit.

    It keeps sums for each underlying, and counts a holding again only after it has changed. So a change or a what-if
    costs the same however many contracts the account holds. Each change goes into `changes`.
    """

    __slots__ = ("_account", "_by_contract", "_by_underlying", "_changes", "_gain", "_held", "_risk", "_uncounted")

    def __init__(self, account: str = "", changes: HoldingChanges | None = None) -> None:
        self._account, self._changes = account, {} if changes is None else changes
        self._held: dict[str, Holding] = {}
        self._uncounted: dict[str, Holding] = {}
        self._by_contract: _Figures = {}
        self._by_underlying: _Figures = {}
        self._gain = self._risk = 0

    def get(self, contract: str) -> Holding | None:
        return self._held.get(contract)

    def of(self, future: PricedFuture) -> Holding:
        return self._held.get(future.code) or Holding(future)

    def all(self) -> dict[str, Holding]:
        """The holdings with a position, an order or unpaid variation margin, in order of contract."""
        return {code: holding for code, holding in sorted(self._held.items()) if not holding.is_empty}

    def contracts(self) -> Collection[str]:
        """Each that it has ever held or ordered."""
        return self._held.keys()

    def put(self, holding: Holding) -> None:
        code = holding.future.code
        self._held[code] = self._uncounted[code] = self._changes[self._account, code] = holding

    def copy_with(self, holdings: Iterable[Holding]) -> "FuturesHoldings":
        """For a what-if. It tells nobody of its changes."""
        copy = FuturesHoldings(self._account)
        copy._held, copy._uncounted = self._held.copy(), self._uncounted.copy()
        copy._by_contract, copy._by_underlying = self._by_contract.copy(), self._by_underlying.copy()
        copy._gain, copy._risk = self._gain, self._risk
        for holding in holdings:
            copy.put(holding)
        return copy

    def add_orders(self, contract: str, side: Side, quantity: int, loss: int) -> None:
        """To a holding that is there already."""
        holding = self._held[contract].with_orders(side, quantity, loss)
        self._held[contract] = self._uncounted[contract] = self._changes[self._account, contract] = holding

    def put_if_covered(self, holding: Holding, funds: int) -> bool:
        """Take the holding if the limit with it is not negative. `funds` is the rest of the limit.

        It is `value_with` and `put` in one step, so that the order path counts the holding once.
        """
        code, uncounted = holding.future.code, self._uncounted
        gain, risk, contracts, underlyings = self._count({**uncounted, code: holding})
        if funds + gain < risk:
            return False
        self._keep(gain, risk, contracts, underlyings)
        self._held[code] = self._changes[self._account, code] = holding
        return True

    def value_with(self, imagined: Mapping[str, Holding]) -> FuturesValue:
        """With these holdings in the place of the real ones."""
        if self._uncounted:
            self._keep(*self._count(self._uncounted))
        return FuturesValue(*self._count(imagined)[:2]) if imagined else FuturesValue(self._gain, self._risk)

    def _count(self, changed: Mapping[str, Holding]) -> tuple[int, int, _Figures, _Figures]:
        """The totals with these holdings, and the figures that differ from those that are kept."""
        gain, risk = self._gain, self._risk
        contracts: _Figures = {}
        underlyings: _Figures = {}
        for code, holding in changed.items():
            future = holding.future
            model, underlying = future.model, future.underlying
            nothing = model.no_exposure, 0
            old_exposure, old_gain = self._by_contract.get(code, nothing)
            total, old_risk = underlyings.get(underlying) or self._by_underlying.get(underlying, nothing)
            exposure, new_gain = contracts[code] = model.exposure(holding), holding.mark - holding.order_loss
            total = total - old_exposure + exposure
            _, new_risk = underlyings[underlying] = total, model.market_risk(total)
            gain += new_gain - old_gain
            risk += new_risk - old_risk
        return gain, risk, contracts, underlyings

    def _keep(self, gain: int, risk: int, contracts: _Figures, underlyings: _Figures) -> None:
        self._gain, self._risk = gain, risk
        self._by_contract |= contracts
        self._by_underlying |= underlyings
        self._uncounted.clear()


def futures_lines(holdings: Iterable[Holding]) -> list[Line]:
    """Each contract's mark, market risk and order loss, worked out from nothing."""
    by_underlying: dict[str, list[Holding]] = defaultdict(list)
    for holding in holdings:
        by_underlying[holding.future.underlying].append(holding)
    lines = (line for group in by_underlying.values() for line in _lines_of_underlying(group))
    return sorted(lines, key=lambda line: (line.asset, line.term.value))


def _lines_of_underlying(holdings: list[Holding]) -> Iterator[Line]:
    yield from holdings[0].future.model.lines(holdings)
    for holding in holdings:
        if holding.mark:
            value = Fraction(holding.future.value, KOPECKS_PER_ROUBLE)
            yield Line(LimitTerm.MARK, holding.future.code, holding.mark, Fraction(holding.position), value)
        if holding.order_loss:
            yield Line(LimitTerm.ORDER_LOSS, holding.future.code, -holding.order_loss)
