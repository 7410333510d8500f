"""The clearing house turns a defaulter's collateral into roubles, by buying it (NCC 16.6.1, 16.15)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from math import ceil

from cornex_clearing.domain.defaults.default import Default, Measure, MeasureKind
from cornex_clearing.domain.defaults.steps import Step, TakeGoods
from cornex_clearing.domain.ledger import OWN_FUNDS, Concerned, EntryKind, collateral, posting
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_core.commodities import THOUSANDTHS, CommodityTerms, value_of
from cornex_core.exact import rounded
from cornex_core.explanation import Explanation, Money, Quantity


@dataclass(frozen=True, slots=True)
class HeldCurrency:
    """Foreign currency that an account holds and that could be sold. `rate` is the official one, in roubles."""

    currency: str
    cents: int
    rate: Decimal


@dataclass(frozen=True, slots=True)
class SpareGoods:
    """Goods that a Trade Account has or receives, and that no secured contract needs, with their settlement price."""

    trade_account: str
    sub_account: str
    goods: str
    quantity: int
    terms: CommodityTerms
    price: int

    @property
    def lots(self) -> int:
        return self.quantity // self.terms.lot


@dataclass(frozen=True, slots=True)
class Assets:
    """What a settlement account could raise roubles from, in the order in which it is used."""

    account: Concerned
    currencies: tuple[HeldCurrency, ...] = ()
    goods: tuple[SpareGoods, ...] = ()


def assets_of(portfolio: Portfolio, official_rates: Mapping[str, Decimal]) -> Assets:
    """Currencies in order of code, and the goods that are spare today in order of Trade Account and code."""
    currencies = (
        HeldCurrency(code, cents, official_rates[code]) for code, cents in sorted(portfolio.currencies.items())
    )
    goods = (
        SpareGoods(place.code, place.sub_account, code, free, *portfolio.market.commodity_of(code))
        for place, code, free in portfolio.spare_goods(portfolio.today)
    )
    return Assets(portfolio.account, tuple(currencies), tuple(goods))


@dataclass(slots=True)
class Proceeds:
    """The steps of a sale, and the roubles that they bring."""

    steps: list[Step] = field(default_factory=list)
    raised: int = 0


def sell_currency(default: Default, assets: Assets, wanted: int) -> Proceeds:
    """No more than raises the sum, at the official rate, which is above the least that 16.6.1 allows."""
    sale, account = Proceeds(), assets.account
    for held in assets.currencies:
        code, rate = held.currency, Fraction(held.rate)
        if (cents := min(held.cents, ceil((wanted - sale.raised) / rate))) > 0:
            roubles, kind = rounded(cents * rate), EntryKind.CURRENCY_SALE
            sold = Explanation(
                "measure.currency_sold", amount=Money(cents, code), currency=code, account=account.code, rate=held.rate
            )
            sale.steps += [
                posting(kind, account, collateral(account, code), OWN_FUNDS.in_asset(code), cents, default.reference),
                posting(kind, account, OWN_FUNDS, collateral(account), roubles, default.reference),
                Measure(MeasureKind.CURRENCY_SOLD, "NCC 16.6.1", sold, roubles),
            ]
            sale.raised += roubles
    return sale


def take_goods(default: Default, assets: Assets, wanted: int) -> Proceeds:
    """No more than raises the sum, at the bottom of the price range, since no member has bought them."""
    sale, account = Proceeds(), assets.account
    for spare in assets.goods:
        price = spare.terms.price_limits(spare.price)[0] * spare.terms.tick
        if (quantity := min(spare.quantity, ceil(Fraction((wanted - sale.raised) * THOUSANDTHS, price)))) > 0:
            roubles = value_of(quantity, price)
            taken = Explanation(
                "measure.goods_taken",
                quantity=Quantity(quantity),
                goods=spare.goods,
                trade_account=spare.trade_account,
                price=Money(price),
            )
            sale.steps += [
                TakeGoods(spare.sub_account, spare.goods, quantity),
                posting(EntryKind.GOODS_SALE, account, OWN_FUNDS, collateral(account), roubles, default.reference),
                Measure(MeasureKind.GOODS_TAKEN, "NCC 16.15", taken, roubles),
            ]
            sale.raised += roubles
    return sale
