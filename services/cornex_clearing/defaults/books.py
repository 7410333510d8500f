"""What clearing knows of the order books that closing orders go to, for each market."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Protocol

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.defaults.closing_hours import BookStates, book_states
from cornex_clearing.domain.defaults.default import ClosingOrder
from cornex_core.instrument import Market
from cornex_core.side import Side
from cornex_reference.directory import Directory
from cornex_reference.kept_halts import KeptHalts


class Books(Protocol):
    def asset_of(self, contract: str) -> str:
        """What a closing order names if it can trade in this contract's book."""

    def may_have_offer(self, order: ClosingOrder) -> bool:
        """Whether any open order may be on the other side."""


@dataclass
class FuturesBooks:
    _directory: Directory
    _accounts: AccountRegister

    def asset_of(self, contract: str) -> str:
        return contract

    def may_have_offer(self, order: ClosingOrder) -> bool:
        if self._directory.shards.clearing > 1:
            return True  # The orders of other shards' members are not kept here.
        held = (account.futures.get(order.asset) for account in self._accounts.by_code.values())
        return any(each and (each.open_sell if order.side is Side.BUY else each.open_buy) for each in held)


@dataclass
class ForwardsBooks:
    _directory: Directory
    _accounts: AccountRegister

    def asset_of(self, contract: str) -> str:
        return self._directory.cleared.contracts[contract].goods

    def may_have_offer(self, order: ClosingOrder) -> bool:
        assert order.delivery
        due = order.asset, order.delivery.settles_on
        offers = (each.orders.get(due) for each in self._accounts.trade_accounts.values())
        return any(each and (each.sell if order.side is Side.BUY else each.buy) for each in offers)


def books_by_market(directory: Directory, accounts: AccountRegister) -> dict[Market, Books]:
    return {Market.FUTURES: FuturesBooks(directory, accounts), Market.COMMODITIES: ForwardsBooks(directory, accounts)}


@dataclass
class BookWatch:
    """Tells which of an account's positions could be traded now, or at least within the `wait` for offers."""

    wait: timedelta
    _directory: Directory
    _halts: KeptHalts

    def states(self, account: Account, now: datetime) -> BookStates:
        held = account.futures.all()
        hours, halted = {each: self._directory.hours(each) for each in Market}, set(filter(self._halts.cover, held))
        return book_states(hours, (each.future.contract for each in held.values()), halted, now, self.wait)
