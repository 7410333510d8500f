"""Loads and stores positions in futures and their prices, and pays what each clearing makes due."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from cornex.api.clearing.v1.clearing_pb2 import VariationMargin
from cornex.api.common.v1.common_pb2 import PERIOD_FINAL, PERIOD_INTERIM, PERIOD_LISTING
from cornex.api.settlement.v1.settlement_pb2 import SettlementPrice
from cornex_clearing import store
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.limit.holding import Holding, PricedFuture
from cornex_clearing.domain.positions import FuturesPositions, Revaluation, Revalued
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.positions.late_rates import LateRates
from cornex_clearing.positions.variation_margins import pay_margin
from cornex_core.exact import money_text
from cornex_core.side import Side
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp

_BUY, _SELL = Side
_REVALUATIONS = {PERIOD_LISTING: Revaluation.MARK, PERIOD_INTERIM: Revaluation.MARK, PERIOD_FINAL: Revaluation.EXPIRE}


def load_positions(directory: Directory, accounts: AccountRegister, tx: Transaction) -> FuturesPositions:
    """The holdings go into their accounts, which have just been loaded."""
    prices = tx.rows(store.settlement_prices.select())
    positions = FuturesPositions(
        {row.contract: PricedFuture(directory.contracts[row.contract].at_rate(row.rate), row.price) for row in prices}
    )
    for row in tx.rows(store.positions.select()):
        future = positions.priced(directory.contracts[row.contract])
        accounts.by_code[row.account].futures.put(Holding(future, row.quantity, row.mark))
    for row in tx.rows(store.position_bases.select()):
        holdings = accounts.by_code[row.account].futures
        holdings.put(holdings.of(positions.priced(directory.contracts[row.contract])))
        positions.bases_of(row.account, row.contract)[row.price] = row.quantity
    return positions


@dataclass
class Positions:
    _kept: Kept[FuturesPositions]
    _directory: Directory
    _accounts: AccountRegister
    _ledger: Ledger
    _late_rates: LateRates

    @property
    def state(self) -> FuturesPositions:
        return self._kept.state

    def future(self, code: str) -> PricedFuture:
        positions = self._kept.state
        return positions.futures.get(code) or positions.priced(self._directory.contracts[code])

    def price_limits(self, contract: str) -> tuple[int, int]:
        """By the terms as listed: the bounds on prices do not move with a foreign tick value."""
        return self._directory.contracts[contract].price_limits(self.future(contract).price)

    def risk_parameters_changed(self, code: str) -> None:
        """A foreign tick value keeps the rate of its last clearing."""
        if old := self.state.futures.get(code):
            future = PricedFuture(replace(self._directory.contracts[code], rate=old.contract.rate), old.price)
            holders = [each for each in self._accounts.by_code.values() if each.futures.get(code)]
            self.state.revalue(holders, {code: (future, Revaluation.MARK)})

    def trade(self, tx: Transaction, contract: str, price: str, quantity: int, buyer: str, seller: str) -> None:
        """An account is empty if another shard has that side."""
        positions, accounts, future = self._kept.state, self._accounts.by_code, self.future(contract)
        ticks = future.contract.grid.ticks(price)
        for side, code in ((_BUY, buyer), (_SELL, seller)):
            if code:
                holding = positions.trade(accounts[code], future, side, ticks, quantity)
                self._save(tx, code, holding, (ticks,) if future.contract.tick_currency else ())

    def move_all(self, tx: Transaction, source: Account, target: Account) -> None:
        for contract in sorted(source.futures.contracts()):
            moved = self.state.move(source, target, future := self.future(contract))
            for account in (source, target):
                self._save(tx, account.code, account.futures.of(future), moved)
        self._late_rates.move(source, target)

    def apply(self, tx: Transaction, prices: Sequence[SettlementPrice]) -> None:
        by_contract = {each.contract: each for each in prices}
        new = {
            code: (self._store_price(tx, price), _REVALUATIONS.get(price.period, Revaluation.PAY))
            for code, price in by_contract.items()
        }
        records = {code: _margin_record(price, tx.actual_time) for code, price in by_contract.items()}
        for each in self.state.revalue(self._accounts.book.in_order(), new):
            future = self.future(each.contract)
            if each.margin is not None:
                self._pay(tx, each, each.margin, records[each.contract])
            changed_bases = (*each.bases, future.price) if future.contract.tick_currency else ()
            self._save(tx, each.account.code, each.account.futures.of(future), changed_bases)

    def _store_price(self, tx: Transaction, price: SettlementPrice) -> PricedFuture:
        contract = self.future(price.contract).contract.at_rate(price.rate)
        future = PricedFuture(contract, contract.nearest_ticks(price.price), contract.value_at(price.price))
        tx.put(store.settlement_prices, contract=price.contract, price=future.price, rate=price.rate or None)
        return future

    def _pay(self, tx: Transaction, revalued: Revalued, amount: int, record: VariationMargin) -> None:
        """`record` is the contract's, and is filled in for each holder in turn."""
        record.account, record.position, record.amount = revalued.account.code, revalued.position, money_text(amount)
        self._late_rates.note(tx, record, revalued.bases)
        if amount or revalued.position:
            pay_margin(tx, self._ledger, revalued.account, amount, record)

    def _save(self, tx: Transaction, account: str, holding: Holding, changed_bases: Iterable[int]) -> None:
        contract = holding.future.code
        if holding.position or holding.mark:
            row = {"account": account, "contract": contract, "quantity": holding.position, "mark": holding.mark}
            tx.put_row(store.positions, (account, contract), row)
        else:
            tx.delete(store.positions, account, contract)
        for price in changed_bases:
            if held := self.state.bases.get((account, contract), {}).get(price):
                tx.put(store.position_bases, account=account, contract=contract, price=price, quantity=held)
            else:
                tx.delete(store.position_bases, account, contract, price)


def _margin_record(price: SettlementPrice, now: datetime) -> VariationMargin:
    """`now` is the actual time, even between the slices of other work, so that it follows the trades that it clears."""
    return VariationMargin(
        contract=price.contract,
        trading_day=price.trading_day,
        period=price.period,
        settlement_price=price.price,
        rate=price.rate or None,
        rate_date=price.rate_date or None,
        paid_at=timestamp(now),
    )
