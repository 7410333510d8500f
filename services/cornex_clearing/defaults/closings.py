"""Sends a default's closing orders to the books until it is cured, and then lifts the Settlement Regime."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from cornex.api.clearing.v1 import defaults_pb2 as api
from cornex.api.clearing.v1.events_pb2 import ClosingOrdered
from cornex.api.common.v1.common_pb2 import SIDE_BUY
from cornex.api.matching.v1.events_pb2 import ClosingTried
from cornex.api.matching.v1.order_book_pb2 import Order
from cornex_clearing.accounts import Accounts
from cornex_clearing.defaults.closing_plans import ClosingPlans
from cornex_clearing.defaults.decisions import Decisions
from cornex_clearing.defaults.register import Defaults, note
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.risk.valuation import Valuation
from cornex_core.exact import money_text
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp

CLOSING_TIMER = "closing"
# Orders that reach matching later than this rest on old state.
_ORDERS_LAST = timedelta(minutes=5)
_FOLLOW_UP = timedelta(minutes=1)
_CLAUSES = {
    api.DEFAULT_KIND_MARGIN_CALL: "NCC Supplement 1.2",
    api.DEFAULT_KIND_DELIVERY: "NCC 16.1",
    api.DEFAULT_KIND_PAYMENT: "NCC 17.3",
    api.DEFAULT_KIND_ACCELERATION: "NCC 17.9",
}


@dataclass
class Closings:
    """One set of an account's orders is with matching at a time, so that nothing is closed twice.

    What a thin book leaves is tried again some minutes after an order appears, so that others can offer better.
    """

    _directory: Directory
    _rules: ClearingRules
    _accounts: Accounts
    _valuation: Valuation
    _defaults: Defaults
    _decisions: Decisions
    _plans: ClosingPlans

    def close_out(self, tx: Transaction, account: Account, newly_missed: bool) -> None:
        """A missed margin call. Open orders go first, since that alone may be enough."""
        if self._defaults.of(account, api.DEFAULT_KIND_MARGIN_CALL):
            return
        barred = self._decisions.bars_contracts(tx, account)
        if newly_missed or (not barred and self._plans.close_out(account)):
            shortfall = money_text(-self._valuation.single_limit(account))
            default = self._defaults.found(tx, account, api.DEFAULT_KIND_MARGIN_CALL, shortfall=shortfall)
            self._defaults.set_regime(tx, default, _CLAUSES[default.kind])
            self._send(tx, default, [])

    def close_futures(self, tx: Transaction, account: Account) -> None:
        """All of them. The first set of orders is empty, so that the next counts what a close-out has just traded."""
        has_futures = any(not stake.is_empty for stake in account.stakes.values())
        if has_futures and not self._defaults.of(account, api.DEFAULT_KIND_ACCELERATION):
            default = self._defaults.found(tx, account, api.DEFAULT_KIND_ACCELERATION)
            self._defaults.set_regime(tx, default, _CLAUSES[default.kind])
            self._send(tx, default, [])

    def begin_if_possible(self, tx: Transaction, default: api.Default) -> None:
        if self._plans.orders(default):
            self.begin(tx, default)

    def begin(self, tx: Transaction, default: api.Default) -> None:
        self._defaults.set_regime(tx, default, _CLAUSES[default.kind])
        self.try_now(tx, str(default.default_id))

    def try_now(self, tx: Transaction, default_id: str) -> None:
        default = self._defaults.open[int(default_id)]
        self._defaults.next_in_turn.discard(default.default_id)
        if orders := self.refresh(tx, default):
            self._send_in_turn(tx, default, orders)

    def traded(self, tx: Transaction, default_id: int, measure: api.Measure.ValueType, lots: int, detail: str) -> None:
        if default := self._defaults.open.get(default_id):
            note(tx, default, measure, _CLAUSES[default.kind], detail)
            if default.kind == api.DEFAULT_KIND_DELIVERY and default.orders:
                default.orders[0].quantity -= lots
            self._defaults.save(tx, default)

    def closing_tried(self, tx: Transaction, event: ClosingTried, _: datetime) -> None:
        if event.default_id not in self._defaults.with_matching:
            return
        default = self._defaults.open[event.default_id]
        self._defaults.with_matching.remove(default.default_id)
        self._follow_up(tx, default)
        for other in self._defaults.of(self._defaults.account_of(default)):
            if other.default_id in self._defaults.next_in_turn:
                self.try_now(tx, str(other.default_id))

    def _follow_up(self, tx: Transaction, default: api.Default) -> None:
        tried = [order.SerializeToString() for order in default.orders]
        orders = self.refresh(tx, default)
        if default.closing:
            self._defaults.save(tx, default)
        if orders and not tried:
            self._send_in_turn(tx, default, orders)
        elif orders:
            if tried != [order.SerializeToString() for order in orders]:
                self._try_after(tx, default, orders, _FOLLOW_UP)
            self._wait_for_offers(tx, default)

    def order_changed(self, tx: Transaction, offer: Order) -> None:
        if self._defaults.open and offer.open:
            contract = self._directory.cleared.contracts.get(offer.contract)
            asset = contract.goods if contract else offer.contract
            for default in self._waiting():
                met = (order for order in default.orders if order.asset == asset and order.side != offer.side)
                self._try_after(tx, default, met, timedelta(minutes=self._rules.closing_minutes))

    def review(self, tx: Transaction) -> None:
        """A member that has put things right does not wait for the next try."""
        for default in self._waiting():
            if self.refresh(tx, default):
                self._wait_for_offers(tx, default)

    def refresh(self, tx: Transaction, default: api.Default) -> list[api.ClosingOrder]:
        """Bring the default's orders up to date. With none left, its closing ends.

        On a day without forced contracts it pauses, and none is returned. A close-out ends instead, because the next
        day's deadline for margin calls begins it again.
        """
        paused = self._decisions.bars_contracts(tx, self._defaults.account_of(default))
        if self._decisions.bars_buy_in(default) or (paused and default.kind == api.DEFAULT_KIND_MARGIN_CALL):
            self.end(tx, default, "No contract may be made with this member.")
            return []
        orders = [api.ClosingOrder.FromString(order.SerializeToString()) for order in self._plans.orders(default)]
        if not orders:
            self.end(tx, default, "Nothing is left to close.")
        elif orders != list(default.orders):
            del default.orders[:]
            default.orders.extend(orders)
            self._defaults.save(tx, default)
        if paused:
            self._try_tomorrow(tx, default, orders)
        return [] if paused else orders

    def end(self, tx: Transaction, default: api.Default, why: str) -> None:
        """A failed payment that is still not made up stays open for the day's settlement."""
        self.stop(tx, default, why)
        if default.kind == api.DEFAULT_KIND_PAYMENT and self._plans.money_wanted(default) > 0:
            self._defaults.save(tx, default)
        else:
            self._defaults.close(tx, default)

    def stop(self, tx: Transaction, default: api.Default, why: str) -> None:
        tx.timers.cancel(CLOSING_TIMER, str(default.default_id))
        self._defaults.lift_regime(tx, default, why)

    def _send_in_turn(self, tx: Transaction, default: api.Default, orders: list[api.ClosingOrder]) -> None:
        """A default that must wait is planned again once matching answers, or by its timer after a restart."""
        if self._defaults.awaits_matching(self._defaults.account_of(default)):
            self._defaults.next_in_turn.add(default.default_id)
            self._defaults.save(tx, default)
            self._try_after(tx, default, orders, _FOLLOW_UP)
        else:
            tx.timers.cancel(CLOSING_TIMER, str(default.default_id))
            self._send(tx, default, orders)

    def _send(self, tx: Transaction, default: api.Default, orders: list[api.ClosingOrder]) -> None:
        is_sale = default.kind == api.DEFAULT_KIND_PAYMENT
        self._defaults.with_matching.add(default.default_id)
        self._defaults.save(tx, default)
        tx.emit(
            ClosingOrdered(
                default_id=default.default_id,
                account=default.account,
                orders=orders,
                amount=money_text(self._plans.money_wanted(default)) if is_sale else None,
                expires_at=timestamp(tx.actual_time + _ORDERS_LAST),
            )
        )

    def _waiting(self) -> list[api.Default]:
        defaults = self._defaults
        return [
            each for each in defaults.open.values() if each.closing and each.default_id not in defaults.with_matching
        ]

    def _wait_for_offers(self, tx: Transaction, default: api.Default) -> None:
        offered = filter(self._may_trade, default.orders)
        self._try_after(tx, default, offered, timedelta(minutes=self._rules.closing_minutes))

    def _may_trade(self, order: api.ClosingOrder) -> bool:
        """Whether any open order is on the other side."""
        buys = order.side == SIDE_BUY
        if not order.trade_account:
            if self._directory.shards.clearing > 1:
                return True  # The orders of other shards' members are not kept here.
            stakes = (account.stakes.get(order.asset) for account in self._accounts.by_code.values())
            return any(stake and (stake.open_sell if buys else stake.open_buy) for stake in stakes)
        due = order.asset, date.fromisoformat(order.settlement_date)
        offers = (each.orders.get(due) for each in self._accounts.trade_accounts.values())
        return any(offer and (offer.sell if buys else offer.buy) for offer in offers)

    def _try_tomorrow(self, tx: Transaction, default: api.Default, orders: list[api.ClosingOrder]) -> None:
        schedule = self._directory.schedule
        midnight = schedule.at(schedule.date_of(tx.now) + timedelta(days=1), time.min)
        self._try_after(tx, default, orders, timedelta(minutes=self._rules.closing_minutes), midnight)

    def _try_after(
        self,
        tx: Transaction,
        default: api.Default,
        orders: Iterable[api.ClosingOrder],
        wait: timedelta,
        start: datetime | None = None,
    ) -> None:
        """Within the hours of the orders' books: a wait that would pass the close is cut short."""
        now, timer = max(start or tx.actual_time, tx.actual_time), (CLOSING_TIMER, str(default.default_id))
        for order in () if tx.timers.is_due_by(*timer, now + wait) else orders:
            hours = self._forwards_hours if order.trade_account else self._futures_hours
            opens_at, closes_at = hours(now + _FOLLOW_UP)
            due_at = min(max(now, opens_at) + wait, closes_at - _FOLLOW_UP)
            if not tx.timers.is_due_by(*timer, due_at):
                tx.timers.set(*timer, due_at)

    def _forwards_hours(self, moment: datetime) -> tuple[datetime, datetime]:
        """The opening and the close of the first session that ends after the moment."""
        schedule, today = self._directory.schedule, self._directory.schedule.date_of(moment)
        is_over = moment >= schedule.at(today, self._rules.books_close)
        day = schedule.calendar.on_or_after(today + timedelta(days=is_over))
        return schedule.at(day, self._rules.books_open), schedule.at(day, self._rules.books_close)

    def _futures_hours(self, moment: datetime) -> tuple[datetime, datetime]:
        schedule = self._directory.schedule
        phase = schedule.phase_at(moment)
        opens_at = phase.starts_at if phase.open else schedule.next_opening(moment)
        following = schedule.phase_after(opens_at)
        while following.open:
            following = schedule.phase_after(following.starts_at)
        return opens_at, following.starts_at
