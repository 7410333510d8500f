"""Sends a default's closing orders to the books until it is cured, and then lifts the Settlement Regime."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from cornex.api.clearing.v1.events_pb2 import ClosingOrdered
from cornex.api.matching.v1.events_pb2 import ClosingTried, TradeMade
from cornex.api.matching.v1.order_book_pb2 import Order
from cornex_clearing.defaults.change_review import ChangeReview, Occasion
from cornex_clearing.defaults.closing_pace import ClosingPace
from cornex_clearing.defaults.closing_plans import ClosingPlans
from cornex_clearing.defaults.closing_timers import ClosingTimers
from cornex_clearing.defaults.decisions import Decisions
from cornex_clearing.defaults.records import order_message
from cornex_clearing.defaults.register import Defaults
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.defaults.close_out import spans_markets
from cornex_clearing.domain.defaults.closing import ORDERS_LAST, lapse_of_sale, reason_to_end, trade_particulars
from cornex_clearing.domain.defaults.decisions import Circumstances
from cornex_clearing.domain.defaults.default import ClosingOrder, Default, DefaultKind, MeasureKind
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.exact import money_text
from cornex_core.explanation import Explanation
from cornex_core.side import Side
from cornex_reference.conversions import SIDES
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp


@dataclass
class Closings:
    """Trades in a defaulter's name, by sending closing orders to matching until the default is cured.

    One set of an account's orders is with matching at a time, so that nothing is closed twice.
    """

    _defaults: Defaults
    _decisions: Decisions
    _plans: ClosingPlans
    _timers: ClosingTimers
    _pace: ClosingPace
    due: ChangeReview

    def close_out(self, tx: Transaction, account: Account, newly_missed: bool) -> None:
        """A missed margin call. The first set of orders is empty: cancelling the account's own may be enough."""
        if self._defaults.of(account, DefaultKind.MARGIN_CALL):
            return
        to_close = self._plans.of(tx, account)
        if to_close.needs_close_out(newly_missed, self._decisions.circumstances(account)):
            default = self._defaults.declare(tx, account, DefaultKind.MARGIN_CALL, -to_close.portfolio.limit)
            self._defaults.set_regime(tx, default)
            self._send(tx, default, ())

    def close_futures(self, tx: Transaction, account: Account) -> None:
        """All of them. The first set of orders is empty, so that the next counts what a close-out has just traded."""
        if account.futures.all() and not self._defaults.of(account, DefaultKind.ACCELERATION):
            default = self._defaults.declare(tx, account, DefaultKind.ACCELERATION)
            self._defaults.set_regime(tx, default)
            self._send(tx, default, ())

    def begin(self, tx: Transaction, default: Default) -> None:
        self._defaults.set_regime(tx, default)
        self._try(tx, default)

    def begin_if_possible(self, tx: Transaction, default: Default) -> None:
        if self._plans.of_default(tx, default).orders_for(default):
            self.begin(tx, default)

    def try_now(self, tx: Transaction, default_id: str) -> None:
        """The handler of a default's timer."""
        self._pace.count(tx, self.due.weight(int(default_id)))
        self._try(tx, self._defaults.register.active[int(default_id)])

    def trade_made(self, tx: Transaction, event: TradeMade, _: datetime) -> None:
        if active := self._defaults.register.active:
            trade = event.trade
            for side, party in ((Side.BUY, trade.buyer), (Side.SELL, trade.seller)):
                if default := active.get(party.default_id):
                    made = trade_particulars(side, trade.quantity, trade.contract, Decimal(trade.price), trade.trade_id)
                    if default.record_trade(tx.now, MeasureKind.CLOSING_TRADE, trade.quantity, made):
                        self._defaults.save(tx, default)

    def closing_tried(self, tx: Transaction, event: ClosingTried, _: datetime) -> None:
        if not self._pace.puts_off_answer(tx, event.default_id):
            self.take_answer(tx, str(event.default_id))

    def take_answer(self, tx: Transaction, default_id: str) -> None:
        """Matching has traded all that it will of the default's orders."""
        default = self._defaults.register.active.get(int(default_id))
        if not (default and default.with_matching):
            return
        self._pace.count(tx, self.due.weight(default.default_id))
        default.with_matching = False
        self._follow_up(tx, default)
        for other in self._defaults.register.of(default.account):
            if other.next_in_turn:
                self._try(tx, other)

    def order_changed(self, tx: Transaction, order: Order) -> None:
        if order.open:
            self._timers.offer_appeared(tx, self._defaults.register, order.contract, SIDES[order.side])

    def review(self, tx: Transaction, occasion: Occasion) -> None:
        self.due.run(tx, occasion, self.review_default)

    def review_slice(self, tx: Transaction, _: str) -> None:
        self.due.run_slice(tx, self.review_default)

    def halt_changed(self, tx: Transaction) -> None:
        self.due.note_all()
        self.review(tx, Occasion(set(), tx.actual_time))

    def market_turned(self, tx: Transaction, _: str) -> None:
        """A close-out turns to the positions whose books are open."""
        waiting = self._defaults.register.waiting_for_offers()
        close_outs = [each.default_id for each in waiting if each.kind is DefaultKind.MARGIN_CALL]
        self.due.run_on(tx, close_outs, self.review_default)

    def review_default(self, tx: Transaction, default_id: int) -> None:
        """A member that has put things right does not wait for the next try."""
        default = self._defaults.register.active.get(default_id)
        if default and default.is_waiting and self._replan(tx, default):
            self._wait(tx, default)

    def stop_buy_ins(self, tx: Transaction, today: date) -> None:
        """For sales whose day has come. Their defaults are still to be saved."""
        for default in self._defaults.register.sales_due_by(today):
            self._stop(tx, default, Explanation("regime.date_has_come"))

    def stop_lapsed_sales(self, tx: Transaction, today: date, calendar: BusinessCalendar) -> None:
        """Their defaults are still to be saved."""
        for default in self._defaults.register.active.values():
            if why := lapse_of_sale(default, self._circumstances(default), today, calendar):
                self._stop(tx, default, why)

    def _try(self, tx: Transaction, default: Default) -> None:
        default.next_in_turn = False
        if self._replan(tx, default):
            self._send_in_turn(tx, default)

    def _follow_up(self, tx: Transaction, default: Default) -> None:
        tried = default.orders
        may_trade = self._replan(tx, default)
        if default.closing:
            self._defaults.save(tx, default)
        if may_trade and not tried:
            self._send_in_turn(tx, default)
        elif may_trade:
            if default.orders != tried:
                self._timers.follow_up(tx, default)
            self._wait(tx, default)

    def _wait(self, tx: Transaction, default: Default) -> None:
        self._timers.wait_for_offers(tx, default)
        if default.kind is DefaultKind.MARGIN_CALL and spans_markets(self._defaults.account_of(default)):
            self._timers.review_at_next_turn(tx)

    def _replan(self, tx: Transaction, default: Default) -> bool:
        """Bring the default's orders up to date, or end its closing. Returns whether it has orders to trade today."""
        self.due.note_reviewed(tx, default.default_id)
        circumstances, planned = self._circumstances(default), self._plans.of_default(tx, default).orders_for(default)
        if why := reason_to_end(default, planned, circumstances):
            self._end(tx, default, why)
            return False
        if planned != default.orders:
            default.orders = planned
            self._defaults.save(tx, default)
        self._defaults.register.awaits_offers(default)
        if circumstances.bars_contracts:
            self._timers.resume_tomorrow(tx, default)
        return not circumstances.bars_contracts

    def _end(self, tx: Transaction, default: Default, why: Explanation) -> None:
        self._stop(tx, default, why)
        if self._plans.of_default(tx, default).outlasts_closing(default):
            self._defaults.save(tx, default)
        else:
            self._defaults.close(tx, default)

    def _stop(self, tx: Transaction, default: Default, why: Explanation) -> None:
        self._timers.cancel(tx, default)
        self._defaults.lift_regime(tx, default, why)

    def _send_in_turn(self, tx: Transaction, default: Default) -> None:
        """A default that must wait is planned again once matching answers, or by its timer after a restart."""
        if self._defaults.register.awaits_matching(default.account):
            default.next_in_turn = True
            self._defaults.save(tx, default)
            self._timers.follow_up(tx, default)
            self.due.note([default.default_id])
        else:
            self._timers.cancel(tx, default)
            self._send(tx, default, default.orders)

    def _send(self, tx: Transaction, default: Default, orders: Sequence[ClosingOrder]) -> None:
        to_raise = self._plans.of_default(tx, default).to_raise if default.kind is DefaultKind.PAYMENT else None
        default.with_matching = True
        self._defaults.save(tx, default)
        tx.emit(
            ClosingOrdered(
                default_id=default.default_id,
                account=default.account,
                orders=map(order_message, orders),
                amount=None if to_raise is None else money_text(to_raise),
                expires_at=timestamp(tx.actual_time + ORDERS_LAST),
            )
        )

    def _circumstances(self, default: Default) -> Circumstances:
        return self._decisions.circumstances(self._defaults.account_of(default))
