"""Positions in futures: how trades build them, prices revalue them and clearings pay them.

Money is in kopecks, and prices are in ticks.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from cornex_clearing.domain.account import Account
from cornex_clearing.domain.limit.holding import Holding, PricedFuture
from cornex_core.futures import FuturesContract
from cornex_core.side import Side

# A position, split by the price that each part stands at: that of the last clearing, or of its trade since.
Bases = Mapping[int, int]


class Revaluation(Enum):
    """What a new settlement price does to positions."""

    MARK = auto()  # A listing or interim price, or new terms: the marks move, and nothing is paid.
    PAY = auto()  # A clearing's: the marks are paid as variation margin.
    EXPIRE = auto()  # A final one: they are paid, and the positions end.


class Revalued(NamedTuple):
    """A position at a new price. `margin` is what was paid to it, if anything was due, on `position` and `bases`."""

    account: Account
    contract: str
    position: int
    bases: Bases
    margin: int | None


def margin_due(future: PricedFuture, bases: Bases) -> int:
    """V(settlement price) - V(previous price, or trade price) for each contract."""
    return -sum(held * future.dearer_by(price) for price, held in bases.items())


@dataclass
class FuturesPositions:
    """The settlement prices at which all accounts hold their futures. `futures` is only ever replaced whole.

    A foreign tick value changes at a clearing, and then values old prices anew. So for such a contract `bases` has
    each position's parts, by account and contract.
    """

    futures: Mapping[str, PricedFuture] = field(default_factory=dict)
    bases: dict[tuple[str, str], dict[int, int]] = field(default_factory=dict)

    def priced(self, contract: FuturesContract) -> PricedFuture:
        """At its listing price, until it has another."""
        if contract.code not in self.futures:
            self.futures = {**self.futures, contract.code: PricedFuture(contract, contract.listing_price)}
        return self.futures[contract.code]

    def trade(self, account: Account, future: PricedFuture, side: Side, price: int, quantity: int) -> Holding:
        account.futures.put(holding := account.futures.of(future).with_trade(side, price, quantity))
        if future.contract.tick_currency:
            self._add_bases(account.code, future.code, {price: side * quantity})
        return holding

    def bases_of(self, account: str, contract: str) -> dict[int, int]:
        return self.bases.setdefault((account, contract), {})

    def move(self, source: Account, target: Account, future: PricedFuture) -> Bases:
        """Give a position and its unpaid margin to another account. Returns the bases that moved."""
        old, new = source.futures.of(future), target.futures.of(future)
        target.futures.put(new._replace(position=new.position + old.position, mark=new.mark + old.mark))
        source.futures.put(old._replace(position=0, mark=0))
        if moved := self.bases.pop((source.code, future.code), {}):
            self._add_bases(target.code, future.code, moved)
        return moved

    def revalue(
        self, accounts: Iterable[Account], prices: Mapping[str, tuple[PricedFuture, Revaluation]]
    ) -> list[Revalued]:
        """Put all holdings of these contracts at their new prices. Positions come in order of account and contract."""
        self.futures = {**self.futures, **{code: future for code, (future, _) in prices.items()}}
        return [each for account in accounts for each in self._revalue_account(account, prices)]

    def _add_bases(self, account: str, contract: str, more: Bases) -> None:
        bases = self.bases_of(account, contract)
        for price, quantity in more.items():
            bases[price] = bases.get(price, 0) + quantity

    def _revalue_account(
        self, account: Account, prices: Mapping[str, tuple[PricedFuture, Revaluation]]
    ) -> Iterator[Revalued]:
        for code in sorted(prices.keys() & account.futures.contracts()):
            future, revaluation = prices[code]
            old, bases = account.futures.of(future), self.bases.get((account.code, code), {})
            if future.contract.tick_currency:
                mark = margin_due(future, bases)
            else:
                mark = old.mark + old.position * (future.value - old.future.value)
            if revaluation is Revaluation.MARK:
                account.futures.put(old._replace(future=future, mark=mark))
            else:
                self._pay(account, old._replace(future=future), ends=revaluation is Revaluation.EXPIRE)
            if old.position or old.mark or bases:
                yield Revalued(account, code, old.position, bases, None if revaluation is Revaluation.MARK else mark)

    def _pay(self, account: Account, holding: Holding, ends: bool) -> None:
        future, position = holding.future, 0 if ends else holding.position
        account.futures.put(holding._replace(position=position, mark=0))
        self.bases.pop((account.code, future.code), None)
        if position and future.contract.tick_currency:
            self.bases_of(account.code, future.code)[future.price] = position


def open_interest(accounts: Iterable[Account], contract: str) -> int:
    """The sum of all long positions."""
    holdings = (account.futures.get(contract) for account in accounts)
    return sum(max(0, holding.position) for holding in holdings if holding)
