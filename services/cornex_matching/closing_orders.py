"""Closing trades: the clearing house trades in a defaulter's name, at the books' prices (NCC 16.1, 17.3)."""

from collections.abc import Iterator
from datetime import date, datetime
from fractions import Fraction
from math import ceil

from cornex.api.clearing.v1.defaults_pb2 import ClosingOrder
from cornex.api.clearing.v1.events_pb2 import ClosingOrdered
from cornex.api.matching.v1.events_pb2 import ClosingTried
from cornex.api.matching.v1.order_book_pb2 import OrderResult
from cornex_core.commodities import CommodityContract, value_of
from cornex_core.exact import money_kopecks
from cornex_core.futures import MAX_ORDER_QUANTITY
from cornex_core.side import Side
from cornex_matching.accounts import Accounts
from cornex_matching.books import Books
from cornex_matching.command_reader import Action
from cornex_matching.commodity_session import CommoditySession
from cornex_matching.domain.order import Account, ClearingTags, OrderType
from cornex_matching.order_desk import OrderDesk
from cornex_matching.trading_day import TradingDay
from cornex_reference.conversions import SIDES
from cornex_reference.directory import Directory, Instrument
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.events.markers import Markers
from cornex_runtime.wire import moment


class ClosingOrders:
    """They need no check: each lowers the account's risk, and trades at once inside the price range or not at all."""

    def __init__(
        self,
        directory: Directory,
        accounts: Accounts,
        books: Books,
        desk: OrderDesk,
        day: TradingDay,
        session: CommoditySession,
        markers: Markers,
    ) -> None:
        self._markers = markers
        self._directory = directory
        self._accounts = accounts
        self._books = books
        self._desk = desk
        self._day = day
        self._session = session

    def closing_ordered(self, tx: Transaction, event: ClosingOrdered, _: datetime) -> None:
        account = self._accounts.by_code[event.account]
        wanted = Fraction(money_kopecks(event.amount or "0"))
        with self._books.changing():
            for order in event.orders if tx.now <= moment(event.expires_at) else ():
                side, left, raises_money = SIDES[order.side], order.quantity, order.HasField("vat_rate")
                tags = ClearingTags(order.trade_account, secured=raises_money, default_id=event.default_id)
                for contract, (lowest, highest) in self._open_books(order, tx.now):
                    price, lots = highest if side is Side.BUY else lowest, min(left, MAX_ORDER_QUANTITY)
                    if raises_money:
                        assert isinstance(contract, CommodityContract)
                        lots, raised = self._lots_to_raise(wanted, account, contract, order, price, lots)
                        wanted -= raised
                    if lots and self._books[contract.code].can_fill(account.owner, side, price, 1):
                        action = Action(account, contract, side, OrderType.IOC, price, lots, tags=tags)
                        left -= OrderResult.FromString(self._desk.carry_out(tx, action)).order.filled
        self._markers.emit(tx, ClosingTried(default_id=event.default_id))

    def _open_books(self, order: ClosingOrder, now: datetime) -> Iterator[tuple[Instrument, tuple[int, int]]]:
        if not order.trade_account:
            if self._day.is_open(future := self._directory.contracts[order.asset]):
                yield future, self._day.price_limits(future)
            return
        settles = (date.fromisoformat(order.settlement_date),)
        for _, contract in sorted(self._directory.cleared.contracts.items()):
            fits = contract.goods == order.asset and self._session.dates(contract, now) == settles
            if fits and not self._session.why_closed(contract, now):
                yield contract, self._session.price_limits(contract)

    def _lots_to_raise(
        self, wanted: Fraction, seller: Account, contract: CommodityContract, order: ClosingOrder, price: int, most: int
    ) -> tuple[int, Fraction]:
        """The fewest lots whose price reaches the sum, or all that can be sold, and what they bring (NCC 17.5.2)."""
        tick, lots, raised = self._directory.cleared.terms[contract.commodity].tick, 0, Fraction(0)
        for bid in self._books[contract.code].within_reach(seller.owner, Side.SELL, price):
            if raised >= wanted or lots == most:
                break
            each = max(1, value_of(contract.lot, bid.price * tick)) * (1 + Fraction(order.vat_rate))
            sold = min(bid.open, most - lots, ceil((wanted - raised) / each))
            lots, raised = lots + sold, raised + sold * each
        return lots, raised
