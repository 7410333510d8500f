"""All the parts of clearing, each built after those that it uses."""

from functools import cached_property
from typing import TypeVar

from cornex_clearing.parts_defaults import DefaultsParts
from cornex_clearing.parts_money import MoneyParts
from cornex_clearing.parts_risk import RiskParts
from cornex_core.venue import Venue
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Service

T = TypeVar("T")


class ClearingHouse(RiskParts, MoneyParts, DefaultsParts):
    """TRANSITIONAL: each part is built when first asked for, so it loads after the parts that it uses."""

    def __init__(self, service: Service, directory: Directory, venue: Venue, shard: int) -> None:
        self.service, self.directory, self.venue, self.rules, self.shard = (
            service,
            directory,
            venue,
            venue.clearing,
            shard,
        )
        for group in (RiskParts, MoneyParts, DefaultsParts):
            for name, member in vars(group).items():
                if isinstance(member, cached_property):
                    getattr(self, name)

    def loaded(self, part: T) -> T:
        """For a part that does not use `service.keep` yet."""
        if hasattr(part, "load"):
            self.service.loaders.append(part.load)
        return part

    def follow_calendar(self, tx: Transaction) -> None:
        """Moves each stored date that the calendar has outdated. Other deadlines are counted when needed."""
        calendar, today = self.directory.schedule.calendar, self.today()
        self.forwardings.follow_contracts(tx, self.obligations.follow_calendar(tx, calendar, today))
        self.defaults.follow_calendar(tx, calendar)
        self.seizures.follow_calendar(tx)
        self.members.follow_calendar(tx, today)

    def review(self, tx: Transaction) -> None:
        """After anything that may have met a margin call, paid a Debt or cured a default."""
        self.pool.note_repayments(tx)
        self.withholding.release_paid(tx)
        self.defaults.review(tx)
        self.margin_calls.review(tx)
        self.members.restore(tx, self.today())
        self.closings.review(tx)
