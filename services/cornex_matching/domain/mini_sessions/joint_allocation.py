"""Which client of a joint auction gets which winning lots (NAMEX 3.7.3). Prices are in steps."""

from bisect import bisect_right
from collections import Counter, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from cornex_core.exact import KOPECKS_PER_ROUBLE, rounded
from cornex_core.side import Side


@dataclass(frozen=True)
class BestOrder:
    """A winning order, to be shared among the clients. `lots` is the part that is filled."""

    order_id: int
    price: int
    lots: int


@dataclass(frozen=True)
class Allocation:
    """So many lots of one winning order go to this client."""

    client: str
    order_id: int
    lots: int


@dataclass(slots=True)
class _Undealt:
    """What is left of a winning order. Each of its lots is better than the auction's average by `advantage`."""

    order_id: int
    advantage: int
    lots: int


def client_volumes(shares: Mapping[str, int], traded_lots: int) -> dict[str, int]:
    """Pro rata and rounded down; the lots left go one each to the smallest shares, ties by code (NAMEX 3.7.3.2)."""
    offered_lots = sum(shares.values())
    volumes = {client: share * traded_lots // offered_lots for client, share in shares.items()}
    smallest_first = sorted(shares, key=lambda client: (shares[client], client))
    for client in smallest_first[: traded_lots - sum(volumes.values())]:
        volumes[client] += 1
    return volumes


def allocate(
    shares: Mapping[str, int], best_orders: Sequence[BestOrder], bidders_side: Side, step: Fraction
) -> list[Allocation]:
    """Deal the lots so that each client's average price stays near the auction's. One allocation a client and order."""
    traded_lots = sum(order.lots for order in best_orders)
    if len(shares) == 1 or not traded_lots:
        return [Allocation(client, order.order_id, order.lots) for client in shares for order in best_orders]

    # The auction's average is rounded to two decimals (3.7.3.3). It is a fraction of steps, so each order's advantage
    # over it is scaled by that fraction's denominator to stay whole.
    value = sum(order.price * order.lots for order in best_orders) * step
    average = Fraction(rounded(value / traded_lots * KOPECKS_PER_ROUBLE), KOPECKS_PER_ROUBLE) / step
    undealt = [
        _Undealt(order.order_id, (order.price * average.denominator - average.numerator) * bidders_side, order.lots)
        for order in best_orders
    ]

    # Two queues of lots, each nearest to the average first, then by number (3.7.3.4 to 3.7.3.6).
    undealt.sort(key=lambda order: (abs(order.advantage), order.order_id))
    equal_or_better = deque(order for order in undealt if order.advantage >= 0)
    worse = deque(order for order in undealt if order.advantage < 0)

    # The largest share is served first (3.7.3.7).
    volumes = client_volumes(shares, traded_lots)
    return [
        Allocation(client, order_id, lots)
        for client in sorted(shares, key=lambda client: (-shares[client], client))
        for order_id, lots in _deal(volumes[client], equal_or_better, worse).items()
    ]


def _deal(volume: int, equal_or_better: deque[_Undealt], worse: deque[_Undealt]) -> Counter[int]:
    """One client's lots, by order (NAMEX 3.7.3.8 to 3.7.3.12).

    A client whose own average is better than the auction's, and so has a `lead`, gets a worse lot next, and otherwise
    an equal or better one. An empty queue defers to the other.
    """
    dealt, lead = Counter[int](), 0
    while volume:
        if equal_or_better and worse:
            better_lots, worse_lots = _in_turn(lead, volume, equal_or_better[0], worse[0])
            draws = [(equal_or_better, better_lots), (worse, worse_lots)][:: -1 if lead > 0 else 1]
        else:
            only = equal_or_better or worse
            draws = [(only, min(volume, only[0].lots))]
        for queue, lots in draws:
            if lots:
                order = queue[0]
                dealt[order.order_id] += lots
                lead, volume, order.lots = lead + lots * order.advantage, volume - lots, order.lots - lots
                if not order.lots:
                    queue.popleft()
    return dealt


def _in_turn(lead: int, volume: int, better: _Undealt, worse: _Undealt) -> tuple[int, int]:
    """How many lots of each of two orders are dealt before a third is needed, without dealing them one by one.

    The lead moves towards the range above `worse.advantage` and up to `better.advantage`, and then stays in it. Of any
    number of lots, only one division between the two orders leaves it there.
    """

    def divided(lots: int) -> tuple[int, int]:
        in_range = (better.advantage - lead - lots * worse.advantage) // (better.advantage - worse.advantage)
        better_lots = min(max(in_range, 0), lots)
        return better_lots, lots - better_lots

    def needs_a_third(lots: int) -> bool:
        better_lots, worse_lots = divided(lots)
        return better_lots > better.lots or worse_lots > worse.lots

    most = min(volume, better.lots + worse.lots)
    return divided(bisect_right(range(most + 1), False, key=needs_a_third) - 1)
