"""What each Trade Account is bound to under forwards and swaps, and how that is netted by date (NCC 4.2, 11.10)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from enum import IntEnum

from cornex_clearing.domain.legs import Cover, Leg, Part
from cornex_clearing.domain.trade_account import Due, Net, TradeAccount
from cornex_core.business_calendar import BusinessCalendar


class Origin(IntEnum):
    """How an obligation came about. The numbers are stored."""

    ORDER = 1
    COMBINED_ORDER = 2
    CLOSING = 3
    CLOSING_SALE = 4
    BALANCING = 5
    FORCED_SWAP = 6
    TERMINATION = 7
    ACCELERATION = 8


@dataclass(frozen=True, slots=True)
class Source:
    """The contract that obligations come from. `trade_id` and `default_id` are zero where there is none."""

    contract_id: int
    origin: Origin
    trade_id: int = 0
    default_id: int = 0


@dataclass(frozen=True, slots=True)
class Obligation:
    """One side of a forward, or of a swap's part. `failed` says that its seller has been fined for it."""

    obligation_id: int
    member: str
    account: str
    trade_account: str
    leg: Leg
    source: Source
    failed: bool = False

    @property
    def goods(self) -> str:
        return self.leg.goods

    @property
    def part(self) -> Part:
        return self.leg.part

    @property
    def settlement_date(self) -> date:
        return self.leg.settles_on

    @property
    def size(self) -> int:
        """The quantity, whether it is bought or sold."""
        return abs(self.leg.quantity)

    @property
    def contract_id(self) -> int:
        return self.source.contract_id

    @property
    def trade_id(self) -> int:
        return self.source.trade_id

    @property
    def origin(self) -> Origin:
        return self.source.origin


def add_to_nets(trade_account: TradeAccount, leg: Leg, origin: Origin, number: int = 0) -> None:
    """The nets also note what closing trades have done, so that one default counts what another has sold."""
    net = trade_account.add_leg(leg)
    net.first_number = min(net.first_number, number) if net.obligations else number
    net.obligations += 1
    net.awaiting_check += leg.cover is Cover.AT_THE_CHECK
    net.swap_sales += leg.part is Part.FIRST and leg.quantity <= 0
    net.swap_repayments += leg.part is Part.SECOND and origin is Origin.FORCED_SWAP
    if origin is Origin.CLOSING_SALE:
        net.closing_proceeds += leg.amount
    elif origin is Origin.CLOSING:
        net.closed_out += max(0, -leg.quantity)


def awaiting_check(trade_account: TradeAccount, last_date: date) -> int:
    """How many of its obligations, up to a date, wait for the early check."""
    return sum(net.awaiting_check for (_, day), net in trade_account.nets.items() if day <= last_date)


def pass_cover_check(trade_account: TradeAccount, last_date: date) -> bool:
    """What waited for the early check, up to a date, now counts in the cover (NCC 11.1.3). Returns whether any did."""
    waiting = [net for (_, day), net in trade_account.nets.items() if day <= last_date and net.awaiting_check]
    for net in waiting:
        net.covered, net.unchecked, net.awaiting_check = net.covered + net.unchecked, 0, 0
    return bool(waiting)


def due_dates(trade_accounts: Iterable[TradeAccount]) -> set[date]:
    return {day for each in trade_accounts for _, day in each.nets}


def end_dates(trade_account: TradeAccount, days: set[date]) -> bool:
    """What was due on these dates is settled, or other obligations take its place. Returns whether anything was."""
    before = trade_account.nets
    trade_account.nets = {due: net for due, net in before.items() if due[1] not in days}
    return len(trade_account.nets) < len(before)


def take_over_nets(trade_account: TradeAccount, nets: Mapping[Due, Net]) -> None:
    """Add the nets of obligations that come from another date or another Trade Account."""
    for due, net in nets.items():
        trade_account.nets[due] = trade_account.nets.get(due, Net()) + net


def move_dates(trade_account: TradeAccount, new_dates: Mapping[date, date]) -> int:
    """Put off all that is due on some dates. Returns the number of obligations that move."""
    moving = [(due, trade_account.nets.pop(due)) for due in list(trade_account.nets) if due[1] in new_dates]
    for (goods, day), net in moving:
        take_over_nets(trade_account, {(goods, new_dates[day]): net})
    return sum(net.obligations for _, net in moving)


def postponed_dates(days: Iterable[date], calendar: BusinessCalendar, today: date) -> dict[date, date]:
    """Each coming due date that is now a day off, with the settlement day that takes its place.

    Nothing ever moves back, because its parties may have relied on the later date.
    """
    return {day: calendar.on_or_after(day) for day in days if day >= today and not calendar.is_business_day(day)}
