"""What the rules of mini sessions are told about the world outside them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from typing import Protocol

from cornex_core.auction_terms import Extract
from cornex_core.timetable import Schedule
from cornex_matching.domain.mini_sessions.records import MiniSession


class MiniSessionMembership(Protocol):
    """Who the registry lets hold auctions, as a client, and bid in them, as a participant."""

    def is_client(self, member: str) -> bool: ...

    def check_client(self, member: str) -> None: ...

    def check_participant(self, member: str) -> None: ...


class Archive(Protocol):
    """What is on record, but is too seldom needed to be kept at hand."""

    def closed_session(self, auction_id: int) -> MiniSession | None:
        """Without its orders, which no rule needs once a session can never trade again."""

    def extracts(self, proposal_id: int) -> Mapping[str, Extract]:
        """The register extract under which each client of a proposal sells carbon or quota units."""

    def units_sold(self, extract: Extract) -> Fraction:
        """By the agreements that were made here, and that stand."""


@dataclass(frozen=True, slots=True)
class MiniSessionContext:
    """The time, the registry's data, past records and the next numbers, as a rule of mini sessions needs them.

    `actual_time` is later than `now` only for a timer that fires late.

    `was_down_at` tells whether the trading system was out of service at a moment that has passed, however briefly.
    `was_down_since` tells whether it was out from then on for longer than a takeover by a standby may take.
    """

    now: datetime
    actual_time: datetime
    was_down_at: Callable[[datetime], bool]
    was_down_since: Callable[[datetime], bool]
    schedule: Schedule
    membership: MiniSessionMembership
    archive: Archive
    next_order_id: Callable[[], int]
    next_agreement_id: Callable[[], int]

    def day_of(self, session: MiniSession) -> date:
        return self.schedule.date_of(session.terms.starts_at)
