"""The transport forwarding fee, and the goods that wait for it (NCC 18.2.1, 18.2.2, 21.10 to 21.14).

Money is in kopecks, and quantities are in thousandths.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

from cornex_clearing.domain.collateral.withdrawals import Withdrawable
from cornex_clearing.domain.goods.stock import Stock
from cornex_clearing.domain.goods.transfers import Move
from cornex_clearing.domain.ledger import LEVIES, BalanceView, Concerned, EntryKind, Posting, collateral, posting
from cornex_clearing.domain.legs import Leg, Part
from cornex_clearing.domain.obligations import Obligation
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.commodities import value_of
from cornex_core.exact import divide_rounded, rounded
from cornex_core.explanation import Explanation
from cornex_core.refusal import Refusal


class ForwardingStatus(IntEnum):
    """How far the payment of a forwarding fee has got.

    `PENDING` is before delivery. `PAID` is the consent to take the goods away (21.14). The numbers are stored.
    """

    PENDING = 1
    UNPAID = 2
    PAID = 3
    TERMINATED = 4


@dataclass(frozen=True, slots=True)
class Forwarding:
    """A buyer's obligation to pay for the forwarding of the goods that one forward brings.

    It `awaits_swap` if the goods went straight into a swap, whose second part brings them back on `due_date`.
    """

    member: str
    trade_account: str
    delivery_sub_account: str
    trade_id: int
    goods: str
    quantity: int
    fee: int
    due_date: date
    status: ForwardingStatus = ForwardingStatus.PENDING
    awaits_swap: bool = False
    penalty: int = 0
    why_terminated: Explanation | None = None
    forwarding_id: int = 0

    @property
    def is_pending(self) -> bool:
        return self.status is ForwardingStatus.PENDING

    @property
    def is_open(self) -> bool:
        return self.status in (ForwardingStatus.PENDING, ForwardingStatus.UNPAID)

    def terminated(self, why: Explanation) -> "Forwarding":
        return replace(self, status=ForwardingStatus.TERMINATED, awaits_swap=False, why_terminated=why)


class Outcome(NamedTuple):
    """A forwarding as it becomes, and the moves of goods and the postings that come first."""

    forwarding: Forwarding
    steps: Sequence[Move | Posting] = ()


def arisen(buyer: TradeAccount, purchase: Leg, trade_id: int, fee_per_unit: int) -> Forwarding:
    terms = purchase.goods, purchase.quantity, value_of(purchase.quantity, fee_per_unit), purchase.settles_on
    return Forwarding(buyer.member, buyer.code, buyer.delivery_sub_account, trade_id, *terms)


def ported(forwarding: Forwarding, target: TradeAccount) -> tuple[Forwarding, Forwarding]:
    """A new one and the end of the old one, so that neither member sees the other's."""
    new = replace(
        forwarding,
        forwarding_id=0,
        member=target.member,
        trade_account=target.code,
        delivery_sub_account=target.delivery_sub_account,
    )
    return new, forwarding.terminated(Explanation("forwarding.ported"))


def awaiting_fee(forwardings: Iterable[Forwarding], sub_account: str, goods: str) -> int:
    """How much of the goods on a delivery sub-account may not leave yet."""
    unpaid = (each for each in forwardings if each.status is ForwardingStatus.UNPAID)
    return sum(each.quantity for each in unpaid if (each.delivery_sub_account, each.goods) == (sub_account, goods))


def reduced(forwardings: Iterable[Forwarding], purchase: Obligation, size: int, today: date) -> Iterator[Forwarding]:
    """Goods that are not delivered are not forwarded. A swap's second part brings those that were put off."""
    for each in forwardings:
        is_alike = each.is_pending and (each.trade_account, each.goods) == (purchase.trade_account, purchase.goods)
        was_put_off = purchase.part is Part.SECOND and each.awaits_swap and each.due_date <= today
        if size and is_alike and (was_put_off or each.trade_id == purchase.trade_id):
            kept, size = max(0, each.quantity - size), max(0, size - each.quantity)
            if kept:
                yield replace(each, quantity=kept, fee=divide_rounded(each.fee * kept, each.quantity))
            else:
                yield each.terminated(Explanation("forwarding.not_delivered"))


