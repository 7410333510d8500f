"""The futures' trading days, as matching has told them."""

from datetime import date

from cornex_core.refusal_text import against_rules
from cornex_core.text import parse_date
from cornex_marketmakers.store import opened_day
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


class TradingDays:
    """All days before `coming` are over. `opened` is the last day whose books have opened."""

    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def load(self, tx: Transaction) -> None:
        days = {row.market: row.trading_day for row in tx.rows(opened_day.select())}
        self.opened: date | None = days.get("futures")
        self.coming: date = days.get("coming", date.min)

    def note(self, tx: Transaction, day: date, is_open: bool) -> bool:
        """Returns whether the day opens with this."""
        if day != self.coming:
            self.coming = day
            tx.put(opened_day, market="coming", trading_day=day)
        if not is_open or day == self.opened:
            return False
        self.opened = day
        tx.put(opened_day, market="futures", trading_day=day)
        return True

    def unopened(self, tx: Transaction, asked: str, name: str) -> date:
        """Orders lapse every evening, so from a day that has not opened a maker's whole quote will be known."""
        schedule = self._directory.schedule
        earliest = schedule.phase_at(tx.now).trading_day
        if self.opened:
            earliest = max(earliest, schedule.calendar.shift(self.opened, 1))
        day = parse_date(asked, name) if asked else earliest
        if day < earliest:
            message = f"Trading for {day} has begun or is over; the earliest {name} is {earliest}."
            raise against_rules("DAY_HAS_BEGUN", message)
        return day
