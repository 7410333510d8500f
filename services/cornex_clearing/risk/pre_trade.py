"""What open orders and reservations take from each limit, and the check of new orders against it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import compress
from typing import Any

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex.api.clearing.v1.events_pb2 import OrdersStopped
from cornex.api.matching.v1.events_pb2 import ChecksClosed
from cornex.api.matching.v1.order_book_pb2 import ORDER_TYPE_FOK, ORDER_TYPE_IOC, Order
from cornex.catalogue import unit_name
from cornex_clearing import store
from cornex_clearing.accounts import Accounts
from cornex_clearing.domain.single_limit import Verdict
from cornex_clearing.risk.holds import FuturesOrder, Hold, Reservation
from cornex_clearing.risk.order_checks import OrderChecks
from cornex_core.refusal import Refusal, unavailable
from cornex_core.refusal_text import against_rules
from cornex_core.side import Side
from cornex_reference.conversions import SIDES, WIRE_SIDES
from cornex_reference.directory import Directory
from cornex_runtime.commit.journal import Journal
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.explanations import refusal_message

_WIRE_VERDICTS = {verdict: api.Verdict.Value(f"VERDICT_{verdict.name}") for verdict in Verdict}
_COVERED = api.VERDICT_COVERED
_PASSED = _COVERED, api.VERDICT_PASSES_NOW
_NEVER_RESTING = ORDER_TYPE_IOC, ORDER_TYPE_FOK
_LACK_OF_FUNDS = ("SINGLE_LIMIT", "NOT_ENOUGH_COLLATERAL")


@dataclass
class PreTrade:
    _directory: Directory
    _accounts: Accounts
    _checks: OrderChecks

    def load(self, tx: Transaction) -> None:
        self._closed_through = {row.shard: row.through_check_id for row in tx.rows(store.closed_checks.select())}
        self._journal = Journal(tx, store.open_orders, store.open_orders_journal, ("price", "open"))
        self._orders = {row["order_id"]: self._hold(row) for row in self._journal.rows()}
        self._reservations = {
            (row.shard, row.check_id): Reservation(
                [self._checks.hold(check) for check in api.CheckOrdersRequest.FromString(row.record).orders]
            )
            for row in tx.rows(store.reservations.select())
        }

    def check(
        self, tx: Transaction, request: api.CheckOrdersRequest, unheard: Sequence[str] | None
    ) -> api.CheckOrdersResponse | None:
        """None, with nothing reserved, if an answer depends on events of matching that have not been applied yet.

        An approval on old state is safe, because a fill or a cancel never uses more than was reserved. A refusal
        also needs matching's other shards: `unheard` names those that did not answer, and is None until they are asked.
        """
        key = request.shard, request.check_id
        if request.check_id <= self._closed_through.get(request.shard, 0) or key in self._reservations:
            raise against_rules("CHECK_CLOSED", f"Check {request.check_id} has been made or closed already.")
        up_to_date = tx.cursors.get(unit_name("matching", request.shard), 0) >= request.acknowledged_sequence
        response, verdicts, orders = api.CheckOrdersResponse(), [], request.orders[:]
        reservation = Reservation()
        for index, check in enumerate(orders):
            if self._checks.reserve_if_covered(check, reservation):
                verdicts.append(_COVERED)
                continue
            verdict, hold, refusal = self._checks.decide(check, self._orders.get(check.replaced_order_id))
            if hold:
                reservation.holds.append(hold)
            lacks_funds = refusal is not None and refusal.reason in _LACK_OF_FUNDS
            if (verdict is not Verdict.COVERED and not up_to_date) or (lacks_funds and unheard is None):
                reservation.release()
                return None
            if lacks_funds and unheard:
                verdicts.append(api.VERDICT_UNDECIDED)
                refusal = unavailable("MATCHING_UNAVAILABLE.limit", account=check.account, shard=unheard[0])
            else:
                verdicts.append(_WIRE_VERDICTS[verdict])
            if refusal:
                response.refusals[index].CopyFrom(refusal_message(refusal))
                response.explanations[index] = refusal.message
                response.reasons[index], response.clauses[index] = refusal.reason, refusal.clause
        response.verdicts.extend(verdicts)
        if reserved := len(reservation.holds) + len(reservation.free_moves):
            self._reservations[key] = reservation
            passed = request
            if reserved < len(orders):
                passed = api.CheckOrdersRequest(orders=compress(orders, (each in _PASSED for each in verdicts)))
            tx.put(
                store.reservations, shard=request.shard, check_id=request.check_id, record=passed.SerializeToString()
            )
        return response

    def checks_closed(self, tx: Transaction, event: ChecksClosed, _: datetime) -> None:
        """The orders that matching did register came before this event, and now count in their own right."""
        shard = event.shard
        through = self._closed_through[shard] = max(self._closed_through.get(shard, 0), event.through_check_id)
        tx.put(store.closed_checks, shard=shard, through_check_id=through)
        for key in [key for key in self._reservations if key[0] == shard and key[1] <= through]:
            self._reservations.pop(key).release()
            tx.delete(store.reservations, *key)

    def order_changed(self, tx: Transaction, order: Order) -> None:
        order_id, quantity = order.order_id, order.open
        if not (hold := self._orders.get(order_id)):
            # Any other never rests, and its reservation outlasts it; or it is another shard's.
            if quantity and order.type not in _NEVER_RESTING and self._accounts.are_here(order.member):
                self._add(tx, order)
            return
        if not quantity:
            self._orders.pop(order_id).release()
            self._journal.delete(order_id)
        elif isinstance(hold, FuturesOrder):
            hold.change(price := hold.asset.contract.grid.ticks(order.price), quantity)
            self._journal.change(order_id, price, quantity)
        else:
            hold.release()
            self._orders[order_id] = self._hold(row := self._row(order))
            self._journal.change(order_id, row["price"], quantity)

    def _add(self, tx: Transaction, order: Order) -> None:
        tx.add_row(store.open_orders, row := self._row(order))
        self._orders[order.order_id] = self._hold(row)
        self._stop_if_overtaken(tx, order)

    def _row(self, order: Order) -> dict[str, Any]:
        contract = self._directory.instrument(order.contract)
        return {
            "order_id": order.order_id,
            "account": order.account,
            "contract": contract.code,
            "side": int(SIDES[order.side]),
            "price": contract.grid.ticks(order.price),
            "open": order.open,
            "trade_account": order.trade_account,
            "secured": order.secured,
        }

    def reprice(self) -> None:
        """What an order takes depends on prices, rates and the calendar."""
        for hold in self._orders.values():
            hold.reprice()
        for reservation in self._reservations.values():
            reservation.reprice(self._checks.hold)

    def _hold(self, row: dict[str, Any]) -> Hold:
        account, contract, side = row["account"], row["contract"], Side(row["side"])
        if not row["trade_account"]:
            return self._checks.futures_order(account, contract, side, row["price"], row["open"])
        terms = api.OrderCheck(
            account=account,
            contract=contract,
            side=WIRE_SIDES[side],
            price_ticks=row["price"],
            quantity=row["open"],
            trade_account=row["trade_account"],
            secured=row["secured"],
        )
        return self._checks.hold(terms)

    def _stop_if_overtaken(self, tx: Transaction, order: Order) -> None:
        """An order that passed just before a restriction can reach the book just after the others were cancelled."""
        account = self._accounts.by_code[order.account]
        if order.trade_account or account.under_regime or account.closed:
            check = api.OrderCheck(account=order.account, contract=order.contract, trade_account=order.trade_account)
            try:
                self._checks.check_allowed(check)
            except Refusal:
                tx.emit(OrdersStopped(account=order.account, trade_account=order.trade_account or None))
