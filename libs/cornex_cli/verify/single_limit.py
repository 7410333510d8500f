"""Each Single Limit, worked out afresh from the registers, apart from clearing's own running sums."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

from cornex import models
from cornex_cli.verify.commodities import parts
from cornex_cli.verify.records import Records, compare, to_kopeck, totals


@dataclass
class Holding:
    """`dated` has, for each date, the net quantity and what open orders could add and take."""

    position: Decimal = Decimal(0)
    orders: Any = field(default_factory=Counter)
    order_loss: Decimal = Decimal(0)
    dated: dict[date, Any] = field(default_factory=lambda: defaultdict(Counter))

    def market_risk(self, price: Decimal, rates: Sequence[Decimal], limits: Sequence[Decimal | int]) -> Decimal:
        size = max(abs(self.position + self.orders["buy"]), abs(self.position - self.orders["sell"]))
        steps = [0, *(min(size, limit) for limit in limits), size]
        weighted = sum(rate * (steps[level + 1] - steps[level]) for level, rate in enumerate(rates))
        return to_kopeck(abs(price) * weighted, ROUND_CEILING)


def single_limits(records: Records) -> Iterator[str]:
    terms = [*_cash(records), *_futures(records), *_commodities(records)]
    return compare(
        "from scratch", totals(terms), "in clearing", {each.code: each.single_limit for each in records.accounts}
    )


def _cash(records: Records) -> Iterator[tuple[str, Decimal]]:
    for name, amount in records.balances.items():
        kind, account, *currency = name.split(":")
        if kind in ("collateral", "charges") and currency:
            terms = records.currencies[currency[0]]
            yield account, to_kopeck(amount * terms.rate * (1 - terms.haircut), ROUND_FLOOR)
        elif kind in ("collateral", "charges"):
            yield account, amount
    yield from ((each.account, each.amount) for each in records.obligations if each.status == "open" and each.member)


def _futures(records: Records) -> Iterator[tuple[str, Decimal]]:
    """Positions and marks have checks of their own."""
    holdings: dict[tuple[str, str], Holding] = defaultdict(Holding)
    for account, position in records.positions:
        holdings[account, position.contract].position += position.quantity
        yield account, position.mark
    for order in records.orders:
        if not order.trade_account:
            holding, code = holdings[order.account, order.contract], order.contract
            dearer = records.value(code, order.price) - records.value(code, records.prices[code])
            holding.orders[order.side] += order.open
            holding.order_loss += max(Decimal(0), dearer if order.side == "buy" else -dearer) * order.open
    for (account, code), holding in holdings.items():
        contract = records.contracts[code]
        value = records.value(code, max(abs(records.prices[code]), contract.risk_floor or Decimal(0)))
        yield (
            account,
            -holding.order_loss - holding.market_risk(value, contract.risk_rates, contract.concentration_limits),
        )


def _commodities(records: Records) -> Iterator[tuple[str, Decimal]]:
    holdings: dict[tuple[str, str], Holding] = defaultdict(Holding)
    for each in records.trade_accounts.values():
        member = records.clearing_members.get(each.member)
        for held in () if each.closed else records.sub_accounts[each.sub_account].holdings:
            if not (member and records.goods[held.goods].basis in member.excluded_bases):
                booked = records.balances.get(f"goods:{each.sub_account}:{held.goods}", 0)
                withheld = records.balances.get(f"withheld:{each.sub_account}:{held.goods}", 0)
                holdings[each.account, held.commodity].position += booked + held.in_transit + withheld - held.seized
    for owed in records.obligations:
        if owed.status == "open" and owed.member:
            holding = holdings[owed.account, records.goods[owed.goods].commodity]
            holding.position += owed.quantity
            holding.dated[owed.settlement_date]["net"] += owed.quantity
    exempt = {each.code for each in records.accounts if each.vat_exempt}
    for order in records.orders:
        if lot := records.lots.get(order.contract):
            _add_order(
                records,
                holdings[order.account, records.goods[lot.goods].commodity],
                order,
                lot,
                order.account in exempt,
            )
    for (account, commodity), holding in holdings.items():
        terms, price = records.terms[commodity], records.commodity_prices[commodity]
        yield account, to_kopeck(holding.position * price) - holding.order_loss
        yield account, -holding.market_risk(price, terms.risk_rates, terms.concentration_limits)
        for day, moves in holding.dated.items():
            days = max(0, (day - records.today).days)
            rate = [Decimal(0), *(each.rate for each in terms.interest_rates if each.from_days <= days)][-1]
            size = max(abs(moves["net"] + moves["in"]), abs(moves["net"] - moves["out"]))
            yield account, -to_kopeck(size * price * rate * days / 365, ROUND_CEILING)


def _add_order(
    records: Records, holding: Holding, order: models.Order, lot: models.DeliveryTerms, exempt: bool
) -> None:
    commodity = records.goods[lot.goods].commodity
    price, vat_class = records.commodity_prices[commodity], records.terms[commodity].vat_class
    bought = lot.quantity * order.open * (1 if order.side == "buy" else -1)
    cash = Decimal(0)
    for day, direction, part_price in parts(lot, order.price, price):
        quantity = bought * direction
        rate = [each.rate for each in records.vat_rates if each.vat_class == vat_class and each.effective_date <= day][
            -1
        ]
        value = to_kopeck(quantity * part_price)
        cash -= value if quantity < 0 and exempt else value + to_kopeck(value * rate)
        holding.dated[day]["in" if quantity > 0 else "out"] += abs(quantity)
    if not lot.second_date:
        holding.orders[order.side] += abs(bought)
        cash += to_kopeck(bought * price)
    holding.order_loss += max(Decimal(0), -cash)
