"""The conditions of a balancing trade, which the operator enters where the book is too thin (NCC 16.3, 17.5)."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil

from cornex_clearing.domain.defaults.closing import is_barred
from cornex_clearing.domain.defaults.decisions import Circumstances
from cornex_clearing.domain.defaults.default import ClosingOrder, Default
from cornex_clearing.domain.ledger import Concerned
from cornex_core.commodities import value_of
from cornex_core.exact import check_count
from cornex_core.refusal import against_rules, invalid, unavailable


def order_to_balance(
    default: Default, planned: Sequence[ClosingOrder], asset: str, circumstances: Circumstances, awaits_matching: bool
) -> ClosingOrder:
    """The first planned order, or the first for `asset`. Nothing may be closed twice, nor against a decision."""
    if awaits_matching:
        raise unavailable("MATCHING_UNAVAILABLE.closing_orders")
    if circumstances.bars_contracts:
        raise against_rules("NOTHING_TO_CLOSE.today", "NCC 16.16", account=default.account)
    if not planned or is_barred(default, circumstances):
        raise against_rules("NOTHING_TO_CLOSE", default_id=default.default_id)
    if not (fitting := [order for order in planned if asset in ("", order.asset)]):
        assets = tuple(sorted({order.asset for order in planned}))
        raise invalid("BAD_ASSET.not_to_close", asset=asset, default_id=default.default_id, assets=assets)
    return fitting[0]


def check_same_shard(counterparty: str, is_here: bool, shard: int) -> None:
    """Both sides are booked in one commit."""
    if not is_here:
        raise against_rules("OTHER_SHARD.counterparty", counterparty=counterparty, shard=shard)


def check_other_member(default: Default, counterparty: Concerned) -> None:
    if counterparty.member == default.member:
        raise against_rules("OWN_ACCOUNT.defaulters", account=counterparty.code)


def lots_needed(order: ClosingOrder, lot: int, price: int, to_raise: int) -> int:
    """A sale to raise money takes the fewest lots that do so at this price, VAT included (17.5.2)."""
    if order.vat_rate is None:
        return order.lots
    a_lot = max(1, value_of(lot, price)) * (1 + order.vat_rate)
    return min(order.lots, ceil(Fraction(to_raise) / a_lot))


def lots_to_trade(asked: int | None, needed: int) -> int:
    """By default all that are needed, and never more."""
    return needed if asked is None else check_count(asked, "quantity", 1, needed, "BAD_QUANTITY")
