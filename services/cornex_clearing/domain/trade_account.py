"""A Trade Account's contracts and open orders, summed by goods and settlement date."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date
from operator import add, attrgetter
from typing import NamedTuple

from cornex_clearing.domain.legs import Cover, Leg, Part
from cornex_core.commodities import value_of
from cornex_core.explanation import Explanation

Due = tuple[str, date]


@dataclass(slots=True)
class Net:
    """The sum of a Trade Account's claims and obligations in some goods, for one settlement date.

    `covered` counts in the free goods now, and `unchecked` will from the early check on.

    `closed_out` is what closing trades have sold.

    The rest spares a look at the single obligations: how many there are, how many of them wait for the early check,
    sell in a swap's first part or repay a forced swap, and a number that none is below.
    """

    quantity: int = 0
    amount: int = 0
    vat: int = 0
    covered: int = 0
    unchecked: int = 0
    secured_cash: int = 0
    closing_proceeds: int = 0
    closed_out: int = 0
    obligations: int = 0
    awaiting_check: int = 0
    swap_sales: int = 0
    swap_repayments: int = 0
    first_number: int = 0

    def copy(self) -> "Net":
        return Net(*_figures_of(self))

    def __add__(self, other: "Net") -> "Net":
        total = Net(*map(add, _figures_of(self), _figures_of(other)))
        total.first_number = min((each.first_number for each in (self, other) if each.obligations), default=0)
        return total

    def add(self, leg: Leg, times: int = 1) -> None:
        quantity, amount = leg.quantity * times, leg.amount * times
        self.quantity += quantity
        self.amount += amount
        self.vat += leg.vat * times
        self.covered += quantity * (leg.cover is Cover.NOW)
        self.unchecked += quantity * (leg.cover is Cover.AT_THE_CHECK)
        self.secured_cash += amount * leg.secured_in_cash


_figures_of = attrgetter(*(each.name for each in fields(Net)))


class Ordered(NamedTuple):
    """What open orders could do on one date. A swap's parts cancel out in `buy` and `sell`, the market risk's sizes."""

    incoming: int = 0
    outgoing: int = 0
    buy: int = 0
    sell: int = 0
    loss: int = 0
    goods_cover: int = 0
    cash_cover: int = 0


Effect = dict[Due, Ordered]


def gain_against(legs: Sequence[Leg], settlement_price: int) -> int:
    """What the legs bring, VAT included, with their goods valued at the settlement price."""
    return sum(leg.amount for leg in legs) + value_of(sum(leg.quantity for leg in legs), settlement_price)


def order_effect(legs: Sequence[Leg], settlement_price: int) -> Effect:
    """An order's parts arise together (NCC 11.5), but it may never trade, so what it would bring covers nothing."""
    nets = {day: Net() for day in sorted({leg.settles_on for leg in legs})}
    for leg in legs:
        nets[leg.settles_on].add(leg)
    if len(legs) == len(Part) and legs[1].secured_in_cash and not legs[2].secured_in_cash:
        # A Combined order that is secured in cash covers its swap's interest too (11.4.2).
        nets[legs[2].settles_on].secured_cash += legs[1].amount + legs[2].amount
    quantity = sum(leg.quantity for leg in legs)
    gain = gain_against(legs, settlement_price)
    whole = {"buy": max(quantity, 0), "sell": max(-quantity, 0), "loss": max(-gain, 0)}
    goods, cash = _shortfalls(net.covered for net in nets.values()), _shortfalls(n.secured_cash for n in nets.values())
    effect = {}
    for (day, net), goods_cover, cash_cover in zip(nets.items(), goods, cash, strict=True):
        moves = max(net.quantity, 0), max(-net.quantity, 0)
        effect[legs[0].goods, day] = Ordered(*moves, **whole, goods_cover=goods_cover, cash_cover=cash_cover)
        whole = {}
    return effect


def _shortfalls(changes: Iterable[int]) -> Iterator[int]:
    """The steps of the running sum, with all above zero cut off."""
    total = 0
    for change in changes:
        yield min(total + change, 0) - min(total, 0)
        total += change


def free_from(day: date, at_hand: int, changes: Mapping[date, int]) -> int:
    """What can be taken on `day`, so that nothing is short then or later."""
    lowest = level = at_hand + sum(change for on, change in changes.items() if on <= day)
    for on in sorted(on for on in changes if on > day):
        level += changes[on]
        lowest = min(lowest, level)
    return lowest


