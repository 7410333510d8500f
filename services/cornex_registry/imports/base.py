"""What the registry's imports share. Each row is compared with the present record, so a repeat changes nothing."""

from dataclasses import dataclass

from google.protobuf.message import Message

from cornex_reference.directory import Directory
from cornex_reference.old_exposures import Exposures
from cornex_registry.announcer import Announcer
from cornex_registry.commodity_market import CommodityMarket
from cornex_registry.contracts import Contracts
from cornex_registry.currencies import Currencies
from cornex_registry.lot_market import LotMarket
from cornex_registry.members import Members
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import Codes, Import, Row
from cornex_runtime.wire import by_value

RISK_RATES = ("risk_rate_1", "risk_rate_2", "risk_rate_3")
CONCENTRATION_LIMITS = ("concentration_limit_1", "concentration_limit_2")


@dataclass(frozen=True)
class Keepers:
    """The parts of the registry whose rules an import follows."""

    directory: Directory
    announce: Announcer
    members: Members
    contracts: Contracts
    commodities: CommodityMarket
    currencies: Currencies
    lots: LotMarket


class RegistryImport(Import[Row]):
    def __init__(self, tx: Transaction, keepers: Keepers) -> None:
        super().__init__(tx)
        self._keepers = keepers
        self._directory = keepers.directory
        self._commodity_codes = Codes(self._directory.commodities)
        self._events: list[Message] = []

    def _note(self, event: Message, record: Message, present: Message | None) -> bool:
        """Plan the event that announces a record, unless that says what the present one does."""
        if is_news := present is None or by_value(record) != by_value(present):
            self._events.append(event)
        return is_news

    def apply(self) -> None:
        for event in self._events:
            self._keepers.announce(self._tx, event)


class ValueImport(RegistryImport[Row]):
    """An import that changes figures, and refuses a row with an unusual one unless it is `confirmed`."""

    def __init__(self, tx: Transaction, keepers: Keepers, exposures: Exposures, confirmed: bool) -> None:
        super().__init__(tx, keepers)
        self._exposures = exposures
        self._confirmed = confirmed
