"""What has to be traded in a defaulter's name, for each kind of default (NCC 16.3, 17.5, 17.9, Supplement 1.2)."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import assert_never

from cornex_clearing.domain.deals import DealingDay
from cornex_clearing.domain.defaults.close_out import ClosingTerms, all_futures, close_out
from cornex_clearing.domain.defaults.closing import sale_date
from cornex_clearing.domain.defaults.decisions import Circumstances
from cornex_clearing.domain.defaults.default import ClosingOrder, Default, DefaultKind, Delivery
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_core.side import Side


@dataclass(frozen=True, slots=True)
class AccountToClose:
    """A defaulter's account, with what is needed to work out its closing orders.

    `to_raise` is what a sale of goods must bring. It `is_accelerated` while all its futures are being closed.
    """

    portfolio: Portfolio
    terms: ClosingTerms
    to_raise: int = 0
    is_accelerated: bool = False

    def close_out(self) -> tuple[ClosingOrder, ...]:
        return close_out(self.portfolio, self.terms, futures_are_closing=self.is_accelerated)

    def needs_close_out(self, newly_missed: bool, circumstances: Circumstances) -> bool:
        """Each missed call is a default. On later days it is a new one only if something can be closed."""
        return newly_missed or (not circumstances.bars_contracts and bool(self.close_out()))

    def outlasts_closing(self, default: Default) -> bool:
        """A failed payment that is still not made up stays active for the day's settlement."""
        return default.kind is DefaultKind.PAYMENT and self.to_raise > 0

    def orders_for(self, default: Default) -> tuple[ClosingOrder, ...]:
        """Empty once the default is cured, or nothing is left to trade."""
        match default.kind:
            case DefaultKind.MARGIN_CALL:
                return self.close_out()
            case DefaultKind.ACCELERATION:
                return all_futures(self.portfolio)
            case DefaultKind.PAYMENT:
                return tuple(_sales(self.portfolio, self.terms.day)) if self.to_raise > 0 else ()
            case DefaultKind.DELIVERY:
                return _buy_in_left(self.portfolio, default)
        assert_never(default.kind)


def _sales(portfolio: Portfolio, day: DealingDay) -> Iterator[ClosingOrder]:
    """Whole lots of all the goods that the account can spare, for the third settlement day (17.5.2, 17.5.5)."""
    settles_on = sale_date(day.today, day.calendar)
    for trade_account, goods, free in portfolio.spare_goods(settles_on):
        if lots := free // day.market.commodity_of(goods).terms.lot:
            vat_rate = Fraction(0) if portfolio.account.vat_exempt else day.vat_rate(goods, settles_on)
            yield ClosingOrder(goods, Side.SELL, lots, Delivery(trade_account.code, settles_on), vat_rate)


def _buy_in_left(portfolio: Portfolio, default: Default) -> tuple[ClosingOrder, ...]:
    """The orders of a buy-in still to be traded: none once the sale is covered, by trades or by goods (16.4)."""
    assert default.sale
    delivery = default.sale.delivery
    is_short = portfolio.cover(delivery.trade_account, default.sale.goods, delivery.settles_on) < 0
    return tuple(order for order in default.orders if order.lots > 0 and is_short)
