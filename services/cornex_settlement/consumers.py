"""Prices follow from matching's stream alone: its trades, up to its marker of a period's end."""

from datetime import date, datetime
from typing import Any

from cornex.api.common.v1.common_pb2 import PERIOD_LISTING
from cornex.api.matching.v1.events_pb2 import PeriodEnded, TopOfBook, TradeMade
from cornex.api.registry.v1.events_pb2 import ContractCreated
from cornex.api.settlement.v1.events_pb2 import PricesFixed
from cornex.api.settlement.v1.settlement_pb2 import SettlementPrice
from cornex_core.timetable import Period
from cornex_runtime.directory import Directory
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import PERIODS, moment, timestamp
from cornex_settlement.domain.futures_price import Inputs, max_move, settlement_price
from cornex_settlement.store import last_trades, previous_prices, prices


class PriceFixer:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def contract_created(self, tx: Transaction, event: ContractCreated, at: datetime) -> None:
        """The exchange sets the first price (clause 5)."""
        contract = event.contract
        ticks = self._directory.contracts[contract.code].listing_price
        tx.put(previous_prices, contract=contract.code, latest=ticks, evening=ticks)
        price = SettlementPrice(
            contract=contract.code,
            trading_day=contract.first_trading_day,
            period=PERIOD_LISTING,
            price=contract.listing_price,
            clause="5",
            fixed_at=timestamp(at),
        )
        _record(tx, price)

    def trade_made(self, tx: Transaction, event: TradeMade, at: datetime) -> None:
        trade = event.trade
        if trade.HasField("delivery"):
            return
        tx.put(
            last_trades,
            contract=trade.contract,
            trade_id=trade.trade_id,
            price=self._directory.contracts[trade.contract].grid.ticks(trade.price),
            trading_day=date.fromisoformat(trade.trading_day),
            made_at=at,
        )

    def period_ended(self, tx: Transaction, event: PeriodEnded, at: datetime) -> None:
        previous = {row.contract: row for row in tx.rows(previous_prices.select())}
        of_the_day = last_trades.select().where(last_trades.c.trading_day == date.fromisoformat(event.trading_day))
        trades = {row.contract: row for row in tx.rows(of_the_day)}
        fixed = [self._fix(tx, event, at, top, previous[top.contract], trades.get(top.contract)) for top in event.tops]
        tx.emit(PricesFixed(trading_day=event.trading_day, period=event.period, prices=fixed))

    def _fix(
        self, tx: Transaction, event: PeriodEnded, at: datetime, top: TopOfBook, previous: Any, trade: Any
    ) -> SettlementPrice:
        contract = self._directory.contracts[top.contract]
        grid = contract.grid
        inputs = Inputs(
            period=PERIODS[event.period],
            previous=previous.latest,
            previous_evening=previous.evening,
            last_trade=trade.price if trade else None,
            traded_in_period=bool(trade) and trade.made_at >= moment(event.started_at),
            best_bid=grid.ticks(top.best_bid) if top.best_bid else None,
            best_ask=grid.ticks(top.best_ask) if top.best_ask else None,
            max_move=max_move(contract, previous.latest),
        )
        ticks, clause = settlement_price(inputs)
        evening = ticks if inputs.period is Period.EVENING else previous.evening
        tx.put(previous_prices, contract=contract.code, latest=ticks, evening=evening)

        def text(price: int | None) -> str | None:
            return None if price is None else grid.text(price)

        price = SettlementPrice(
            contract=contract.code,
            trading_day=event.trading_day,
            period=event.period,
            price=grid.text(ticks),
            clause=clause,
            fixed_at=timestamp(at),
            previous_price=text(inputs.previous),
            previous_evening_price=text(inputs.previous_evening),
            last_trade_id=trade.trade_id if trade else None,
            last_trade_price=text(inputs.last_trade),
            last_trade_at=timestamp(trade.made_at) if trade else None,
            best_bid=text(inputs.best_bid),
            best_ask=text(inputs.best_ask),
            max_move=text(inputs.max_move),
        )
        _record(tx, price)
        return price


def _record(tx: Transaction, price: SettlementPrice) -> None:
    tx.add(
        prices,
        price_id=tx.next_number("price"),
        contract=price.contract,
        trading_day=date.fromisoformat(price.trading_day),
        record=price.SerializeToString(),
    )
