"""Positions, and the variation margin paid on them at each clearing."""

from datetime import date

from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_VARIATION_MARGIN, VariationMargin
from cornex.api.settlement.v1.events_pb2 import PricesFixed
from cornex_clearing import store
from cornex_clearing.accounts import Accounts
from cornex_clearing.domain.single_limit import Account, Asset, Stake
from cornex_clearing.ledger import VARIATION_MARGIN, Ledger, collateral
from cornex_core.exact import money_text
from cornex_core.side import Side
from cornex_runtime.directory import Directory
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import PERIODS


class Positions:
    def __init__(self, directory: Directory, accounts: Accounts, ledger: Ledger) -> None:
        self._directory = directory
        self._accounts = accounts
        self._ledger = ledger

    def load(self, tx: Transaction) -> None:
        rows = tx.rows(store.settlement_prices.select())
        self._assets = {row.contract: Asset(self._directory.contracts[row.contract], row.price) for row in rows}
        for row in tx.rows(store.positions.select()):
            stake = self.stake(row.account, row.contract)
            stake.position, stake.mark = row.quantity, row.mark

    def stake(self, account: str, contract: str) -> Stake:
        return self._accounts.by_code[account].stake(self._asset(contract))

    def price_limits(self, contract: str) -> tuple[int, int]:
        asset = self._asset(contract)
        return asset.contract.price_limits(asset.price)

    def trade(self, tx: Transaction, contract: str, price: str, quantity: int, buyer: str, seller: str) -> None:
        for side, account in ((Side.BUY, buyer), (Side.SELL, seller)):
            stake = self.stake(account, contract)
            stake.trade(side, stake.asset.contract.grid.ticks(price), quantity)
            _save(tx, account, stake)

    def move_all(self, tx: Transaction, source: Account, target: Account) -> None:
        for contract, old in sorted(source.stakes.items()):
            new = self.stake(target.code, contract)
            new.position, new.mark = new.position + old.position, new.mark + old.mark
            old.position = old.mark = 0
            _save(tx, source.code, old)
            _save(tx, target.code, new)

    def pay_variation_margin(self, tx: Transaction, event: PricesFixed) -> None:
        new_prices = {
            each.contract: self._asset(each.contract).contract.grid.ticks(each.price) for each in event.prices
        }
        for _, account in sorted(self._accounts.by_code.items()):
            for contract, stake in sorted(account.stakes.items()):
                if contract in new_prices and (stake.position or stake.mark):
                    self._pay(tx, event, account, stake, new_prices[contract])
        for contract, price in new_prices.items():
            self._asset(contract).set_price(price)
            tx.put(store.settlement_prices, contract=contract, price=price)

    def _pay(self, tx: Transaction, event: PricesFixed, account: Account, stake: Stake, price: int) -> None:
        contract = stake.asset.contract
        amount = stake.take_variation_margin(price)
        _save(tx, account.code, stake)
        if amount:
            why = f"{contract.code} {event.trading_day} {PERIODS[event.period].value}"
            self._ledger.post(
                tx, ENTRY_KIND_VARIATION_MARGIN, account, VARIATION_MARGIN, collateral(account), amount, why
            )
        margin = VariationMargin(
            account=account.code,
            contract=contract.code,
            trading_day=event.trading_day,
            period=event.period,
            position=stake.position,
            settlement_price=contract.grid.text(price),
            amount=money_text(amount),
        )
        tx.add(
            store.variation_margins,
            margin_id=tx.next_number("variation_margin"),
            member=account.member,
            account=account.code,
            trading_day=date.fromisoformat(event.trading_day),
            record=margin.SerializeToString(),
        )

    def _asset(self, code: str) -> Asset:
        if code not in self._assets:
            contract = self._directory.contracts[code]
            self._assets[code] = Asset(contract, contract.listing_price)
        return self._assets[code]


def _save(tx: Transaction, account: str, stake: Stake) -> None:
    contract = stake.asset.contract.code
    if stake.position or stake.mark:
        tx.put(store.positions, account=account, contract=contract, quantity=stake.position, mark=stake.mark)
    else:
        tx.delete(store.positions, account, contract)
