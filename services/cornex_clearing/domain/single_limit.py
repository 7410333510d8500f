"""A settlement account, and the futures in its Single Limit. Money is in kopecks, and prices are in ticks.

NCC publishes the limit's components (10.7) and the test (11.5); the formula is Cornex's own.
"""

from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto
from math import lcm
from typing import NamedTuple

from cornex_clearing.domain.trade_account import TradeAccount
from cornex_core.futures import FuturesContract
from cornex_core.side import Side


class Asset:
    """A contract at its latest settlement price."""

    def __init__(self, contract: FuturesContract, price: int) -> None:
        self.price = price
        self.set_terms(contract)

    def set_terms(self, contract: FuturesContract) -> None:
        self.contract = contract
        # Whole numbers over one denominator keep fractions off the order path.
        self._rate_denominator = lcm(*(rate.denominator for rate in contract.risk_rates))
        self._rates = [int(rate * self._rate_denominator) for rate in contract.risk_rates]
        self.set_price(self.price)

    def set_price(self, price: int) -> None:
        self.price = price
        self.value = self.contract.value_kopecks(price)
        self.risk_value = self.contract.value_kopecks(self.contract.risk_price(price))

    def market_risk(self, size: int) -> int:
        """|P| x (MR1 x the part up to LK1 + MR2 x the part between LK1 and LK2 + MR3 x the rest), rounded up."""
        first_limit, second_limit = self.contract.concentration_limits
        first = size if size < first_limit else first_limit
        second = size if size < second_limit else second_limit
        weighted = self._rates[0] * first + self._rates[1] * (second - first) + self._rates[2] * (size - second)
        return -(-self.risk_value * weighted // self._rate_denominator)

    def loss(self, side: Side, price: int) -> int:
        """What one contract traded at this price loses against the settlement price. A gain does not count."""
        if (price - self.price) * side <= 0:
            return 0
        return (self.contract.value_kopecks(price) - self.value) * side


@dataclass(slots=True)
class Exposure:
    """What an order adds to a stake."""

    side: Side
    quantity: int
    loss: int


@dataclass(slots=True)
class CheckedOrder:
    side: Side
    price: int
    quantity: int
    replaced_price: int = 0
    replaced_quantity: int = 0


@dataclass(slots=True)
class Stake:
    """An account's position and open orders in one contract. `mark` is variation margin not yet paid.

    A foreign tick value changes at a clearing, and then values old prices anew. So for such a contract `bases` splits
    the position by the price that each part stands at: that of the last clearing, or of its trade since.
    """

    asset: Asset
    position: int = 0
    mark: int = 0
    open_buy: int = 0
    open_sell: int = 0
    order_loss: int = 0
    bases: dict[int, int] = field(default_factory=dict)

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
        return self.asset.market_risk(self.size)

    @property
    def worth(self) -> int:
        return self.mark - self.asset.market_risk(self.size) - self.order_loss

    def worth_with(self, exposure: Exposure) -> int:
        self.add(exposure)
        worth = self.worth
        self.add(exposure, times=-1)
        return worth

    def add(self, exposure: Exposure, times: int = 1) -> None:
        if exposure.side > 0:
            self.open_buy += exposure.quantity * times
        else:
            self.open_sell += exposure.quantity * times
        self.order_loss += exposure.loss * times

    def trade(self, side: Side, price: int, quantity: int) -> None:
        self.position += side * quantity
        self.mark += side * quantity * (self.asset.value - self.asset.contract.value_kopecks(price))
        if self.asset.contract.tick_currency:
            self.bases[price] = self.bases.get(price, 0) + side * quantity

    def revalue(self, old_value: int) -> None:
        """After the asset's price or rate has changed: V(new price) - V(previous price, or trade price) a contract."""
        asset = self.asset
        if asset.contract.tick_currency:
            self.mark = sum(held * (asset.value - asset.contract.value_kopecks(at)) for at, held in self.bases.items())
        else:
            self.mark += self.position * (asset.value - old_value)

    def take_variation_margin(self) -> int:
        margin, self.mark = self.mark, 0
        self.bases = {self.asset.price: self.position} if self.position and self.asset.contract.tick_currency else {}
        return margin

    def net_exposure(self, order: CheckedOrder) -> Exposure:
        """The order, less the one it replaces."""
        loss = self.asset.loss(order.side, order.price) * order.quantity
        if order.replaced_quantity:
            loss -= self.asset.loss(order.side, order.replaced_price) * order.replaced_quantity
        return Exposure(order.side, order.quantity - order.replaced_quantity, loss)

    def reservation(self, order: CheckedOrder) -> Exposure:
        """Enough for either order and any mix of them: the old one may yet trade, or the replace may fail."""
        loss = self.asset.loss(order.side, order.price)
        kept = order.quantity if order.quantity < order.replaced_quantity else order.replaced_quantity
        dearer = max(0, loss - self.asset.loss(order.side, order.replaced_price)) if kept and loss else 0
        return Exposure(order.side, order.quantity - kept, loss * (order.quantity - kept) + dearer * kept)


class Verdict(Enum):
    COVERED = auto()
    PASSES_NOW = auto()
    REFUSED = auto()


class Decision(NamedTuple):
    verdict: Verdict
    reservation: Exposure
    limit_without: int = 0
    limit_with: int = 0


def passes(limit_without: int, limit_with: int) -> bool:
    """An order passes if the limit with it is not negative, or is no lower than without it (NCC 11.5)."""
    return limit_with >= 0 or limit_with >= limit_without


class Kind(IntEnum):
    OWN = 1
    CLIENT = 2
    SEGREGATED = 3


@dataclass(slots=True)
class Account:
    """`funds`, where a method takes it, is all of the limit that does not come from futures."""

    code: str
    member: str
    owner: str
    kind: Kind = Kind.OWN
    main: bool = False
    vat_exempt: bool = False
    closed: bool = False
    under_regime: bool = False
    stakes: dict[str, Stake] = field(default_factory=dict)
    trade_accounts: list[TradeAccount] = field(default_factory=list)

    @property
    def has_contracts(self) -> bool:
        return any(stake.position for stake in self.stakes.values()) or any(each.nets for each in self.trade_accounts)

    def stake(self, asset: Asset) -> Stake:
        if not (stake := self.stakes.get(asset.contract.code)):
            stake = self.stakes[asset.contract.code] = Stake(asset)
        return stake

    def single_limit(self, funds: int) -> int:
        for stake in self.stakes.values():
            funds += stake.worth
        return funds

    def decide(self, funds: int, stake: Stake, order: CheckedOrder) -> Decision:
        rest = funds + sum([other.worth for other in self.stakes.values() if other is not stake])
        reservation = stake.reservation(order)
        if rest + stake.worth_with(reservation) >= 0:
            return Decision(Verdict.COVERED, reservation)
        without, with_it = rest + stake.worth, rest + stake.worth_with(stake.net_exposure(order))
        return Decision(
            Verdict.PASSES_NOW if passes(without, with_it) else Verdict.REFUSED, reservation, without, with_it
        )
