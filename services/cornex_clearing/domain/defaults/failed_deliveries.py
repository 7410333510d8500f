"""Goods missing on their day: the clearing house's own are used, and then buyers are compensated (NCC 16.9)."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from cornex_clearing.domain.defaults.compensation import Compensated
from cornex_clearing.domain.defaults.default import Default, Measure, MeasureKind
from cornex_clearing.domain.defaults.penalties import PenaltyTerms, fine_for_sales
from cornex_clearing.domain.defaults.steps import Step, Terminate
from cornex_clearing.domain.ledger import OWN_FUNDS, Concerned, EntryKind, collateral, posting
from cornex_clearing.domain.limit.portfolio import GoodsAtHand, Portfolio
from cornex_clearing.domain.obligations import Obligation
from cornex_core.commodities import value_of
from cornex_core.explanation import Explanation, Money, Quantity

_CLAUSE = "NCC 16.9"


@dataclass(frozen=True, slots=True)
class Shortage:
    """What a Trade Account lacks of its net obligation in some goods. The clearing house's own has no `account`."""

    trade_account: str
    account: Concerned | None
    goods: str
    quantity: int


@dataclass(frozen=True, slots=True)
class GoodsPrices:
    """The settlement price of some goods, and the terms of the penalty for not delivering them."""

    price: int
    penalty: PenaltyTerms


def shortages_of(portfolio: Portfolio) -> Iterator[Shortage]:
    """Goods that are excluded from collateral can still be delivered."""
    account = portfolio.account if portfolio.account.member else None
    for place in portfolio.trade_accounts:
        for goods, net in place.due_by(portfolio.today).items():
            if (short := -net - portfolio.goods.get((place.code, goods), GoodsAtHand()).quantity) > 0:
                yield Shortage(place.code, account, goods, short)


def goods_of_the_house(house: Portfolio, goods: str) -> int:
    """What is due to the house today, under contracts that fell due early, is given up before any member's claim."""
    (place,) = house.trade_accounts
    return max(0, house.free_goods(place.code, goods, house.today), place.due_by(house.today)[goods])


def left_to_compensate(shortages: Iterable[Shortage], own_goods: int) -> Iterator[tuple[Shortage, int]]:
    """The house's own goods go to the members' shortages in turn. Yields each, with what buyers must still forgo."""
    for shortage in shortages:
        used = min(shortage.quantity, own_goods) if shortage.account else 0
        own_goods -= used
        yield shortage, shortage.quantity - used


def by_goods(shortages: Iterable[Shortage]) -> Mapping[str, list[Shortage]]:
    """In order of goods, and then of Trade Account."""
    grouped: dict[str, list[Shortage]] = {}
    for each in sorted(shortages, key=lambda each: (each.goods, each.trade_account)):
        grouped.setdefault(each.goods, []).append(each)
    return grouped


@dataclass(frozen=True, slots=True)
class EndedSales:
    """The steps that terminate and fine the sales which a defaulter cannot deliver.

    `unpaid` is the price, without VAT, that the defaulter does not get for what it did not deliver.
    """

    steps: list[Step]
    unpaid: int


def end_sales(default: Default, shortage: Shortage, sales: Iterable[Obligation], prices: GoodsPrices) -> EndedSales:
    """Terminate enough sales to make up a shortage of goods.

    Those that failed the early check are terminated first, and then the latest. Each that is touched is fined.
    """
    terminations, left = [], shortage.quantity
    for sale in sorted(sales, key=lambda sale: (sale.failed, sale.obligation_id), reverse=True):
        if size := min(left, sale.size):
            terminations.append(Terminate(sale, size))
            left -= size
    fine = fine_for_sales(default, (each.obligation for each in terminations), prices.price, prices.penalty)
    return EndedSales([*terminations, *fine], sum(each.value for each in terminations))


def charge_damages(default: Default, shortage: Shortage, unpaid: int, buyers: Compensated, price: int) -> list[Step]:
    """The defaulter makes the clearing house whole, with the house's own goods valued at the settlement price."""
    steps: list[Step] = []
    if own := shortage.quantity - buyers.quantity:
        used = Explanation("measure.own_goods_used", quantity=Quantity(own), goods=shortage.goods)
        steps.append(Measure(MeasureKind.OWN_GOODS_USED, _CLAUSE, used))
    if buyers.quantity:
        claims = Explanation(
            "measure.compensation",
            quantity=Quantity(buyers.quantity),
            price=Money(price),
            payable=Money(buyers.forgone),
        )
        steps.append(Measure(MeasureKind.COMPENSATION, _CLAUSE, claims, buyers.paid))
    if (cost := buyers.paid + buyers.forgone + value_of(own, price) - unpaid) > 0 and (account := shortage.account):
        parts = Explanation(
            "measure.damages",
            paid=Money(buyers.paid),
            not_received=Money(buyers.forgone),
            own_goods=Money(value_of(own, price)),
            not_paid=Money(unpaid),
        )
        steps += [
            posting(EntryKind.DAMAGES, account, collateral(account), OWN_FUNDS, cost, default.reference),
            Measure(MeasureKind.DAMAGES, _CLAUSE, parts, cost),
        ]
    return steps
