"""Keeps proposals in step with the passing days, and with the registry's calendar, Specification and admissions."""

from dataclasses import dataclass
from datetime import datetime

from cornex.api.registry.v1.events_pb2 import CommodityChanged, MemberChanged
from cornex.api.registry.v1.registry_pb2 import ADMISSION_AUCTION_CLIENT
from cornex_auctions.domain.proposals.open_proposals import ALL, Group
from cornex_auctions.domain.proposals.standing import new_days_off
from cornex_auctions.proposals.auction_directory import AuctionDirectory
from cornex_auctions.proposals.list_revisions import Cause, ListRevisions
from cornex_core.business_calendar import BusinessCalendar
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


@dataclass
class KnownDays:
    """The business days that the proposals were last laid on. The directory takes a change before they do."""

    calendar: BusinessCalendar
    has_listed: bool = False


class ProposalUpkeep:
    def __init__(self, directory: AuctionDirectory, revisions: ListRevisions, known_days: Kept[KnownDays]) -> None:
        self._directory = directory
        self._revisions = revisions
        self._known_days = known_days

    def list_due(self, tx: Transaction, _: str) -> None:
        known = self._known_days.state
        self._revisions.begin(tx, Cause.LISTING if known.has_listed else Cause.FIRST_LISTING, ALL)
        known.has_listed = True

    def calendar_changed(self, tx: Transaction, _: object, at: datetime) -> None:
        """Any day can move the time of a listing, or a year's break, so all proposals are looked at."""
        known = self._known_days.state
        before, known.calendar = known.calendar, self._directory.calendar().schedule.calendar
        self._revisions.begin(tx, Cause.CALENDAR, ALL, at, new_days_off(before, known.calendar))

    def commodity_changed(self, tx: Transaction, event: CommodityChanged, at: datetime) -> None:
        self._revisions.begin(tx, Cause.SPECIFICATION, Group("commodity", event.commodity.code), at)

    def member_changed(self, tx: Transaction, event: MemberChanged, at: datetime) -> None:
        if ADMISSION_AUCTION_CLIENT not in event.member.admissions:
            self._revisions.begin(tx, Cause.CLIENT_LEFT, Group("client", event.member.code), at)
