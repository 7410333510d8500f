"""Revises many proposals for one cause, in slices, with the same outcome as if it were done at once.

The proposals are revised in order of number, and their entries are set aside. Each day's list then gets one version.
Whatever wants a proposal between two slices first has that one brought up to date, in a version of its own.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, datetime
from enum import Enum
from functools import partial
from typing import ClassVar

from google.protobuf.message import Message
from sqlalchemy import ColumnElement, func, select

from cornex.api.auctions.v1.auctions_pb2 import Auction
from cornex_auctions.commands.backlog import Area, Backlog, Chore, Step
from cornex_auctions.domain.proposals.calendar import AuctionCalendar
from cornex_auctions.domain.proposals.endings import without_client
from cornex_auctions.domain.proposals.listing import Revision, is_due
from cornex_auctions.domain.proposals.open_proposals import Group, groups_of
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_auctions.domain.proposals.standing import after_calendar_change
from cornex_auctions.domain.proposals.units import with_units_sold
from cornex_auctions.proposals.auction_directory import AuctionDirectory
from cornex_auctions.proposals.consolidated_list import LISTED, ConsolidatedList, publish
from cornex_auctions.proposals.proposal_book import ProposalBook
from cornex_auctions.proposals.sales_records import sales_under
from cornex_auctions.store import unpublished_entries
from cornex_core.auction_failures import Failure
from cornex_core.explanation import Explanation
from cornex_core.refusal import Refusal
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Outcome

_PROPOSALS_A_STEP = 500
_STEP_MICROSECONDS = 5_000
_PASS_MICROSECONDS = 2
_PROPOSAL_MICROSECONDS = 300
_ENTRY_MICROSECONDS = 150


class Cause(Enum):
    """The values are stored."""

    # The time for a day's list has come. Only proposals that are due can change.
    LISTING = "listing"
    # The same, for the first time since a start, at which the venue's settings may have changed.
    FIRST_LISTING = "first listing"
    CALENDAR = "calendar"
    SPECIFICATION = "specification"
    CLIENT_LEFT = "client left"
    UNITS_SOLD = "units sold"
    UNITS_FREED = "units freed"


_RECOUNTS = (Cause.UNITS_SOLD, Cause.UNITS_FREED)
_LISTINGS = (Cause.LISTING, Cause.FIRST_LISTING)
_OF_THE_REGISTRY = (Cause.CALENDAR, Cause.SPECIFICATION)
_WITH_NOTICE = (Cause.CALENDAR, *_RECOUNTS)
_REASONS = {
    Cause.CALENDAR: Explanation("list_change.calendar"),
    Cause.SPECIFICATION: Explanation("list_change.specification"),
    Cause.UNITS_SOLD: Failure.NOT_ENOUGH_UNITS.explanation,
    Cause.UNITS_FREED: Explanation("list_change.units_freed"),
}


@dataclass(frozen=True)
class ReviseProposals(Chore):
    """For the proposals of a `group` up to `last_id`. Those up to `done_id` are done, and those in `done_early`."""

    KIND: ClassVar[str] = "revise_proposals"
    AREA: ClassVar[Area] = Area.PROPOSALS

    cause: Cause
    group: Group
    last_id: int
    # When the registry made its change.
    caused_at: datetime | None = None
    newly_off: frozenset[date] = frozenset()
    done_id: int = 0
    done_early: frozenset[int] = frozenset()

    def awaits(self, proposal_id: int) -> bool:
        return self.done_id < proposal_id <= self.last_id and proposal_id not in self.done_early


class ListRevisions:
    def __init__(
        self, directory: AuctionDirectory, book: ProposalBook, the_list: ConsolidatedList, backlog: Backlog
    ) -> None:
        self._directory = directory
        self._book = book
        self._list = the_list
        self._backlog = backlog
        backlog.register(ReviseProposals, self._step)

    def begin(
        self,
        tx: Transaction,
        cause: Cause,
        group: Group,
        caused_at: datetime | None = None,
        newly_off: frozenset[date] = frozenset(),
    ) -> None:
        if last_id := self._book.open.last_number(group):
            self._backlog.add(tx, ReviseProposals(cause, group, last_id, caused_at, newly_off))

    def catch_up(self, tx: Transaction, proposal_id: int) -> None:
        """Do this proposal's part of all revisions that are under way. It comes before any other change to it."""
        for number, chore in self._backlog.waiting(ReviseProposals):
            proposal = self._book.open.get(proposal_id)
            if proposal_id <= chore.done_id:
                self._publish_set_aside(tx, chore, unpublished_entries.c.proposal_id == proposal_id)
            elif proposal and chore.awaits(proposal_id) and chore.group in groups_of(proposal):
                _publish(tx, chore, self._revise(tx, chore, proposal, self._directory.calendar()) or [])
                self._backlog.replace(tx, number, replace(chore, done_early=chore.done_early | {proposal_id}))

    def after_catching_up(self, tx: Transaction, proposal_id: int, command: Callable[[], Message]) -> Outcome:
        """The command's refusal is returned, so that it does not roll the catching up back."""
        self.catch_up(tx, proposal_id)
        changes = tx.change_count
        try:
            return command()
        except Refusal as refusal:
            if not refusal.final or tx.change_count != changes:
                raise
            return refusal

    def _step(self, tx: Transaction, chore: ReviseProposals) -> Step:
        if chore.done_id < chore.last_id:
            return self._revise_some(tx, chore)
        columns = unpublished_entries.c
        if not (day := tx.rows(select(func.min(columns.date)))[0][0]):
            return Step(_ENTRY_MICROSECONDS, None)
        count = self._publish_set_aside(tx, chore, columns.date == day)
        return Step(_PROPOSAL_MICROSECONDS + count * _ENTRY_MICROSECONDS, chore)

    def _revise_some(self, tx: Transaction, chore: ReviseProposals) -> Step:
        calendar, spent, done_id = self._directory.calendar(), 0, chore.last_id
        due_through = calendar.listed_through(tx.now)
        for proposal in self._book.open.following(chore.group, chore.done_id, _PROPOSALS_A_STEP):
            done_id, spent = min(proposal.proposal_id, chore.last_id), spent + _PASS_MICROSECONDS
            only_waits = chore.cause is Cause.LISTING and not is_due(proposal, calendar, due_through)
            if only_waits or not chore.awaits(proposal.proposal_id):
                continue
            size_bytes = self._book.open.size_bytes(proposal.proposal_id)
            if (entries := self._revise(tx, chore, proposal, calendar)) is not None or proposal.extracts:
                spent += _PROPOSAL_MICROSECONDS + size_bytes + len(entries or ()) * _ENTRY_MICROSECONDS
            for each in entries or ():
                found_by = {"proposal_id": each.proposal_id, "date": date.fromisoformat(each.date)}
                tx.put(unpublished_entries, auction_id=each.auction_id, record=each.SerializeToString(), **found_by)
            if spent >= _STEP_MICROSECONDS:
                break
        self._list.await_next_listing(tx, calendar)
        return Step(spent + _ENTRY_MICROSECONDS, replace(chore, done_id=done_id))

    def _revise(
        self, tx: Transaction, chore: ReviseProposals, proposal: Proposal, calendar: AuctionCalendar
    ) -> list[Auction] | None:
        """Returns the entries that are left to publish, or None if the cause does not touch the proposal."""
        if chore.cause is Cause.CLIENT_LEFT:
            if ending := without_client(Plan(proposal, calendar), chore.group.key, chore.caused_at or tx.now):
                self._list.end(tx, ending)
            return []
        if chore.cause in _LISTINGS and self._awaits_registry_change(proposal):
            return []
        if chore.cause is Cause.CALENDAR:
            proposal = after_calendar_change(Plan(proposal, calendar), chore.newly_off)
        elif chore.cause in _RECOUNTS:
            if not proposal.extracts or (recounted := with_units_sold(proposal, partial(sales_under, tx))) == proposal:
                return None
            proposal = recounted
        after = calendar.date_of(chore.caused_at) if chore.caused_at else None
        return self._list.store(tx, Plan(proposal, calendar), _revision(tx, chore), after)[1]

    def _awaits_registry_change(self, proposal: Proposal) -> bool:
        """A listing leaves it to that revision, which lists too, and which cancels with the right reason and notice."""
        return any(
            chore.cause in _OF_THE_REGISTRY
            and chore.awaits(proposal.proposal_id)
            and chore.group in groups_of(proposal)
            for _, chore in self._backlog.waiting(ReviseProposals)
        )

    def _publish_set_aside(self, tx: Transaction, chore: ReviseProposals, which: ColumnElement[bool]) -> int:
        """Only the oldest chore has begun, so all that is set aside is its own."""
        entries = tx.records(unpublished_entries, Auction, which)
        for each in entries:
            tx.delete(unpublished_entries, each.auction_id)
        _publish(tx, chore, sorted(entries, key=lambda entry: entry.proposal_id))
        return len(entries)


def _revision(tx: Transaction, chore: ReviseProposals) -> Revision:
    return Revision(_REASONS.get(chore.cause, LISTED), tx.now, tx.actual_time)


def _publish(tx: Transaction, chore: ReviseProposals, entries: list[Auction]) -> None:
    publish(tx, entries, _revision(tx, chore), with_notice=chore.cause in _WITH_NOTICE)
