"""Each contract's last trade that may count for a settlement price."""

from datetime import date, datetime
from typing import Any

from cornex.api.matching.v1.events_pb2 import TradeMade
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_settlement.store import last_trades, operator_prices


class LastTrades:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._overruled_at: dict[str, datetime] = {}

    def load(self, tx: Transaction) -> None:
        self._overruled_at = {row.contract: row.set_at for row in tx.rows(operator_prices.select())}

    def trade_made(self, tx: Transaction, event: TradeMade, at: datetime) -> None:
        """Only anonymous trades count, and a swap's price is a rate."""
        trade = event.trade
        if trade.negotiated or trade.delivery.second_date or at < self._overruled_at.get(trade.contract, at):
            return
        tx.put(
            last_trades,
            contract=trade.contract,
            trade_id=trade.trade_id,
            price=self._directory.instrument(trade.contract).grid.ticks(trade.price),
            trading_day=date.fromisoformat(trade.trading_day),
            made_at=at,
        )

    def of_day(self, tx: Transaction, day: date) -> dict[str, Any]:
        return {row.contract: row for row in tx.rows(last_trades.select().where(last_trades.c.trading_day == day))}

    def is_overruled(self, contract: str, moment: datetime) -> bool:
        """Whether the operator has given the contract a price since then."""
        return contract in self._overruled_at and moment <= self._overruled_at[contract]

    def overrule(self, tx: Transaction, contract: str, at: datetime) -> None:
        """Trades made before the operator's price count for no later one, even if they reach this service after it."""
        self._overruled_at[contract] = at
        tx.put(operator_prices, contract=contract, set_at=at)
        tx.delete(last_trades, contract)
