"""What the registry's imports share. Each row is compared with the present record, so a repeat changes nothing."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime
from functools import partial
from typing import Any, NamedTuple

from google.protobuf.message import Message
from sqlalchemy import Select

from cornex_core.exposures import Exposures
from cornex_reference.directory import Directory
from cornex_registry.commodity_market.keeper import CommodityMarketKeeper
from cornex_registry.currencies.keeper import CurrencyKeeper
from cornex_registry.futures.keeper import FutureKeeper
from cornex_registry.lot_market.keeper import LotMarketKeeper
from cornex_registry.members.keeper import MemberKeeper
from cornex_registry.records.announcer import Announcer
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import Codes, Row, RowChecks
from cornex_runtime.wire import by_value

RISK_RATES = ("risk_rate_1", "risk_rate_2", "risk_rate_3")
CONCENTRATION_LIMITS = ("concentration_limit_1", "concentration_limit_2")

Change = Callable[[Transaction], object]


class Keepers(NamedTuple):
    """An import checks its rows through the keepers that serve the same change by a single call."""

    directory: Directory
    announce: Announcer
    members: MemberKeeper
    futures: FutureKeeper
    market: CommodityMarketKeeper
    currencies: CurrencyKeeper
    lots: LotMarketKeeper


class Grounds(NamedTuple):
    """What rows are checked against, beside the directory.

    `stored` has the rows that the import's own query found. The `exposures` say what an unusual value would cost.
    """

    now: datetime
    stored: Sequence[Any]
    exposures: Exposures


class RegistryImport(RowChecks[Row]):
    """The base of the registry's imports. Their checks only read the directory, so any thread may run them."""

    def __init__(self, keepers: Keepers, request: Any, grounds: Grounds) -> None:
        super().__init__()
        self._keepers = keepers
        self._directory = keepers.directory
        self._request = request
        self._grounds = grounds
        self._commodity_codes = Codes(keepers.directory.commodities)
        self._events: list[Message] = []

    @classmethod
    def query(cls, request: Any, trading_day: date) -> Select[Any] | None:
        """For an import whose checks need rows that the directory lacks."""
        return None

    def changes(self) -> Iterator[Change]:
        """What the writer must do for the rows that were checked, in order."""
        return (partial(self._keepers.announce, event=event) for event in self._events)

    def _note(self, event: Message, record: Message, present: Message | None) -> bool:
        """Plan the event that announces a record, unless that says what the present one does."""
        if is_news := present is None or by_value(record) != by_value(present):
            self._events.append(event)
        return is_news
