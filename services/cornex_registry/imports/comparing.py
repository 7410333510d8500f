"""What the registry's imports share. Each row is compared with the present record, so a repeat changes nothing."""

from typing import NamedTuple

from google.protobuf.message import Message

from cornex_core.exposures import Exposures
from cornex_reference.directory import Directory
from cornex_registry.records.announcer import Announcer
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import Codes, Import, Row
from cornex_runtime.wire import by_value

RISK_RATES = ("risk_rate_1", "risk_rate_2", "risk_rate_3")
CONCENTRATION_LIMITS = ("concentration_limit_1", "concentration_limit_2")


class Confirmation(NamedTuple):
    """Whether an import accepts unusual values, and what members hold, to say what one would cost if it does not."""

    confirmed: bool
    exposures: Exposures


class RegistryImport(Import[Row]):
    """The base of the registry's imports, which apply a row by announcing its events."""

    def __init__(self, tx: Transaction, directory: Directory, announce: Announcer) -> None:
        super().__init__(tx)
        self._directory = directory
        self._announce = announce
        self._commodity_codes = Codes(directory.commodities)
        self._events: list[Message] = []

    def _note(self, event: Message, record: Message, present: Message | None) -> bool:
        """Plan the event that announces a record, unless that says what the present one does."""
        if is_news := present is None or by_value(record) != by_value(present):
            self._events.append(event)
        return is_news

    def apply(self) -> None:
        for event in self._events:
            self._announce(self._tx, event)
