"""Each member's running sums, in memory and in their table."""

from dataclasses import fields
from operator import attrgetter
from typing import Any

from sqlalchemy import Row

from cornex_fees.domain.balances import RunningSums
from cornex_fees.store import running_sums
from cornex_runtime.commit.transaction import Transaction

_NAMES = [each.name for each in fields(RunningSums)]
_values_of = attrgetter(*_NAMES)


def sums_from(row: Row[Any]) -> RunningSums:
    """An outer join gives empty columns for a member that has none."""
    return RunningSums(*(value or 0 for value in _values_of(row)))


class MemberSums:
    """State for `service.keep`. Every trade changes sums, so their rows are made once, as a commit ends."""

    def __init__(self, tx: Transaction) -> None:
        self._tx = tx
        self._by_member = {row.member: sums_from(row) for row in tx.rows(running_sums.select())}
        self._changed: set[str] = set()
        tx.before_commit.append(self._store)

    def to_change(self, member: str) -> RunningSums:
        self._tx.change_count += 1
        self._changed.add(member)
        return self._by_member.get(member) or self._by_member.setdefault(member, RunningSums())

    def awaits_invoice(self, member: str) -> bool:
        return member in self._by_member and self._by_member[member].waiting > 0

    def awaiting_invoice(self) -> list[str]:
        """The members with a charge that is on no invoice yet, in order of code."""
        return sorted(member for member, sums in self._by_member.items() if sums.waiting)

    def _store(self) -> None:
        for member in self._changed:
            row = dict(zip(_NAMES, _values_of(self._by_member[member]), strict=True), member=member)
            self._tx.put_row(running_sums, member, row)
        self._changed.clear()
