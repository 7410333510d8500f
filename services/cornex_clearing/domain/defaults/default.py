"""The record of one default: what a member failed to do, and each measure that the clearing house took."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime
from enum import IntEnum
from fractions import Fraction

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.explanation import Explanation
from cornex_core.instrument import Market
from cornex_core.side import Side

# A record with this many measures takes no more trades, so that it always fits an event.
MAX_MEASURES = 200
# With this many it takes none of those that come once for each of a member's assets or accounts. The ledger has all.
MAX_ITEMISED_MEASURES = 1000


class DefaultKind(IntEnum):
    """What the member failed to do. Acceleration closes all its futures (NCC 17.9). The numbers are the API's."""

    MARGIN_CALL = 1
    DELIVERY = 2
    PAYMENT = 3
    ACCELERATION = 4


class MeasureKind(IntEnum):
    """What the clearing house can do about a default. The numbers are the API's."""

    REGIME_SET = 1
    CLOSING_TRADE = 2
    BALANCING_TRADE = 3
    REGIME_LIFTED = 4
    PENALTY = 5
    CURRENCY_SOLD = 6
    FORCED_SWAP = 7
    OWN_GOODS_USED = 8
    COMPENSATION = 9
    DAMAGES = 10
    DEBT = 11
    GOODS_TAKEN = 12
    OWN_ACCOUNTS = 13
    STRESS_COLLATERAL = 14
    FUND_CONTRIBUTION = 15
    HOUSE_CAPITAL = 16
    OTHER_MEMBERS = 17
    UNCOVERED = 18


_TRADES = MeasureKind.CLOSING_TRADE, MeasureKind.BALANCING_TRADE
_ITEMISED = MeasureKind.CURRENCY_SOLD, MeasureKind.FORCED_SWAP, MeasureKind.GOODS_TAKEN, MeasureKind.OWN_ACCOUNTS
_ROOM = dict.fromkeys(_TRADES, MAX_MEASURES) | dict.fromkeys(_ITEMISED, MAX_ITEMISED_MEASURES)
_FROM_THE_FUNDS = MeasureKind.HOUSE_CAPITAL, MeasureKind.OTHER_MEMBERS
_CLOSING_CLAUSES = {
    DefaultKind.MARGIN_CALL: "NCC Supplement 1.2",
    DefaultKind.DELIVERY: "NCC 16.1",
    DefaultKind.PAYMENT: "NCC 17.3",
    DefaultKind.ACCELERATION: "NCC 17.9",
}


@dataclass(frozen=True, slots=True)
class Measure:
    """One thing that is done about a default, with its particulars and the roubles involved."""

    kind: MeasureKind
    clause: str
    particulars: Explanation
    amount: int | None = None


@dataclass(frozen=True, slots=True, eq=False)
class MeasureTaken:
    at: datetime
    measure: Measure


@dataclass(frozen=True, slots=True)
class Delivery:
    """Where and when a forward is delivered."""

    trade_account: str
    settles_on: date


@dataclass(frozen=True, slots=True)
class ClosingOrder:
    """A trade to make in a defaulter's name: in a future, or with `delivery` in a forward on goods.

    A sale to raise money has `vat_rate`, the VAT that its seller gets, and stops once it has raised enough.
    """

    asset: str
    side: Side
    lots: int
    delivery: Delivery | None = None
    vat_rate: Fraction | None = None

    @property
    def market(self) -> Market:
        return Market.COMMODITIES if self.delivery else Market.FUTURES


@dataclass(frozen=True, slots=True)
class FailedSale:
    """The goods that a Trade Account lacks for a date."""

    goods: str
    quantity: int
    delivery: Delivery


@dataclass(eq=False, slots=True)
class Default:
    """One failure of a member to meet its obligations, and the measures taken about it.

    `shortfall` is the money that was missing, and `sale` the goods.

    While it is `active` more measures may follow. While it is `closing` it keeps its account under the Settlement
    Regime, and `orders` are still to be traded. Those are `with_matching` from their sending until their outcome is
    known, and `next_in_turn` while they wait for the outcome of another default's.
    """

    default_id: int
    member: str
    account: str
    kind: DefaultKind
    found_on: date
    shortfall: int | None = None
    sale: FailedSale | None = None
    penalty: int = 0
    compensation: int = 0
    measures: list[MeasureTaken] = field(default_factory=list)
    active: bool = True
    closing: bool = False
    orders: tuple[ClosingOrder, ...] = ()
    with_matching: bool = False
    next_in_turn: bool = False
    to_repay: int = 0
    awaits_payment: bool = False

    @property
    def open(self) -> bool:
        """Whether it is unsettled: more is to be done, or money is still owed for it."""
        return self.active or self.awaits_payment

    @property
    def is_waiting(self) -> bool:
        """Whether its orders wait for their next try."""
        return self.closing and not self.with_matching

    @property
    def borne_by_funds(self) -> int:
        """What the clearing house's capital and the other members have paid for it."""
        return sum(each.measure.amount or 0 for each in self.measures if each.measure.kind in _FROM_THE_FUNDS)

    @property
    def reference(self) -> Explanation:
        """How ledger entries and instructions refer to it."""
        return Explanation("default_reference.default", default_id=self.default_id)

    def has_taken(self, kind: MeasureKind) -> bool:
        return any(each.measure.kind is kind for each in self.measures)

    def needs_offer(self, asset: str, side: Side) -> bool:
        """Whether such an order of another member could trade with one of its closing orders."""
        return any(order.asset == asset and order.side is not side for order in self.orders)

    def record(self, now: datetime, measure: Measure) -> None:
        if measure.kind is MeasureKind.PENALTY:
            self.penalty += measure.amount or 0
        elif measure.kind is MeasureKind.COMPENSATION:
            self.compensation += measure.amount or 0
        if measure.kind not in _ROOM or len(self.measures) < _ROOM[measure.kind]:
            self.measures.append(MeasureTaken(now, measure))

    def set_regime(self, now: datetime) -> None:
        self.closing = True
        self.record(now, Measure(MeasureKind.REGIME_SET, _CLOSING_CLAUSES[self.kind], Explanation("regime.set")))

    def lift_regime(self, now: datetime, why: Explanation) -> None:
        self.closing = self.with_matching = self.next_in_turn = False
        self.orders = ()
        self.record(now, Measure(MeasureKind.REGIME_LIFTED, "NCC 16.4", why))

    def record_trade(self, now: datetime, kind: MeasureKind, lots: int, particulars: Explanation) -> bool:
        """Returns whether the record changed. A buy-in is for the failed contracts in full (16.3.1), so counts down."""
        measures = len(self.measures)
        self.record(now, Measure(kind, _CLOSING_CLAUSES[self.kind], particulars))
        if self.kind is DefaultKind.DELIVERY:
            self.orders = tuple(replace(order, lots=order.lots - lots) for order in self.orders)
        return self.kind is DefaultKind.DELIVERY or len(self.measures) > measures

    def follow_calendar(self, calendar: BusinessCalendar, today: date) -> bool:
        """A failed sale whose date has become a day off is bought in for its new date. Returns whether it moved."""
        if not self.sale or (due := self.sale.delivery.settles_on) < today or calendar.is_business_day(due):
            return False
        delivery = replace(self.sale.delivery, settles_on=calendar.on_or_after(due))
        self.sale = replace(self.sale, delivery=delivery)
        self.orders = tuple(replace(order, delivery=delivery) for order in self.orders)
        return True