@dataclass(eq=False)
class TradeAccount:
    """Joins a settlement account to a trading sub-account, for forwards and swaps (NCC 7.5).

    `nets` has its contracts and `orders` its open orders, by goods and settlement date.
    """

    code: str
    member: str
    account: str
    sub_account: str
    delivery_sub_account: str
    short_sales_prohibited: bool = False
    uncovered_purchases_prohibited: bool = False
    suspension_reason: str | Explanation = ""
    closed: bool = False
    nets: dict[Due, Net] = field(default_factory=dict)
    orders: Effect = field(default_factory=dict)

    def add_leg(self, leg: Leg, times: int = 1) -> Net:
        net = self.nets.setdefault((leg.goods, leg.settles_on), Net())
        net.add(leg, times)
        return net

    def add_order(self, effect: Effect, times: int = 1) -> None:
        for due, change in effect.items():
            before = self.orders.pop(due, Ordered())
            if any(after := Ordered(*(a + b * times for a, b in zip(before, change, strict=True)))):
                self.orders[due] = after

    def copy(self) -> "TradeAccount":
        return replace(self, nets={due: net.copy() for due, net in self.nets.items()}, orders=dict(self.orders))

    def with_order(self, effect: Effect, times: int = 1) -> "TradeAccount":
        """As it would be, for a what-if."""
        imagined = replace(self, orders=dict(self.orders))
        imagined.add_order(effect, times)
        return imagined

    def with_legs(self, legs: Iterable[Leg], times: int = 1) -> "TradeAccount":
        """As it would be, for a what-if."""
        imagined = replace(self, nets=dict(self.nets))
        for leg in legs:
            if net := imagined.nets.get(due := (leg.goods, leg.settles_on)):
                imagined.nets[due] = net.copy()
            imagined.add_leg(leg, times)
        return imagined

    def due_by(self, day: date) -> Counter[str]:
        """The net claim to each of the goods."""
        due: Counter[str] = Counter()
        for (goods, settles_on), net in self.nets.items():
            if settles_on <= day:
                due[goods] += net.quantity
        return due

    def most_needed(self, goods: str, today: date, last_day: date) -> int:
        """The goods that the contracts which count in the cover take from store, at their worst, up to a day."""
        changes = {day: change for day, change in self._covered(goods, today, date.min).items() if day <= last_day}
        return max(0, -free_from(today, 0, changes))

    def goods_changes(self, goods: str, today: date, checked_through: date = date.min) -> Counter[date]:
        """What counts in the cover of a secured sale, by date (NCC 11.1.3)."""
        changes = self._covered(goods, today, checked_through)
        for (each, day), ordered in self.orders.items():
            if each == goods:
                changes[day] += ordered.goods_cover
        return changes

    def unchecked_close_outs(self, goods: str, today: date) -> Counter[date]:
        """What closing trades have sold that is not in the cover yet, less the purchases that they offset."""
        later = ((day, net) for (each, day), net in self.nets.items() if each == goods and day > today)
        return Counter({day: min(net.closed_out, max(0, -net.unchecked)) for day, net in later})

    def _covered(self, goods: str, today: date, checked_through: date) -> Counter[date]:
        """All that is due today counts."""
        changes: Counter[date] = Counter()
        for (each, day), net in self.nets.items():
            if each == goods:
                changes[day] = net.quantity if day <= today else net.covered + net.unchecked * (day <= checked_through)
        return changes


def net_cash(trade_accounts: Iterable[TradeAccount]) -> Counter[date]:
    """The net claim to roubles on each date, VAT included."""
    by_date: Counter[date] = Counter()
    for trade_account in trade_accounts:
        for (_, day), net in trade_account.nets.items():
            by_date[day] += net.amount
    return by_date


def cash_changes(trade_accounts: Iterable[TradeAccount], today: date) -> Counter[date]:
    """What counts in the cover of a secured purchase, by date (NCC 11.2.3). So does all that is to be paid today."""
    changes: Counter[date] = Counter()
    unsecured_today = 0
    for trade_account in trade_accounts:
        for (_, day), net in trade_account.nets.items():
            changes[day] += net.secured_cash
            unsecured_today += net.amount - net.secured_cash if day <= today else 0
        for (_, day), ordered in trade_account.orders.items():
            changes[day] += ordered.cash_cover
    changes[today] += min(unsecured_today, 0)
    return changes
