"""A round's orders for one shard of clearing, and what it says of them."""

from dataclasses import dataclass, field
from functools import cached_property

from cornex.api.clearing.v1 import clearing_pb2 as clearing
from cornex.api.clearing.v1.clearing_pb2 import OrderCheck
from cornex_core.refusal import Refusal
from cornex_core.side import Side
from cornex_matching.command_reader import Action
from cornex_reference.conversions import WIRE_SIDES
from cornex_runtime.commit.serialised import headers, parts

_AS_ORDER = headers(clearing.CheckOrdersRequest, "orders")
_ACCOUNTS, _TERMS = parts(OrderCheck, "account"), parts(OrderCheck, "contract", "side", "price_ticks")
_OLD_PRICES, _QUANTITIES = parts(OrderCheck, "replaced_price_ticks"), parts(OrderCheck, "quantity", "replaced_quantity")
# An order at such a price loses nothing, whatever the settlement price.
_LOSSLESS_PRICES = {Side.BUY: -(2**62), Side.SELL: 2**62}


@dataclass
class Check:
    """`heading` is the request without its orders. At the `supposed` positions, the replaced terms may never hold."""

    unit: str
    heading: clearing.CheckOrdersRequest
    response: clearing.CheckOrdersResponse = field(default_factory=clearing.CheckOrdersResponse)
    failure: Refusal | None = None
    verdicts: list[clearing.Verdict.ValueType] = field(default_factory=list)
    supposed: set[int] = field(default_factory=set)
    _accounts: list[str] = field(default_factory=list)
    _orders: list[bytes] = field(default_factory=list)

    def add(self, action: Action, least_quantity: int) -> int:
        """Returns its position. `least_quantity` is given if earlier commands may have changed the old order."""
        old, account, position = action.old, action.account.code, len(self._accounts)
        order = _ACCOUNTS[account] + _TERMS[action.contract.code, WIRE_SIDES[action.side], action.price]
        if old:
            price, quantity = old.price, old.quantity
            if least_quantity:
                price, quantity = _LOSSLESS_PRICES[action.side], least_quantity
                self.supposed.add(position)
            order += _OLD_PRICES[price] + _QUANTITIES[action.quantity - old.filled, quantity - old.filled]
        else:
            order += _QUANTITIES[action.quantity, 0]
        if action.tags:
            order += OrderCheck(
                trade_account=action.tags.trade_account,
                secured=action.tags.secured,
                replaced_order_id=old.order_id if old else 0,
                swap=action.swap.contract.code if action.swap else "",
                swap_ticks=action.swap.price if action.swap else 0,
            ).SerializeToString()
        self._orders += _AS_ORDER[len(order)], order
        self._accounts.append(account)
        return position

    def request(self) -> clearing.CheckOrdersRequest:
        return clearing.CheckOrdersRequest.FromString(b"".join([self.heading.SerializeToString(), *self._orders]))

    def answered(self, response: clearing.CheckOrdersResponse) -> None:
        self.response, self.verdicts = response, response.verdicts[:]

    @cached_property
    def first_reservations(self) -> dict[str, int]:
        """The position of each account's first order that passed."""
        passed = clearing.VERDICT_COVERED, clearing.VERDICT_PASSES_NOW
        orders = reversed(list(enumerate(zip(self._accounts, self.verdicts, strict=True))))
        return {account: position for position, (account, verdict) in orders if verdict in passed}
