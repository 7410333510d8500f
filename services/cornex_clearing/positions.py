"""Positions, and the variation margin paid on them at each clearing and at expiry."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cornex.api.clearing.v1.clearing_pb2 import VariationMargin
from cornex.api.common.v1.common_pb2 import PERIOD_FINAL, PERIOD_INTERIM, PERIOD_LISTING
from cornex.api.settlement.v1.settlement_pb2 import SettlementPrice
from cornex_clearing import store
from cornex_clearing.accounts import Accounts
from cornex_clearing.domain.single_limit import Account, Asset, Stake
from cornex_clearing.late_rates import LateRates
from cornex_clearing.ledger import Ledger
from cornex_clearing.variation_margins import pay_margin
from cornex_core.exact import money_text
from cornex_core.side import Side
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp


class Positions:
    def __init__(self, directory: Directory, accounts: Accounts, ledger: Ledger, late_rates: LateRates) -> None:
        self._directory = directory
        self._accounts = accounts
        self._ledger = ledger
        self._late_rates = late_rates

    def load(self, tx: Transaction) -> None:
        self._assets = {
            row.contract: Asset(self._directory.contracts[row.contract].at_rate(row.rate), row.price)
            for row in tx.rows(store.settlement_prices.select())
        }
        for row in tx.rows(store.positions.select()):
            stake = self.stake(row.account, row.contract)
            stake.position, stake.mark = row.quantity, row.mark
        for row in tx.rows(store.position_bases.select()):
            self.stake(row.account, row.contract).bases[row.price] = row.quantity

    def stake(self, account: str, contract: str) -> Stake:
        return self._accounts.by_code[account].stake(self._asset(contract))

    def price_limits(self, contract: str) -> tuple[int, int]:
        return self._directory.contracts[contract].price_limits(self._asset(contract).price)

    def risk_parameters_changed(self, code: str) -> None:
        """A foreign tick value keeps the rate of its last clearing."""
        if asset := self._assets.get(code):
            asset.set_terms(replace(self._directory.contracts[code], rate=asset.contract.rate))

    def open_interest(self, contract: str) -> int:
        stakes = (account.stakes.get(contract) for account in self._accounts.by_code.values())
        return sum(max(0, stake.position) for stake in stakes if stake)

    def trade(self, tx: Transaction, contract: str, price: str, quantity: int, buyer: str, seller: str) -> None:
        """An account is empty if another shard has that side."""
        ticks = self._asset(contract).contract.grid.ticks(price)
        for side, account in ((Side.BUY, buyer), (Side.SELL, seller)):
            if account:
                stake = self.stake(account, contract)
                stake.trade(side, ticks, quantity)
                _save(tx, account, stake, [ticks] if stake.bases else ())

    def move_all(self, tx: Transaction, source: Account, target: Account) -> None:
        for contract, old in sorted(source.stakes.items()):
            new, prices = self.stake(target.code, contract), list(old.bases)
            new.position, new.mark = new.position + old.position, new.mark + old.mark
            new.bases |= {price: new.bases.get(price, 0) + held for price, held in old.bases.items()}
            old.position, old.mark, old.bases = 0, 0, {}
            _save(tx, source.code, old, prices)
            _save(tx, target.code, new, prices)

    def apply(self, tx: Transaction, prices: Sequence[SettlementPrice]) -> None:
        """An interim price only moves the marks. A clearing's pays them, and a final one also ends the positions."""
        by_contract = {each.contract: each for each in prices}
        old_values = {each.contract: self._set_price(tx, each) for each in prices}
        for account, stake, price in self._stakes_in(by_contract):
            stake.revalue(old_values[price.contract])
            old_bases = list(stake.bases)
            if price.period not in (PERIOD_LISTING, PERIOD_INTERIM):
                self._pay(tx, account, stake, price)
            if price.period == PERIOD_FINAL:
                stake.position, stake.bases = 0, {}
            _save(tx, account.code, stake, [*old_bases, *stake.bases])

    def _stakes_in(self, prices: dict[str, SettlementPrice]) -> Iterator[tuple[Account, Stake, SettlementPrice]]:
        for account in self._accounts.in_order():
            for contract, stake in sorted(account.stakes.items()):
                if contract in prices and (stake.position or stake.mark or stake.bases):
                    yield account, stake, prices[contract]

    def _set_price(self, tx: Transaction, price: SettlementPrice) -> int:
        """Returns what the contract was worth before."""
        asset = self._asset(price.contract)
        old_value, asset.contract = asset.value, asset.contract.at_rate(price.rate)
        asset.set_price(asset.contract.nearest_ticks(price.price))
        asset.value = asset.contract.value_at(price.price)  # Only a final price differs, and it ends all positions.
        tx.put(store.settlement_prices, contract=price.contract, price=asset.price, rate=price.rate or None)
        return old_value

    def _pay(self, tx: Transaction, account: Account, stake: Stake, price: SettlementPrice) -> None:
        bases, amount = dict(stake.bases), stake.take_variation_margin()
        margin = VariationMargin(
            account=account.code,
            contract=price.contract,
            trading_day=price.trading_day,
            period=price.period,
            position=stake.position,
            settlement_price=price.price,
            amount=money_text(amount),
            rate=price.rate or None,
            rate_date=price.rate_date or None,
            paid_at=timestamp(tx.now),
        )
        self._late_rates.note(tx, margin, bases)
        if amount or stake.position:
            pay_margin(tx, self._ledger, account, margin)

    def _asset(self, code: str) -> Asset:
        if code not in self._assets:
            contract = self._directory.contracts[code]
            self._assets[code] = Asset(contract, contract.listing_price)
        return self._assets[code]


def _save(tx: Transaction, account: str, stake: Stake, changed_bases: Sequence[int]) -> None:
    contract = stake.asset.contract.code
    if stake.position or stake.mark:
        tx.put(store.positions, account=account, contract=contract, quantity=stake.position, mark=stake.mark)
    else:
        tx.delete(store.positions, account, contract)
    for price in changed_bases:
        if held := stake.bases.get(price):
            tx.put(store.position_bases, account=account, contract=contract, price=price, quantity=held)
        else:
            tx.delete(store.position_bases, account, contract, price)
