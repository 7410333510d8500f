"""The price that its order book gives a future or a forward (clauses 7 to 10). Prices are in ticks."""

from dataclasses import dataclass

from cornex_core.exact import divide_rounded
from cornex_core.futures import FuturesContract
from cornex_core.timetable import Period


@dataclass(frozen=True)
class PriceInputs:
    """What one contract's price is worked out from at the end of a period.

    `last_trade` is the trading day's last trade in the book, and the best orders are those at the period's end.
    """

    period: Period
    previous: int
    previous_evening: int
    last_trade: int | None = None
    traded_in_period: bool = False
    best_bid: int | None = None
    best_ask: int | None = None
    max_move: int | None = None


def max_move(contract: FuturesContract, previous: int) -> int | None:
    """Index x range x |previous price|, rounded down to a tick, if the contract has an index (9.3)."""
    if contract.deviation_index is None:
        return None
    return int(contract.deviation_index * contract.price_range * contract.risk_price(previous))


def settlement_price(inputs: PriceInputs) -> tuple[int, str]:
    """The price, and the clause that gave it."""
    clause = "7" if inputs.period is Period.INTRADAY else "8"
    if inputs.last_trade is None:
        price, paragraph = _without_trades(inputs)
        return price, f"{clause}.2.{paragraph}"
    price = _order_beyond(inputs, inputs.last_trade)
    by_order = price != inputs.last_trade
    if not inputs.traded_in_period:
        return price, f"{clause}.1.2" if by_order else f"{clause}.1.1"
    if inputs.max_move is not None and abs(price - inputs.previous) > inputs.max_move:
        return inputs.previous + (inputs.max_move if price > inputs.previous else -inputs.max_move), "9.3"
    return price, "9.2" if by_order else "9.1"


def corridor(main_price: int, main_previous: int, previous: int, width: int) -> tuple[int, int]:
    """A secondary contract stays this near to its main one's price plus their previous spread (10)."""
    middle = main_price + previous - main_previous
    return middle - width, middle + width


def _without_trades(inputs: PriceInputs) -> tuple[int, int]:
    """With no trade all day, the book is compared with the previous evening's price (7.2, 8.2)."""
    if inputs.best_bid is not None and inputs.best_ask is not None:
        return divide_rounded(inputs.best_bid + inputs.best_ask, 2), 2
    reference = inputs.previous if inputs.period is Period.INTRADAY else inputs.previous_evening
    price = _order_beyond(inputs, reference)
    return price, 3 if price == reference else 1


def _order_beyond(inputs: PriceInputs, price: int) -> int:
    """A bid above the price, or an ask below it, takes its place."""
    if inputs.best_bid is not None and inputs.best_bid > price:
        return inputs.best_bid
    if inputs.best_ask is not None and inputs.best_ask < price:
        return inputs.best_ask
    return price
