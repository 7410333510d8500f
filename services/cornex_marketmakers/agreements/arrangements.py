"""What has been arranged with the makers, as one value: for the writer as it stands, and for reads as committed."""

from typing import NamedTuple

from cornex_marketmakers.domain.agreements import Agreements
from cornex_marketmakers.domain.editions import Programmes
from cornex_marketmakers.domain.trading_days import TradingDays
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


class Arrangements(NamedTuple):
    """The trading days, programmes and agreements, from which makers' duties follow.

    Each part is replaced whole when it changes, so any thread may hold one.
    """

    days: TradingDays
    programmes: Programmes
    agreements: Agreements


class KeptArrangements:
    """Holds the arrangements, as they stand and as committed.

    `current` is for the writer. It is also a read model, whose `committed` belongs to the event loop.
    """

    def __init__(self, days: Kept[TradingDays], programmes: Kept[Programmes], agreements: Kept[Agreements]) -> None:
        self._days = days
        self._programmes = programmes
        self._agreements = agreements
        self.committed = Arrangements(TradingDays(), Programmes(), Agreements())

    @property
    def current(self) -> Arrangements:
        return Arrangements(self._days.state, self._programmes.state, self._agreements.state)

    def take_changes(self, tx: Transaction, whole: bool) -> Arrangements:
        return self.current

    def apply(self, changes: Arrangements, sequence: int) -> None:
        self.committed = changes
