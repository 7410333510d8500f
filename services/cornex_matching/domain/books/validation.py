"""The rules for a member's command that do not depend on other orders or on its money."""

from dataclasses import replace
from datetime import datetime
from typing import Protocol

from cornex_core.exact import check_count
from cornex_core.futures import MAX_ORDER_QUANTITY
from cornex_core.instrument import Instrument, Market
from cornex_core.refusal import against_rules, invalid
from cornex_core.side import Side
from cornex_core.text import check_text
from cornex_matching.domain.books.accounts import AccountRegister
from cornex_matching.domain.books.commands import Cancel, CombinedRequest, OrderRequest, Place, Reduce, Replace
from cornex_matching.domain.books.markets import Markets
from cornex_matching.domain.books.order import FOK, ClearingTags, Order
from cornex_matching.domain.books.phase import Open

MAX_REFERENCE_CHARACTERS = 64


class Membership(Protocol):
    """What the registry says of members. Each method refuses if the answer is no."""

    def check_exists(self, member: str) -> None: ...
    def check_admitted(self, member: str, market: Market) -> None: ...


class Validator:
    """Validates a round's commands without changing anything. It serves for one moment, since it remembers answers.

    What it has accepted stays valid while nothing but orders changes, and `holds_at` the time; see `still_valid`.
    """

    def __init__(self, markets: Markets, accounts: AccountRegister, membership: Membership, now: datetime) -> None:
        self.markets = markets
        self._accounts = accounts
        self._membership = membership
        self._now = now
        self._limits_of_member_and_book: dict[tuple[str, str], tuple[int, int]] = {}
        self._closing_times: set[datetime] = set()

    def holds_at(self, moment: datetime) -> bool:
        """Whether no book that it found open has closed by then through time alone."""
        return all(moment < closes_at for closes_at in self._closing_times)

    def new_order(self, member: str, instrument: Instrument, request: OrderRequest) -> Place:
        order = self._terms(member, instrument, request)
        self._check_entry(member, instrument, order.price)
        return order

    def combined_order(self, member: str, request: CombinedRequest) -> Place:
        """Two fill-or-kill purchases of the same quantity (NCC 11.4)."""
        forward, swap = self.markets.commodities.combination(request.forward, request.swap, self._now)
        both = OrderRequest(Side.BUY, "", request.quantity, FOK, "", request.reference, request.trade_account)
        order = self._terms(member, forward, replace(both, price=request.price, forwarding=request.forwarding))
        order.swap = self._terms(member, swap, replace(both, price=request.rate))
        for part in (order, order.swap):
            part.tags = replace(part.tags or ClearingTags(), combined=True)
            self._check_entry(member, part.instrument, part.price)
        return order

    def amendment(self, order: Order, price: str, quantity: int) -> Replace | Reduce | Cancel:
        """`quantity` is the new total. At or below the filled part it cancels the order.

        The same price with no more quantity keeps the order's place in time. Anything else is checked as a new order.
        """
        if not order.filled < quantity <= MAX_ORDER_QUANTITY:
            _check_quantity(quantity)  # One that is left out arrives as 0, which must not cancel the order.
            return Cancel(order)
        if order.counterparty:
            raise against_rules("NOT_ALLOWED.replace_negotiated", order_id=order.order_id)
        ticks = order.instrument.grid.ticks(price)
        if ticks == order.price and quantity <= order.quantity:
            return Reduce(order, quantity)
        self._check_entry(order.account.member, order.instrument, ticks)
        return Replace(order, ticks, quantity)

    def _terms(self, member: str, instrument: Instrument, request: OrderRequest) -> Place:
        if bool(request.counterparty) != request.type.is_negotiated:
            raise invalid("BAD_OPTION.counterparty")
        if request.counterparty:
            self._membership.check_exists(request.counterparty)
        account, tags = self.markets.rules[instrument.market].booking(instrument.code, member, request, self._accounts)
        return Place(
            account,
            instrument,
            request.side,
            request.type,
            instrument.grid.ticks(request.price),
            _check_quantity(request.quantity),
            check_text(request.reference, "reference", MAX_REFERENCE_CHARACTERS),
            tags,
            request.counterparty,
        )

    def _check_entry(self, member: str, instrument: Instrument, price: int) -> None:
        """The member is admitted, the book is open, and the price is inside its range (NCC 11.3.1)."""
        key = member, instrument.code
        if not (limits := self._limits_of_member_and_book.get(key)):
            limits = self._limits_of_member_and_book[key] = self._limits_if_open(member, instrument)
        if not limits[0] <= price <= limits[1]:  # Asked here first, since a call costs more than the test.
            instrument.grid.check_inside(price, limits)

    def _limits_if_open(self, member: str, instrument: Instrument) -> tuple[int, int]:
        self._membership.check_admitted(member, instrument.market)
        rules = self.markets.rules[instrument.market]
        if not isinstance(phase := rules.phase(instrument.code, self._now), Open):
            raise phase.refusal(instrument.code)
        if phase.until:
            self._closing_times.add(phase.until)
        return rules.price_limits(instrument.code)


def _check_quantity(quantity: int) -> int:
    return check_count(quantity, "quantity", 1, MAX_ORDER_QUANTITY, "BAD_QUANTITY")


def still_valid(command: Place | Replace | Reduce) -> bool:
    """Whether validating its request again would give the same command, if only orders have changed since."""
    if not isinstance(command, Replace):
        return isinstance(command, Place)
    order = command.order
    if order.cancel_reason or order.filled >= order.quantity:
        return False
    return command.quantity > order.filled and (command.price != order.price or command.quantity > order.quantity)
