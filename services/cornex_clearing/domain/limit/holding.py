"""A future at its settlement price, and what an account holds of it. Money is in kopecks, and prices are in ticks."""

from math import lcm
from typing import Any, NamedTuple

from cornex_clearing.domain.limit.margin import PER_CONTRACT, MarginModel
from cornex_core.exact import divide_rounded
from cornex_core.futures import FuturesContract
from cornex_core.side import Side

# Each order makes several holdings, and this takes half the time of a named tuple's own constructor.
_new = tuple.__new__


class PricedFuture:
    """A contract as the limit values it. It never changes: a new price, rate or risk parameter makes a new one.

    `value` is V(settlement price). It is given only for a final price, which may lie between ticks.
    """

    __slots__ = (
        "_denominator",
        "_per_tick",
        "_rates",
        "code",
        "contract",
        "model",
        "price",
        "risk_value",
        "underlying",
        "value",
    )

    def __init__(
        self, contract: FuturesContract, price: int, value: int | None = None, model: MarginModel[Any] = PER_CONTRACT
    ) -> None:
        self.contract, self.code, self.underlying = contract, contract.code, contract.underlying
        self.price, self.model = price, model
        self.value = contract.value_kopecks(price) if value is None else value
        self.risk_value = contract.value_kopecks(contract.risk_price(price))
        # Whole numbers over one denominator keep fractions off the order path.
        self._per_tick = contract.kopecks_per_tick.as_integer_ratio()
        self._denominator = lcm(*(rate.denominator for rate in contract.risk_rates))
        self._rates = [int(rate * self._denominator) for rate in contract.risk_rates]

    def market_risk(self, size: int) -> int:
        """|P| x (MR1 x the part up to LK1 + MR2 x the part between LK1 and LK2 + MR3 x the rest), rounded up."""
        first_limit, second_limit = self.contract.concentration_limits
        first = size if size < first_limit else first_limit
        second = size if size < second_limit else second_limit
        weighted = self._rates[0] * first + self._rates[1] * (second - first) + self._rates[2] * (size - second)
        return -(-self.risk_value * weighted // self._denominator)

    def loss(self, side: Side, price: int) -> int:
        """What one contract traded at this price loses against the settlement price. A gain does not count."""
        if (price - self.price) * side <= 0:
            return 0
        return self.dearer_by(price) * side

    def dearer_by(self, price: int) -> int:
        """V(price) - V(settlement price)."""
        numerator, denominator = self._per_tick
        # Most ticks are worth whole kopecks, which leaves nothing to round.
        return (price * numerator if denominator == 1 else divide_rounded(price * numerator, denominator)) - self.value


class Holding(NamedTuple):
    """An account's position and open orders in one future.

    `mark` is variation margin not yet paid, and `order_loss` what the orders would lose against the settlement price.
    """

    future: PricedFuture
    position: int = 0
    mark: int = 0
    open_buy: int = 0
    open_sell: int = 0
    order_loss: int = 0

    @property
    def is_empty(self) -> bool:
        return not (self.position or self.mark or self.open_buy or self.open_sell)

    @property
    def size(self) -> int:
        """The larger position that the open orders of either side could leave."""
        long, short = self.position + self.open_buy, self.open_sell - self.position
        return long if long > short else short

    @property
    def market_risk(self) -> int:
        """As if the account held nothing else."""
        return self.future.market_risk(self.size)

    def with_orders(self, side: Side, quantity: int, loss: int) -> "Holding":
        """With more open orders, or with fewer if the quantity and the loss are below zero."""
        future, position, mark, open_buy, open_sell, order_loss = self
        if side > 0:
            open_buy += quantity
        else:
            open_sell += quantity
        return _new(Holding, (future, position, mark, open_buy, open_sell, order_loss + loss))

    def with_trade(self, side: Side, price: int, quantity: int) -> "Holding":
        future, position, mark, open_buy, open_sell, order_loss = self
        bought = side * quantity
        mark -= bought * future.dearer_by(price)
        return _new(Holding, (future, position + bought, mark, open_buy, open_sell, order_loss))
