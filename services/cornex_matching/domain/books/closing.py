"""Closing trades: the clearing house trades in a defaulter's name, at the books' prices (NCC 16.1, 17.3).

They need no pre-trade check: each lowers the account's risk, and trades at once inside the price range or not at all.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from functools import partial
from math import ceil

from cornex_core.futures import MAX_ORDER_QUANTITY
from cornex_core.instrument import Instrument, Market
from cornex_core.side import Side
from cornex_matching.domain.books.commands import Place
from cornex_matching.domain.books.engine import Engine
from cornex_matching.domain.books.events import Result
from cornex_matching.domain.books.market_rules import MarketRules
from cornex_matching.domain.books.markets import Markets
from cornex_matching.domain.books.order import IOC, Account, ClearingTags, Order
from cornex_matching.domain.books.phase import Open


@dataclass(frozen=True)
class PositionToClose:
    """At most `lots` of a future, or of goods for one date. With a `vat_rate` it is a sale of goods to raise money."""

    market: Market
    asset: str
    side: Side
    lots: int
    trade_account: str = ""
    settlement_date: date | None = None
    vat_rate: Fraction | None = None


@dataclass(frozen=True)
class CloseOut:
    """One set of the clearing house's orders. Its sales of goods stop once they have raised `wanted_minor_units`."""

    default_id: int
    account: Account
    positions: Sequence[PositionToClose]
    expires_at: datetime
    wanted_minor_units: int = 0


def close_out(ordered: CloseOut, engine: Engine, markets: Markets, now: datetime) -> list[Result]:
    """Place an IOC order at the edge of the range in each open book that offers anything."""
    results, wanted, owner = [], Fraction(ordered.wanted_minor_units), ordered.account.owner
    for position in ordered.positions if now <= ordered.expires_at else ():
        rules, side, left = markets.rules[position.market], position.side, position.lots
        tags = ClearingTags(
            position.trade_account, secured=position.vat_rate is not None, default_id=ordered.default_id
        )
        for instrument in _open_books(rules, position, now):
            book, (lowest, highest) = engine.books[instrument.code], rules.price_limits(instrument.code)
            price, lots = highest if side is Side.BUY else lowest, min(left, MAX_ORDER_QUANTITY)
            if position.vat_rate is not None:
                bids, lot_value = book.within_reach(owner, Side.SELL, price), partial(rules.lot_value, instrument.code)
                lots, raised = _lots_to_raise(wanted, bids, lot_value, position.vat_rate, lots)
                wanted -= raised
            if lots and book.can_fill(owner, side, price, 1):
                result = engine.place(Place(ordered.account, instrument, side, IOC, price, lots, tags=tags), now)
                left -= result.report.filled
                results.append(result)
    return results


def _open_books(rules: MarketRules, position: PositionToClose, now: datetime) -> Iterator[Instrument]:
    books = rules.books_for(position.asset, position.settlement_date, rules.trading_day(now))
    return (each for each in books if isinstance(rules.phase(each.code, now), Open))


def _lots_to_raise(
    wanted: Fraction, bids: Iterable[Order], lot_value: Callable[[int], int], vat_rate: Fraction, most: int
) -> tuple[int, Fraction]:
    """The fewest lots whose price reaches the sum, or all that can be sold, and what they bring (NCC 17.5.2)."""
    lots, raised = 0, Fraction(0)
    for bid in bids:
        if raised >= wanted or lots == most:
            break
        each = max(1, lot_value(bid.price)) * (1 + vat_rate)
        sold = min(bid.open, most - lots, ceil((wanted - raised) / each))
        lots, raised = lots + sold, raised + sold * each
    return lots, raised