def postponed(forwardings: Iterable[Forwarding], new_dates: Mapping[date, date]) -> Iterator[Forwarding]:
    """A fee is due with the purchase that brings its goods, so it moves when all contracts of its date do."""
    for each in forwardings:
        if each.is_pending and (day := new_dates.get(each.due_date)):
            yield replace(each, due_date=day)


def put_off_for_swaps(
    due: Iterable[Forwarding], sold_today: Iterable[Obligation], bought_back: Iterable[Obligation]
) -> Iterator[Forwarding]:
    """Goods that go straight into a swap are forwarded when the last such swap returns them.

    `sold_today` are the first parts that are due, and `bought_back` all second parts that are open.
    """
    starting = {each.contract_id for each in sold_today}
    returns_on: dict[tuple[str, str], date] = {}
    for second in (each for each in bought_back if each.contract_id in starting):
        place = second.trade_account, second.goods
        returns_on[place] = max(second.settlement_date, returns_on.get(place, date.min))
    for each in due:
        if each.is_pending and (day := returns_on.get((each.trade_account, each.goods))):
            yield replace(each, due_date=day, awaits_swap=True)


def set_aside(forwarding: Forwarding, trading: Stock, funds: Withdrawable) -> Outcome:
    """On delivery the goods go to the delivery sub-account and the fee falls due, if they may leave the collateral."""
    goods, quantity = forwarding.goods, forwarding.quantity
    try:
        funds.check_forwardable(trading, goods, quantity)
    except Refusal as refusal:
        return Outcome(forwarding.terminated(refusal.explanation))
    why = Explanation("forwarding.moved", forwarding_id=forwarding.forwarding_id)
    unpaid = replace(forwarding, status=ForwardingStatus.UNPAID, due_date=trading.today, awaits_swap=False)
    return Outcome(unpaid, [Move(trading.code, forwarding.delivery_sub_account, goods, quantity, why)])


def paid(
    forwarding: Forwarding, payer: Concerned, balances: BalanceView, daily_penalty_rate: Fraction, today: date
) -> Outcome | None:
    """The outcome of paying a forwarding fee, or None if the payer lacks the cash.

    It is paid whole or not at all, with a penalty for each calendar day late, and never makes a Debt.
    """
    fee, number = forwarding.fee, forwarding.forwarding_id
    penalty = rounded(fee * daily_penalty_rate * (today - forwarding.due_date).days)
    if fee + penalty > balances.cash(payer):
        return None
    ends = collateral(payer), LEVIES
    postings = [
        posting(EntryKind.FORWARDING_FEE, payer, *ends, fee, Explanation("forwarding.fee", forwarding_id=number)),
        posting(
            EntryKind.FORWARDING_PENALTY, payer, *ends, penalty, Explanation("forwarding.penalty", forwarding_id=number)
        ),
    ]
    return Outcome(replace(forwarding, status=ForwardingStatus.PAID, penalty=penalty), postings)


def lapsed(
    forwarding: Forwarding, delivery: Stock, trading_sub_account: str, grace_days: int, calendar: BusinessCalendar
) -> Outcome | None:
    """After so many settlement days unpaid it ends, and the goods go back to the trading sub-account (21.12)."""
    if forwarding.due_date > calendar.shift(delivery.today, -grace_days):
        return None
    back = min(forwarding.quantity, delivery.deliverable(forwarding.goods))
    if back < forwarding.quantity and delivery.seized(forwarding.goods):
        return None  # It stays unpaid, or the goods could leave without their fee once the writ is lifted.
    why = Explanation("forwarding.moved_back", forwarding_id=forwarding.forwarding_id)
    moves = [Move(delivery.code, trading_sub_account, forwarding.goods, back, why)] if back else []
    return Outcome(forwarding.terminated(Explanation("forwarding.not_paid", days=grace_days)), moves)
