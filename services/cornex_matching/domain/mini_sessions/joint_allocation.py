"""Which client of a joint auction gets which winning lots (NAMEX 3.7.3). Prices are in steps."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, repeat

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
    advantage = {
        order.order_id: (order.price * average.denominator - average.numerator) * bidders_side for order in best_orders
    }

    # Two queues of lots, each nearest to the average first, then by number (3.7.3.4 to 3.7.3.6).
    nearest_first = sorted(best_orders, key=lambda order: (abs(advantage[order.order_id]), order.order_id))
    equal_or_better = _lots([order for order in nearest_first if advantage[order.order_id] >= 0])
    worse = _lots([order for order in nearest_first if advantage[order.order_id] < 0])

    # The largest share is served first (3.7.3.7). A client whose own average is better than the auction's gets a
    # worse lot next, and otherwise an equal or better one (3.7.3.8 to 3.7.3.12). An empty queue defers to the other.
    allocations = []
    volumes = client_volumes(shares, traded_lots)
    for client in sorted(shares, key=lambda client: (-shares[client], client)):
        dealt, lead = [], 0
        for _ in range(volumes[client]):
            wanted, other = (worse, equal_or_better) if lead > 0 else (equal_or_better, worse)
            if (order_id := next(wanted, None)) is None:
                order_id = next(other)
            dealt.append(order_id)
            lead += advantage[order_id]
        allocations += [Allocation(client, order_id, lots) for order_id, lots in Counter(dealt).items()]
    return allocations


def _lots(orders: Sequence[BestOrder]) -> Iterator[int]:
    """Each order's number, once for each of its lots."""
    return chain.from_iterable(repeat(order.order_id, order.lots) for order in orders)
