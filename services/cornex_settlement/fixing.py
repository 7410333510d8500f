"""Prices follow from matching's stream alone: its trades, up to its marker of a period's end."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

from cornex.api.common.v1.common_pb2 import PERIOD_EVENING, Period
from cornex.api.matching.v1.events_pb2 import ForwardsClosed, PeriodEnded, TopOfBook
from cornex.api.settlement.v1.events_pb2 import ForwardPricesFixed, PricesFixed
from cornex.api.settlement.v1.settlement_pb2 import SettlementPrice
from cornex_core.futures import FuturesContract
from cornex_reference.conversions import PERIODS
from cornex_reference.directory import Directory, Instrument
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import EPOCH, changed, moment, timestamp
from cornex_settlement.commodity_prices import CommodityPriceSetter
from cornex_settlement.currency_rates import CurrencyRates
from cornex_settlement.domain.futures_price import Inputs, corridor, max_move, settlement_price
from cornex_settlement.history import History
from cornex_settlement.last_trades import LastTrades
from cornex_settlement.options import Options
from cornex_settlement.standings import Standings


@dataclass(frozen=True)
class Marker:
    trading_day: str
    period: Period.ValueType
    started_at: datetime
    ended_at: datetime


@dataclass
class PriceFixer:
    _directory: Directory
    _history: History
    _standings: Standings
    _commodities: CommodityPriceSetter
    _options: Options
    _trades: LastTrades
    _rates: CurrencyRates

    def period_ended(self, tx: Transaction, event: PeriodEnded, at: datetime) -> None:
        ended_at = moment(event.ended_at) if event.HasField("ended_at") else at
        marker = Marker(event.trading_day, event.period, moment(event.started_at), ended_at)
        self._rates.apply_late_rates(tx, event.trading_day, event.period, ended_at)
        fixed = self._fix_all(tx, marker, sorted(event.tops, key=lambda top: top.contract))
        tx.emit(PricesFixed(trading_day=event.trading_day, period=event.period, prices=fixed))
        self._options.fix(tx, fixed)

    def forwards_closed(self, tx: Transaction, event: ForwardsClosed, at: datetime) -> None:
        """A forward's whole day is one period, which counts as the evening's."""
        fixed = self._fix_all(tx, Marker(event.trading_day, PERIOD_EVENING, EPOCH, at), event.tops)
        tx.emit(ForwardPricesFixed(trading_day=event.trading_day, prices=fixed))
        for price in fixed:
            if self._standings.of(price.contract).price_source:
                self._commodities.follow(tx, price)

    def _fix_all(self, tx: Transaction, marker: Marker, tops: Sequence[TopOfBook]) -> list[SettlementPrice]:
        trades = self._trades.of_day(tx, date.fromisoformat(marker.trading_day))
        overruled: set[str] = set()
        fixed: dict[str, SettlementPrice] = {}
        # Main contracts come first, because their prices bound those of the others.
        for top in sorted(tops, key=lambda top: bool(self._standings.of(top.contract).main)):
            contract, standing = self._directory.instrument(top.contract), self._standings.of(top.contract)
            price = fixed[contract.code] = self._by_the_book(tx, marker, contract, top, trades.get(contract.code))
            if given := standing.next_price:
                price.book_price = price.price
                price.MergeFrom(given)
                overruled.add(contract.code)
            elif isinstance(contract, FuturesContract) and contract.priced_by_operator:
                price.book_price, price.price, price.clause = price.price, price.previous_price, "2"
            elif standing.main in fixed and standing.corridor is not None:
                _hold_in_corridor(price, contract, fixed[standing.main], standing.corridor)
                # A month that the operator's price has drawn along must not drift back to its own older trade.
                if standing.main in overruled and price.clause == "10":
                    overruled.add(contract.code)
            if isinstance(contract, FuturesContract):
                self._rates.set_for_clearing(tx, price, contract, marker.ended_at)
            self._history.record(tx, price, stands_for_evening=contract.code in overruled)
            if contract.code in overruled:
                self._trades.overrule(tx, contract.code, marker.ended_at)
            if given:
                self._standings.save(tx, replace(standing, next_price=None))
        return [fixed[top.contract] for top in tops]

    def _without_overruled_orders(self, top: TopOfBook, contract: Instrument, previous: int) -> TopOfBook:
        """An order that the operator's price has left outside the range would only bring the old price back."""
        if isinstance(contract, FuturesContract):
            lowest, highest = contract.price_limits(previous)
        else:
            terms = self._directory.cleared.terms[contract.commodity]
            lowest, highest = terms.price_limits(previous * terms.tick)
        for price, order in (("best_bid", "bid_order"), ("best_ask", "ask_order")):
            is_outside = getattr(top, price) and not lowest <= contract.grid.ticks(getattr(top, price)) <= highest
            if is_outside and self._trades.is_overruled(contract.code, moment(getattr(top, order).placed_at)):
                top = changed(top, **{price: None, order: None})
        return top

    def _by_the_book(
        self, tx: Transaction, marker: Marker, contract: Instrument, top: TopOfBook, trade: Any
    ) -> SettlementPrice:
        grid, previous = contract.grid, self._history.previous(tx, contract)
        top = self._without_overruled_orders(top, contract, previous.latest)
        inputs = Inputs(
            period=PERIODS[marker.period],
            previous=previous.latest,
            previous_evening=previous.evening,
            last_trade=trade.price if trade else None,
            traded_in_period=bool(trade) and trade.made_at >= marker.started_at,
            best_bid=grid.ticks(top.best_bid) if top.best_bid else None,
            best_ask=grid.ticks(top.best_ask) if top.best_ask else None,
            max_move=max_move(contract, previous.latest) if isinstance(contract, FuturesContract) else None,
        )
        ticks, clause = settlement_price(inputs)

        def text(price: int | None) -> str | None:
            return None if price is None else grid.text(price)

        return SettlementPrice(
            contract=contract.code,
            trading_day=marker.trading_day,
            period=marker.period,
            price=grid.text(ticks),
            clause=clause,
            fixed_at=timestamp(marker.ended_at),
            previous_price=text(inputs.previous),
            previous_evening_price=text(inputs.previous_evening),
            last_trade_id=trade.trade_id if trade else None,
            last_trade_price=text(inputs.last_trade),
            last_trade_at=timestamp(trade.made_at) if trade else None,
            best_bid=text(inputs.best_bid),
            best_ask=text(inputs.best_ask),
            max_move=text(inputs.max_move),
            bid_order=top.bid_order if top.HasField("bid_order") else None,
            ask_order=top.ask_order if top.HasField("ask_order") else None,
        )


def _hold_in_corridor(price: SettlementPrice, contract: Instrument, main: SettlementPrice, width: int) -> None:
    ticks, text = contract.grid.ticks, contract.grid.text
    ends = corridor(ticks(main.price), ticks(main.previous_price), ticks(price.previous_price), width)
    low, high = (contract.within_bounds(end) if isinstance(contract, FuturesContract) else max(1, end) for end in ends)
    price.main_contract, price.corridor_low, price.corridor_high = main.contract, text(low), text(high)
    if (held := max(low, min(ticks(price.price), high))) != ticks(price.price):
        price.book_price, price.price, price.clause = price.price, text(held), "10"
