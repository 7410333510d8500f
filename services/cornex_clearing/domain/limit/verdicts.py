"""The test that an order must pass against the Single Limit (NCC 11.5)."""

from collections.abc import Sequence
from contextlib import suppress
from enum import Enum, auto

from cornex_clearing.domain.legs import Leg
from cornex_clearing.domain.limit.changes import CommodityOrders
from cornex_clearing.domain.limit.orders import FuturesOrder, Immediacy, Order, check_cover
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_clearing.domain.trade_account import order_effect
from cornex_core.explanation import Explanation, Money
from cornex_core.refusal import Refusal, against_rules


class Verdict(Enum):
    """How an order passes.

    COVERED holds whatever becomes of the account's other orders. PASSES_NOW holds only for the account as it stands,
    so no other order of that account may go ahead of it. That keeps two orders from counting on the same relief.
    """

    COVERED = auto()
    PASSES_NOW = auto()


def judge(portfolio: Portfolio, order: Order, immediacy: Immediacy = Immediacy.MAY_REST) -> Verdict:
    """An order passes if the limit allows it open, or, for one that never rests, filled whole. Otherwise refuse it."""
    order.check_allowed(portfolio.account)
    with suppress(Refusal):
        order.check_cover(reserved := portfolio.after(order.reserved()))
        if reserved.limit >= 0:
            return Verdict.COVERED
    order.check_cover(opened := portfolio.after(*order.opened()))
    before, after = portfolio.limit, opened.limit
    if allows(before, after):
        return Verdict.PASSES_NOW
    if immediacy is not Immediacy.MAY_REST and passes_filled(portfolio, order, immediacy):
        return Verdict.PASSES_NOW
    advice = None
    if immediacy is Immediacy.MAY_REST and order.is_new and passes_filled(portfolio, order, Immediacy.IOC):
        advice = Explanation("limit.passes_as_ioc", limit_after_fill=Money(limit_once_filled(portfolio, order)))
    raise _over_limit(portfolio, before, after, advice)


def allows(before: int, after: int) -> bool:
    """The limit must not become negative, or, if it is, any lower."""
    return after >= 0 or after >= before


def passes_filled(portfolio: Portfolio, order: Order, immediacy: Immediacy) -> bool:
    """11.5 speaks of the contract that an order may make, so a member under a margin call can close at a fair price.

    It may lose no more than it has before market risk, or a failing member could give its margin away.
    """
    fill = order.filled()
    return (
        order.may_count_fill(portfolio, immediacy)
        and fill.loss <= max(0, portfolio.limit_before_market_risk)
        and allows(portfolio.limit, portfolio.limit_with(*fill.changes))
    )


def limit_once_filled(portfolio: Portfolio, order: Order) -> int:
    return portfolio.limit_with(*order.filled().changes)


def check_carries_future(portfolio: Portfolio, trade: FuturesOrder) -> None:
    """A contract that is made outside the books is tested as an open order on its terms."""
    _check_allows(portfolio, portfolio.after(*trade.opened()))


def check_carries_legs(portfolio: Portfolio, trade_account: str, legs: Sequence[Leg]) -> None:
    """The same for a forward."""
    effect = order_effect(legs, portfolio.market.commodity_of(legs[0].goods).price)
    check_cover(opened := portfolio.after(CommodityOrders(trade_account, effect)), trade_account, effect)
    _check_allows(portfolio, opened)


def _check_allows(portfolio: Portfolio, opened: Portfolio) -> None:
    if not allows(before := portfolio.limit, after := opened.limit):
        raise _over_limit(portfolio, before, after)


def _over_limit(portfolio: Portfolio, before: int, after: int, advice: Explanation | None = None) -> Refusal:
    return against_rules(
        "SINGLE_LIMIT.order",
        "NCC 11.5",
        account=portfolio.account.code,
        limit_before=Money(before),
        limit_after=Money(after),
        shortfall=Money(-after),
        advice=advice,
    )
