"""Hands out the register of prices: the live one to the writer, and a committed copy to reads."""

from functools import partial
from typing import NamedTuple

from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_settlement.domain import commodity_prices
from cornex_settlement.domain.contracts import Listings
from cornex_settlement.domain.register import PriceRegister
from cornex_settlement.domain.state import PriceState
from cornex_settlement.prices.stored import write_change


class PriceKeeper:
    """Holds the writer's state of prices, and gives each command or event a register that stores its changes."""

    def __init__(self, directory: Directory, kept: Kept[PriceState]) -> None:
        self._directory = directory
        self._kept = kept

    @property
    def state(self) -> PriceState:
        return self._kept.state

    @property
    def listings(self) -> Listings:
        directory = self._directory
        return Listings(directory.schedule, directory.contracts, directory.cleared.contracts, directory.cleared.terms)

    def price_register(self, tx: Transaction) -> PriceRegister:
        """The register, with each change to it written to this transaction.

        While options are priced `tx.now` stands still, and an operator's price must overrule the orders made meanwhile.
        """
        return PriceRegister(self.state, self.listings, tx.actual_time, partial(write_change, tx))

    def bring_within_bounds(self, tx: Transaction) -> None:
        """Runs at each start. Other services hold these prices too, so it takes events, which no migration can emit."""
        commodity_prices.bring_within_bounds(self.price_register(tx))


class Snapshot(NamedTuple):
    """The prices and listings as of one commit."""

    state: PriceState
    listings: Listings


class CommittedPrices:
    """Gives reads the state of prices as of the last commit.

    The state holds only immutable values, one or two for each contract, so each commit copies it.
    """

    def __init__(self, keeper: PriceKeeper) -> None:
        self._keeper = keeper
        self.snapshot = Snapshot(PriceState(), Listings(keeper.listings.schedule, {}, {}, {}))

    def take_changes(self, tx: Transaction, whole: bool) -> Snapshot:
        live = self._keeper.listings
        listings = Listings(live.schedule, dict(live.futures), dict(live.commodity_books), dict(live.clearing_terms))
        return Snapshot(self._keeper.state.copy(), listings)

    def apply(self, changes: Snapshot, sequence: int) -> None:
        self.snapshot = changes
