"""How a seizure of goods begins, becomes final and ends (NCC 20)."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from cornex_clearing.domain.goods.stock import Seizure, Stock
from cornex_clearing.domain.goods.sub_accounts import SubAccount
from cornex_clearing.domain.ledger import Posting
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.explanation import Explanation
from cornex_core.refusal import against_rules, invalid

# On one sub-account. Each order's check walks them.
MAX_OPEN_SEIZURES = 1000


class Served(NamedTuple):
    """A new seizure, and what it does to the sub-account's Trade Account."""

    seizure: Seizure
    stops_orders: bool
    suspension: Explanation | None


def check_seizable(sub_account: SubAccount) -> None:
    """A member's trading or delivery sub-account is (NCC 3.2)."""
    if not sub_account.member:
        raise invalid("WRONG_SUB_ACCOUNT.not_a_members", sub_account=sub_account.code)


def serve(stock: Stock, goods: str, quantity: int, writ: str, suspend: bool, calendar: BusinessCalendar) -> Served:
    """The goods stay usable for one more settlement day (20.1). Open orders that counted on them are cancelled."""
    if len(stock.seizures) >= MAX_OPEN_SEIZURES:
        raise against_rules("TOO_MANY_SEIZURES", sub_account=stock.code, most=MAX_OPEN_SEIZURES)
    seizure = Seizure(stock.sub_account.member, stock.code, goods, quantity, writ, calendar.shift(stock.today, 1))
    if suspend and stock.trade_account:
        return Served(seizure, True, Explanation("trade_account.goods_seized", writ=writ))
    return Served(seizure, stock.pledged_to is not None, None)


def postponed(seizure: Seizure, today: date, calendar: BusinessCalendar) -> Seizure | None:
    """A last day to come moves like the contracts that the goods may meet: off a day off, and never back."""
    last_day = calendar.on_or_after(seizure.usable_until)
    return replace(seizure, usable_until=last_day) if today < seizure.usable_until < last_day else None


def made_final(stock: Stock) -> Iterator[Seizure]:
    """State what remains, after the last settlement that may use the goods (20.2). Earlier writs are served first."""
    for goods in sorted({each.goods for each in stock.seizures}):
        seizures = sorted((each for each in stock.seizures if each.goods == goods), key=lambda each: each.seizure_id)
        left = stock.held(goods) - sum(each.remaining or 0 for each in seizures)
        for seizure in seizures:
            if seizure.remaining is None and seizure.usable_until <= stock.today:
                remaining = max(0, min(left, seizure.quantity))
                left -= remaining
                yield replace(seizure, remaining=remaining)


def lifted(seizure: Seizure) -> Seizure:
    if seizure.ended:
        raise against_rules("ALREADY_REPORTED.seizure", seizure_id=seizure.seizure_id)
    return replace(seizure, ended=True)


def enforced(seizure: Seizure, stock: Stock) -> tuple[Seizure, Posting]:
    """The enforcement officer takes what remained, as far as it is still there."""
    ended = lifted(seizure)
    if seizure.remaining is None:
        raise against_rules("TOO_EARLY.seizure", "NCC 20.2", usable_until=seizure.usable_until)
    if stock.transit.lines:
        raise against_rules("TRANSFER_PENDING.seizure", "NCC 19.7", sub_account=stock.code)
    taken = min(seizure.remaining, stock.booked.get(seizure.goods, 0))
    return ended, stock.from_outside(seizure.goods, -taken, Explanation("goods_entry.seized", writ=seizure.reference))
