"""What orders that have passed a check hold of their limits, until matching closes that check."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cornex.api.clearing.v1.clearing_pb2 import CheckOrdersRequest, OrderCheck
from cornex_clearing import store
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.changed_accounts import ChangedAccounts
from cornex_clearing.domain.limit.holds import Hold, reserve
from cornex_clearing.domain.limit.orders import Order
from cornex_clearing.risk.order_reader import OrderReader
from cornex_core.instrument import Market
from cornex_core.refusal import against_rules
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


class _Reservation(NamedTuple):
    """What the orders of one check hold of their limits.

    `record` is the check as stored, with only the orders that passed. Most are moves, which need no hold.

    Once it has been read from its record, each order has a hold, and `by_asset` has the orders with their places.
    """

    record: bytes
    holds: list[Hold]
    by_asset: Mapping[tuple[Market, str], Sequence[tuple[int, OrderCheck]]] | None = None


@dataclass(slots=True)
class _Checks:
    """How far matching's pre-trade checks have got.

    By shard of matching: the last check that it has closed, and its open ones by their numbers.
    """

    closed_through: dict[int, int]
    open: dict[tuple[int, int], _Reservation]


class Reservations:
    """Holds a part of the limit for each order that has passed a check, until matching closes that check.

    Its state is built whole from the rows, at a start and after a rollback.
    """

    def __init__(
        self,
        keep: Callable[[Callable[[Transaction], _Checks]], Kept[_Checks]],
        accounts: AccountRegister,
        reader: OrderReader,
        changed: ChangedAccounts,
    ) -> None:
        self._accounts, self._reader, self._changed = accounts, reader, changed
        self._kept = keep(self._load)

    def check_is_new(self, shard: int, check_id: int) -> None:
        checks = self._kept.state
        if check_id <= checks.closed_through.get(shard, 0) or (shard, check_id) in checks.open:
            raise against_rules("CHECK_CLOSED", check_id=check_id)

    def hold(self, account: Account, order: Order) -> Hold:
        return reserve(account, order, self._changed.accounts.add)

    def keep(self, tx: Transaction, shard: int, check_id: int, passed: CheckOrdersRequest, holds: list[Hold]) -> None:
        record = passed.SerializeToString()
        self._kept.state.open[shard, check_id] = _Reservation(record, holds)
        tx.put(store.reservations, shard=shard, check_id=check_id, record=record)

    def close(self, tx: Transaction, shard: int, through_check_id: int) -> None:
        checks = self._kept.state
        through = checks.closed_through[shard] = max(checks.closed_through.get(shard, 0), through_check_id)
        tx.put(store.closed_checks, shard=shard, through_check_id=through)
        for key in [key for key in checks.open if key[0] == shard and key[1] <= through]:
            release(checks.open.pop(key).holds)
            tx.delete(store.reservations, *key)

    def reprice(self, market: Market, assets: Collection[str]) -> None:
        """For these futures or commodities. At new prices even a move may need a hold."""
        checks = self._kept.state
        for key, (record, holds, by_asset) in checks.open.items():
            if by_asset is None:
                release(holds)
                checks.open[key] = self._reserve(record)
                continue
            for place, check in (each for asset in assets for each in by_asset.get((market, asset), ())):
                holds[place].release()
                holds[place] = self._hold_checked(check)

    def _load(self, tx: Transaction) -> _Checks:
        return _Checks(
            {row.shard: row.through_check_id for row in tx.rows(store.closed_checks.select())},
            {(row.shard, row.check_id): self._reserve(row.record) for row in tx.rows(store.reservations.select())},
        )

    def _reserve(self, record: bytes) -> _Reservation:
        orders, by_asset = CheckOrdersRequest.FromString(record).orders, defaultdict(list)
        for place, check in enumerate(orders):
            by_asset[self._reader.asset_of(check)].append((place, check))
        return _Reservation(record, [self._hold_checked(each) for each in orders], by_asset)

    def _hold_checked(self, check: OrderCheck) -> Hold:
        return self.hold(self._accounts.by_code[check.account], self._reader.read(check, {}))


def release(holds: list[Hold]) -> None:
    for hold in holds:
        hold.release()
