"""Buyers whose goods are missing get money in their place (NCC 16.9)."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_COMPENSATION
from cornex.api.clearing.v1.obligations_pb2 import ORIGIN_FORCED_SWAP, ORIGIN_TERMINATION
from cornex_clearing.accounts import Accounts
from cornex_clearing.deals import Deals
from cornex_clearing.domain.default_sums import compensation
from cornex_clearing.ledger import OWN_FUNDS, Ledger, collateral
from cornex_clearing.obligations import COLUMNS, Obligations
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.settlement_day.forwarding import Forwardings
from cornex_clearing.today import Today
from cornex_core.side import Side
from cornex_runtime.commit.transaction import Transaction


class Compensated(NamedTuple):
    """`forgone` is what the buyers would have paid, without VAT."""

    quantity: int
    paid: int
    forgone: int


@dataclass
class Purchases:
    """The day's purchases of some goods, the latest first. Each is read once, however often they are gone through."""

    goods: str
    _unread: Iterator[Any]
    _read: list[Any] = field(default_factory=list)
    terminated: Counter[int] = field(default_factory=Counter)

    def __iter__(self) -> Iterator[Any]:
        yield from self._read
        for row in self._unread:
            self._read.append(row)
            yield row


@dataclass
class Compensation:
    _today: Today
    _accounts: Accounts
    _ledger: Ledger
    _deals: Deals
    _obligations: Obligations
    _valuation: Valuation
    _forwardings: Forwardings

    def purchases(self, tx: Transaction, goods: str) -> Purchases:
        due = COLUMNS.goods == goods, COLUMNS.settlement_date <= self._today(), COLUMNS.origin != ORIGIN_TERMINATION
        bought = COLUMNS.side == int(Side.BUY), COLUMNS.member != ""
        # The goods of a forced swap are with the clearing house, so no seller's failure should touch it.
        in_turn = COLUMNS.origin != ORIGIN_FORCED_SWAP, COLUMNS.origin == ORIGIN_FORCED_SWAP
        return Purchases(goods, chain(*(self._obligations.latest_first(tx, *due, *bought, each) for each in in_turn)))

    def pay(self, tx: Transaction, purchases: Purchases, quantity: int) -> Compensated:
        """First the buyers that need the goods for no later contract. Never one that passes them on today."""
        goods, price, left = purchases.goods, self._deals.price_of(purchases.goods), quantity
        paid: Counter[str] = Counter()
        forgone, forwarding = 0, self._forwardings.members(tx)
        for spare_only in (True, False):
            room = self._claims(goods, spare_only) if left else {}
            for row in purchases if room else ():
                standing = row.quantity - purchases.terminated[row.obligation_id]
                if size := min(left, standing, room.get(row.trade_account, 0)):
                    value = self._obligations.terminate(tx, row, size).value
                    if row.member in forwarding:
                        self._forwardings.reduce(tx, row, size)
                    paid[row.account] += compensation(size, price, -value)
                    purchases.terminated[row.obligation_id] += size
                    left, forgone, room[row.trade_account] = (
                        left - size,
                        forgone + value,
                        room[row.trade_account] - size,
                    )
                    if not (left and any(room.values())):
                        break
        for code, amount in sorted(paid.items()):
            account, why = self._accounts.by_code[code], f"{goods} not delivered on {self._today()}"
            self._ledger.post(tx, ENTRY_KIND_COMPENSATION, account, OWN_FUNDS, collateral(account), amount, why)
        return Compensated(quantity - left, paid.total(), forgone)

    def _claims(self, goods: str, spare_only: bool) -> dict[str, int]:
        today, claims = self._today(), {}
        for code, trade_account in self._accounts.trade_accounts.items():
            if code and (claim := trade_account.due_by(today)[goods]) > 0:
                claims[code] = (
                    min(claim, self._valuation.unpromised(trade_account, goods, today)) if spare_only else claim
                )
        return {code: claim for code, claim in claims.items() if claim > 0}
