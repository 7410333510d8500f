"""Follows matching's open orders, each of which holds a part of its account's limit."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

from cornex.api.clearing.v1.events_pb2 import OrdersStopped
from cornex.api.matching.v1.events_pb2 import OrderChanged
from cornex.api.matching.v1.order_book_pb2 import ORDER_TYPE_FOK, ORDER_TYPE_IOC, Order
from cornex_clearing import store
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.account import Account, check_open, check_outside_regime
from cornex_clearing.domain.changed_accounts import ChangedAccounts
from cornex_clearing.domain.limit.holds import CommodityHold, OpenFuturesOrder
from cornex_clearing.domain.limit.orders import CommodityOrderTerms
from cornex_clearing.domain.trade_account import Due, Effect
from cornex_clearing.positions.register import Positions
from cornex_clearing.risk.order_reader import OrderReader
from cornex_core.refusal import Refusal
from cornex_core.side import Side
from cornex_reference.conversions import SIDES
from cornex_reference.directory import Directory
from cornex_runtime.commit.journal import Journal
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction

_SIDES = {int(side): side for side in Side}
# An event that was stored before it had `never_rests` may still be unread, and tells that only by these types.
_UNMARKED_NEVER_RESTING = ORDER_TYPE_IOC, ORDER_TYPE_FOK


class _OpenCommodityOrder(NamedTuple):
    trade_account: str
    terms: CommodityOrderTerms
    hold: CommodityHold


@dataclass(slots=True)
class _Orders:
    """The open orders in each market, by their numbers, and the journal that stores them.

    `in_futures` has their numbers by contract and side, and `in_commodities` by commodity. `offers` counts those in
    forwards by goods, date and side.
    """

    journal: Journal
    futures: dict[int, OpenFuturesOrder] = field(default_factory=dict)
    commodities: dict[int, _OpenCommodityOrder] = field(default_factory=dict)
    in_futures: dict[tuple[str, Side], set[int]] = field(default_factory=lambda: defaultdict(set))
    in_commodities: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    offers: Counter[tuple[Due, Side]] = field(default_factory=Counter)

    def count_offer(self, order: _OpenCommodityOrder, times: int) -> None:
        """A swap neither buys nor sells."""
        for due, ordered in order.hold.effect.items():
            if ordered.buy or ordered.sell:
                self.offers[due, order.terms.side] += times


class OpenOrders:
    """Follows matching's open orders, so that each holds its part of its account's limit.

    Its state is built whole from the rows, at a start and after a rollback.
    """

    def __init__(
        self,
        keep: Callable[[Callable[[Transaction], _Orders]], Kept[_Orders]],
        directory: Directory,
        accounts: AccountRegister,
        positions: Positions,
        reader: OrderReader,
        changed: ChangedAccounts,
    ) -> None:
        self._directory, self._accounts, self._positions = directory, accounts, positions
        self._reader, self._changed = reader, changed
        self._kept = keep(self._load)

    def effect_of(self, order_id: int) -> Effect:
        """Empty unless it is an open order in a forward or a swap."""
        order = self._kept.state.commodities.get(order_id)
        return order.hold.effect if order else {}

    def any_in_future(self, contract: str, side: Side) -> bool:
        return bool(self._kept.state.in_futures.get((contract, side)))

    def any_in_forward(self, due: Due, side: Side) -> bool:
        return self._kept.state.offers[due, side] > 0

    def order_changed(self, tx: Transaction, event: OrderChanged) -> None:
        order = event.order
        orders, order_id, quantity = self._kept.state, order.order_id, order.open
        if held := orders.futures.get(order_id):
            if quantity:
                held.change(price := held.future.contract.grid.ticks(order.price), quantity)
                orders.journal.change(order_id, price, quantity)
            else:
                orders.futures.pop(order_id).release()
                orders.in_futures[held.future.code, held.side].remove(order_id)
                orders.journal.delete(order_id)
        elif order_id in orders.commodities:
            self._commodity_order_changed(orders, order)
        # An order that never rests is held by its reservation alone, until the round ends.
        elif quantity and not event.never_rests and order.type not in _UNMARKED_NEVER_RESTING:
            self._order_rests(tx, orders, order)

    def reprice_futures(self, contracts: Iterable[str]) -> None:
        """After their holdings have taken new prices or terms."""
        orders = self._kept.state
        for book in product(contracts, Side):
            for order_id in orders.in_futures.get(book, ()):
                orders.futures[order_id].reprice()

    def reprice_commodities(self, commodities: Iterable[str]) -> None:
        """What an order takes depends on prices, rates and the calendar."""
        orders = self._kept.state
        for commodity in commodities:
            for order in map(orders.commodities.__getitem__, orders.in_commodities.get(commodity, ())):
                orders.count_offer(order, -1)
                order.hold.change(self._reader.as_of_today(order.trade_account, order.terms, {}).effect)
                orders.count_offer(order, 1)

    def _load(self, tx: Transaction) -> _Orders:
        orders = _Orders(Journal(tx, store.open_orders, store.open_orders_journal, ("price", "open")))
        for row in orders.journal.rows():
            self._hold(orders, row)
        return orders

    def _order_rests(self, tx: Transaction, orders: _Orders, order: Order) -> None:
        accounts, code = self._accounts.by_code, order.account
        if code in accounts or self._accounts.are_here(order.member):
            tx.add_row(store.open_orders, row := self._row(order, code))
            self._hold(orders, row)
            account = accounts[code]
            if row["trade_account"] or account.under_regime or account.closed:
                self._stop_if_overtaken(tx, account, row)

    def _commodity_order_changed(self, orders: _Orders, order: Order) -> None:
        orders.count_offer(held := orders.commodities.pop(order.order_id), -1)
        orders.in_commodities[held.terms.contract.commodity].remove(order.order_id)
        held.hold.release()
        if order.open:
            self._hold(orders, row := self._row(order, order.account))
            orders.journal.change(order.order_id, row["price"], order.open)
        else:
            orders.journal.delete(order.order_id)

    def _row(self, order: Order, account: str) -> dict[str, Any]:
        contract = self._directory.instrument(order.contract)
        return {
            "order_id": order.order_id,
            "account": account,
            "contract": contract.code,
            "side": int(SIDES[order.side]),
            "price": contract.grid.ticks(order.price),
            "open": order.open,
            "trade_account": order.trade_account,
            "secured": order.secured,
        }

    def _hold(self, orders: _Orders, row: dict[str, Any]) -> None:
        side, price, quantity = _SIDES[row["side"]], row["price"], row["open"]
        if code := row["trade_account"]:
            contract = self._directory.cleared.contracts[row["contract"]]
            terms = CommodityOrderTerms(contract, side, price, quantity, row["secured"])
            effect = self._reader.as_of_today(code, terms, {}).effect
            hold = CommodityHold(self._accounts.trade_accounts[code], effect, self._changed.accounts.add)
            held = orders.commodities[row["order_id"]] = _OpenCommodityOrder(code, terms, hold)
            orders.in_commodities[contract.commodity].add(row["order_id"])
            orders.count_offer(held, 1)
        else:
            holdings, future = self._accounts.by_code[row["account"]].futures, self._positions.future(row["contract"])
            orders.futures[row["order_id"]] = OpenFuturesOrder(holdings, future, side, price, quantity)
            orders.in_futures[future.code, side].add(row["order_id"])

    def _stop_if_overtaken(self, tx: Transaction, account: Account, row: dict[str, Any]) -> None:
        """An order that passed just before a restriction can reach the book just after the others were cancelled."""
        trade_account = row["trade_account"]
        try:
            check_outside_regime(check_open(account))
            if trade_account:
                terms = self._kept.state.commodities[row["order_id"]].terms
                self._reader.as_of_today(trade_account, terms, {}).check_allowed(account)
        except Refusal:
            tx.emit(OrdersStopped(account=account.code, trade_account=trade_account or None))
