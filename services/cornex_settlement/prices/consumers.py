"""The events that prices follow from: the registry's listings, and matching's trades and ends of periods."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal

from cornex.api.matching.v1 import order_book_pb2
from cornex.api.matching.v1.events_pb2 import ForwardsClosed, PeriodEnded, TopOfBook, TradeMade, TradingDayReached
from cornex.api.registry.v1.events_pb2 import CommodityContractCreated, ContractCreated
from cornex_core.price_grid import PriceGrid
from cornex_reference.conversions import PERIODS
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import moment
from cornex_settlement.domain import life_cycle
from cornex_settlement.domain.fixing import EndedPeriod, fix_forwards, fix_futures
from cornex_settlement.domain.prices import BestOrder, ClosingBook, Price, Quote, Trade
from cornex_settlement.prices.keeper import PriceKeeper
from cornex_settlement.rates.keeper import RateKeeper
from cornex_settlement.store import last_trades


class PriceConsumers:
    """Records and fixes prices as the registry's and matching's events arrive.

    `price_options` is given the futures' prices of each clearing.
    """

    def __init__(
        self,
        directory: Directory,
        prices: PriceKeeper,
        rates: RateKeeper,
        price_options: Callable[[Transaction, Sequence[Price]], None],
    ) -> None:
        self._directory = directory
        self._prices = prices
        self._rates = rates
        self._price_options = price_options

    def contract_created(self, tx: Transaction, event: ContractCreated, at: datetime) -> None:
        rate = Decimal(event.contract.listing_rate) if event.contract.listing_rate else None
        life_cycle.future_listed(self._prices.price_register(tx), event.contract.code, rate, at)

    def commodity_contract_created(self, tx: Transaction, event: CommodityContractCreated, at: datetime) -> None:
        life_cycle.commodity_book_listed(self._prices.price_register(tx), event.contract.code, at)

    def trading_day_reached(self, tx: Transaction, event: TradingDayReached, at: datetime) -> None:
        day = date.fromisoformat(event.trading_day)
        life_cycle.trading_day_reached(self._prices.price_register(tx), self._rates.rates(tx), day, at)

    def trade_made(self, tx: Transaction, event: TradeMade, at: datetime) -> None:
        trade = event.trade
        if self._prices.state.counts_trade(trade.contract, at, trade.negotiated, bool(trade.delivery.second_date)):
            tx.put(
                last_trades,
                contract=trade.contract,
                trade_id=trade.trade_id,
                price=self._directory.instrument(trade.contract).grid.ticks(trade.price),
                trading_day=date.fromisoformat(trade.trading_day),
                made_at=at,
            )

    def period_ended(self, tx: Transaction, event: PeriodEnded, at: datetime) -> None:
        day = date.fromisoformat(event.trading_day)
        ended_at = moment(event.ended_at) if event.HasField("ended_at") else at
        ended = EndedPeriod(day, PERIODS[event.period], moment(event.started_at), ended_at)
        books = self._closing_books(tx, day, event.tops)
        self._price_options(tx, fix_futures(self._prices.price_register(tx), self._rates.rates(tx), ended, books))

    def forwards_closed(self, tx: Transaction, event: ForwardsClosed, at: datetime) -> None:
        day = date.fromisoformat(event.trading_day)
        books = self._closing_books(tx, day, event.tops)
        fix_forwards(self._prices.price_register(tx), self._rates.rates(tx), day, at, books)

    def _closing_books(self, tx: Transaction, day: date, tops: Iterable[TopOfBook]) -> list[ClosingBook]:
        rows = tx.rows(last_trades.select().where(last_trades.c.trading_day == day))
        trades = {row.contract: Trade(row.trade_id, row.price, row.made_at) for row in rows}
        books = []
        for top in tops:
            grid = self._directory.instrument(top.contract).grid
            bid = _quote(grid, top.best_bid, top.bid_order if top.HasField("bid_order") else None)
            ask = _quote(grid, top.best_ask, top.ask_order if top.HasField("ask_order") else None)
            books.append(ClosingBook(top.contract, bid, ask, trades.get(top.contract)))
        return books


def _quote(grid: PriceGrid, price: str, order: order_book_pb2.BestOrder | None) -> Quote | None:
    if not price:
        return None
    if order is None:
        return Quote(grid.ticks(price))
    first = BestOrder(moment(order.placed_at), order.open, order.order_id or None, order.member or None)
    return Quote(grid.ticks(price), first)
