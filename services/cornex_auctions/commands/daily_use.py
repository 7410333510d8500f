"""Counts what each member has had stored today, against its quotas."""

from collections.abc import Mapping
from zoneinfo import ZoneInfo

from cornex_auctions.domain.quotas import Daily, check_daily
from cornex_runtime.commit.daily_counts import DailyCounts
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


class DailyUse:
    def __init__(self, counts: Kept[DailyCounts], zone: ZoneInfo) -> None:
        self._counts = counts
        self._zone = zone

    def check(self, tx: Transaction, member: str, amounts: Mapping[Daily, int]) -> None:
        today = tx.now.astimezone(self._zone).date()
        for what, more in amounts.items():
            check_daily(member, what, self._counts.state.today(what.name, member, today), more)

    def add(self, tx: Transaction, member: str, amounts: Mapping[Daily, int]) -> None:
        """Without a check, for what is never refused but leaves less room for the rest."""
        for what, more in amounts.items():
            self._counts.state.add(what.name, member, tx.now.astimezone(self._zone).date(), more)

    def take(self, tx: Transaction, member: str, amounts: Mapping[Daily, int]) -> None:
        """It is a change, so it must come after a command's other checks."""
        self.check(tx, member, amounts)
        self.add(tx, member, amounts)
