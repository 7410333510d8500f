"""Keeps proposals in step with the registry's calendar, Specification and admissions."""

from dataclasses import dataclass
from datetime import datetime

from cornex.api.registry.v1.events_pb2 import CommodityChanged, MemberChanged
from cornex.api.registry.v1.registry_pb2 import ADMISSION_AUCTION_CLIENT
from cornex_auctions.domain.proposals.endings import without_client
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.standing import after_calendar_change
from cornex_auctions.proposals.auction_directory import AuctionDirectory
from cornex_auctions.proposals.consolidated_list import ConsolidatedList
from cornex_auctions.proposals.proposal_book import ProposalBook
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.explanation import Explanation
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


@dataclass
class KnownDays:
    """The business days that the proposals were last laid on. The directory takes a change before they do."""

    calendar: BusinessCalendar


class RegistryChanges:
    def __init__(
        self, directory: AuctionDirectory, book: ProposalBook, the_list: ConsolidatedList, known_days: Kept[KnownDays]
    ) -> None:
        self._directory = directory
        self._book = book
        self._list = the_list
        self._known_days = known_days

    def calendar_changed(self, tx: Transaction, _: object, at: datetime) -> None:
        calendar, known = self._directory.calendar(), self._known_days.state
        proposals = [after_calendar_change(Plan(each, calendar), known.calendar) for each in self._book.open()]
        known.calendar = calendar.schedule.calendar
        reason = Explanation("list_change.calendar")
        self._list.revise(tx, proposals, reason, after=calendar.date_of(at), with_notice=True)

    def commodity_changed(self, tx: Transaction, event: CommodityChanged, at: datetime) -> None:
        affected = [each for each in self._book.open() if each.terms.commodity == event.commodity.code]
        changed_on = self._directory.calendar().date_of(at)
        self._list.revise(tx, affected, Explanation("list_change.specification"), after=changed_on)

    def member_changed(self, tx: Transaction, event: MemberChanged, at: datetime) -> None:
        if ADMISSION_AUCTION_CLIENT in event.member.admissions:
            return
        calendar = self._directory.calendar()
        for proposal in self._book.open():
            if ending := without_client(Plan(proposal, calendar), event.member.code, at):
                self._list.end(tx, ending)
