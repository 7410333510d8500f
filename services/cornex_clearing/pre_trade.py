"""What open orders and reservations take from each limit, and the check of new orders against it."""

from dataclasses import dataclass
from datetime import datetime

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex.api.matching.v1.events_pb2 import ChecksClosed, OrderChanged
from cornex_clearing import store
from cornex_clearing.accounts import Accounts
from cornex_clearing.domain.single_limit import CheckedOrder, Decision, Exposure, Stake, Verdict
from cornex_clearing.ledger import Ledger
from cornex_clearing.positions import Positions
from cornex_core.exact import money_text
from cornex_core.refusal import against_rules
from cornex_core.side import Side
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import SIDES

_WIRE_VERDICTS = {verdict: api.Verdict.Value(f"VERDICT_{verdict.name}") for verdict in Verdict}


@dataclass(slots=True)
class Hold:
    """An open order, or a reservation for one that matching has yet to report. It counts until it is released."""

    stake: Stake
    order: CheckedOrder
    exposure: Exposure

    def __post_init__(self) -> None:
        self.stake.add(self.exposure)

    @classmethod
    def of(cls, stake: Stake, order: CheckedOrder) -> "Hold":
        return cls(stake, order, stake.reservation(order))

    def release(self) -> None:
        self.stake.add(self.exposure, times=-1)

    def reprice(self) -> None:
        self.release()
        self.exposure = self.stake.reservation(self.order)
        self.stake.add(self.exposure)


class PreTrade:
    def __init__(self, accounts: Accounts, positions: Positions, ledger: Ledger) -> None:
        self._accounts = accounts
        self._positions = positions
        self._ledger = ledger

    def load(self, tx: Transaction) -> None:
        stake = self._positions.stake
        self._closed_through: int = next((row.through_check_id for row in tx.rows(store.closed_checks.select())), 0)
        self._orders = {
            row.order_id: Hold.of(stake(row.account, row.contract), CheckedOrder(Side(row.side), row.price, row.open))
            for row in tx.rows(store.open_orders.select())
        }
        self._reservations = {
            row.check_id: [
                Hold.of(stake(check.account, check.contract), _checked_order(check))
                for check in api.CheckOrdersRequest.FromString(row.record).orders
            ]
            for row in tx.rows(store.reservations.select())
        }

    def check(self, tx: Transaction, request: api.CheckOrdersRequest) -> api.CheckOrdersResponse | None:
        """None, with nothing reserved, if an answer depends on events of matching that have not been applied yet.

        An approval on old state is safe, because a fill or a cancel never uses more than was reserved.
        """
        if request.check_id <= self._closed_through or request.check_id in self._reservations:
            raise against_rules("CHECK_CLOSED", f"Check {request.check_id} has been made or closed already.")
        up_to_date = tx.cursors.get("matching", 0) >= request.acknowledged_sequence
        response, passed = api.CheckOrdersResponse(), api.CheckOrdersRequest()
        holds: list[Hold] = []
        for index, check in enumerate(request.orders):
            account, order = self._accounts.by_code[check.account], _checked_order(check)
            stake = self._positions.stake(check.account, check.contract)
            decision = account.decide(self._ledger.funds(account), stake, order)
            if decision.verdict is not Verdict.COVERED and not up_to_date:
                for hold in holds:
                    hold.release()
                return None
            response.verdicts.append(_WIRE_VERDICTS[decision.verdict])
            if decision.verdict is Verdict.REFUSED:
                response.explanations[index] = _explain(account.code, decision)
            else:
                holds.append(Hold(stake, order, decision.reservation))
                passed.orders.append(check)
        if holds:
            self._reservations[request.check_id] = holds
            tx.put(store.reservations, check_id=request.check_id, record=passed.SerializeToString())
        return response

    def checks_closed(self, tx: Transaction, event: ChecksClosed, _: datetime) -> None:
        """The orders that matching did register came before this event, and now count in their own right."""
        self._closed_through = max(self._closed_through, event.through_check_id)
        tx.put(store.closed_checks, shard=0, through_check_id=self._closed_through)
        for check_id in [check_id for check_id in self._reservations if check_id <= self._closed_through]:
            for hold in self._reservations.pop(check_id):
                hold.release()
            tx.delete(store.reservations, check_id)

    def order_changed(self, tx: Transaction, event: OrderChanged, _: datetime) -> None:
        order = event.order
        if before := self._orders.pop(order.order_id, None):
            before.release()
        if not order.open:
            tx.delete(store.open_orders, order.order_id)
            return
        stake = self._positions.stake(order.account, order.contract)
        side, price = SIDES[order.side], stake.asset.contract.grid.ticks(order.price)
        self._orders[order.order_id] = Hold.of(stake, CheckedOrder(side, price, order.open))
        place = {"account": order.account, "contract": order.contract, "side": int(side), "price": price}
        tx.put(store.open_orders, order_id=order.order_id, open=order.open, **place)

    def reprice(self) -> None:
        """Order loss is measured against the settlement price, so it changes at each clearing."""
        for holds in (self._orders.values(), *self._reservations.values()):
            for hold in holds:
                hold.reprice()


def _checked_order(check: api.OrderCheck) -> CheckedOrder:
    side = SIDES[check.side]
    return CheckedOrder(side, check.price_ticks, check.quantity, check.replaced_price_ticks, check.replaced_quantity)


def _explain(account: str, decision: Decision) -> str:
    return (
        f"The order would take the Single Limit of {account} from {money_text(decision.limit_without)} "
        f"to {money_text(decision.limit_with)} roubles. Post {money_text(-decision.limit_with)} more, or trade less."
    )
