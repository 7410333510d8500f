"""The read model of accounts: all of them as of the last commit. It belongs to the event loop."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from cornex_clearing.domain.account import Account
from cornex_clearing.domain.account_book import AccountBook
from cornex_clearing.domain.goods.stock import Stock
from cornex_clearing.domain.limit.commodities import CommodityMarket
from cornex_clearing.domain.limit.deficits import Deficits, deficit
from cornex_clearing.domain.limit.futures_holdings import HoldingChanges
from cornex_clearing.domain.limit.holding import PricedFuture
from cornex_clearing.domain.limit.portfolio import KeptBack, Portfolio, goods_at_hand
from cornex_clearing.domain.settlement_day.timetable import SettlementDay
from cornex_clearing.statements.snapshots import AccountSnapshot


class Cash(NamedTuple):
    roubles: int
    unpaid: int
    currencies: Mapping[str, int]


class Terms(NamedTuple):
    """What is the same for all accounts. The writer replaces each of these whole."""

    market: CommodityMarket
    futures: Mapping[str, PricedFuture]
    settlement_day: SettlementDay | None


class Publication(NamedTuple):
    """What one commit changed; or, if it is `whole`, all that there is."""

    whole: bool
    terms: Terms
    snapshots: Sequence[AccountSnapshot]
    cash: Mapping[str, Cash]
    holdings: HoldingChanges


_NO_CASH = Cash(0, 0, {})


@dataclass(frozen=True)
class AccountsView:
    """The committed accounts on a date. The next commit changes it, so a reader must finish before it awaits."""

    today: date
    terms: Terms
    book: AccountBook
    open_interest: Counter[str]
    _snapshots: Mapping[str, AccountSnapshot]
    _cash: Mapping[str, Cash]
    _deficits: Deficits

    def snapshot(self, account: Account) -> AccountSnapshot:
        return self._snapshots[account.code]

    def stocks(self, account: Account) -> dict[str, Stock]:
        """By Trade Account."""
        return {code: replace(stock, today=self.today) for code, stock in self.snapshot(account).stocks.items()}

    def portfolio(self, account: Account) -> Portfolio:
        cash, goods = self._cash.get(account.code, _NO_CASH), goods_at_hand(self.stocks(account))
        return Portfolio(account, self.today, self.terms.market, *cash, goods)

    def kept_back(self, account: Account) -> KeptBack:
        others = self._deficits.answered_for_by(account, self.book, (self.today, self.terms.market), self._deficit)
        return KeptBack(self.snapshot(account).owed_for_late_rates, others)

    def _deficit(self, account: Account) -> int:
        roubles, unpaid, currencies = self._cash.get(account.code, _NO_CASH)
        funds = self.portfolio(account).funds if currencies or account.trade_accounts else roubles - unpaid
        return deficit(roubles, account.futures.value_with({}).limit(funds))


@dataclass
class _State:
    terms: Terms
    book: AccountBook = field(default_factory=AccountBook)
    snapshots: dict[str, AccountSnapshot] = field(default_factory=dict)
    cash: dict[str, Cash] = field(default_factory=dict)
    # The sum of the long positions in each future.
    open_interest: Counter[str] = field(default_factory=Counter)
    deficits: Deficits = field(default_factory=Deficits)
    # Orders change holdings far more often than anyone reads them, so they reach their accounts only at a read.
    unfiled_holdings: HoldingChanges = field(default_factory=dict)


class CommittedAccounts:
    """All accounts as of the last commit, for reads that do not wait for the writer.

    `sequence` is the last of clearing's events that it reflects.
    """

    def __init__(self) -> None:
        self._state = _State(Terms(CommodityMarket(), {}, None))
        self.sequence = 0

    def apply(self, publication: Publication, sequence: int) -> None:
        if publication.whole:
            self._state = _State(publication.terms)
        state, self.sequence = self._state, sequence
        state.terms = publication.terms
        state.cash.update(publication.cash)
        state.deficits.changed.update(publication.cash)
        state.unfiled_holdings.update(publication.holdings)
        for snapshot in publication.snapshots:
            state.snapshots[snapshot.account.code] = snapshot
            state.book.put_copy(snapshot.account)
            state.deficits.changed.add(snapshot.account.code)

    @property
    def book(self) -> AccountBook:
        """For finding an account. Its futures are only up to date in a view."""
        return self._state.book

    def on(self, today: date) -> AccountsView:
        state = self._state
        for (account, contract), holding in state.unfiled_holdings.items():
            futures = state.book.by_code[account].futures
            if holding.position != (before := old.position if (old := futures.get(contract)) else 0):
                state.open_interest[contract] += max(0, holding.position) - max(0, before)
            futures.put(holding)
            state.deficits.changed.add(account)
        state.unfiled_holdings.clear()
        return AccountsView(
            today, state.terms, state.book, state.open_interest, state.snapshots, state.cash, state.deficits
        )
