"""A client's changes to its proposal: amendment and withdrawal (NAMEX 3.1.8 to 3.1.10)."""

from datetime import date
from typing import Any

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.registry.v1.registry_pb2 import ADMISSION_AUCTION_CLIENT
from cornex_auctions.domain.deadlines import Deadline
from cornex_auctions.domain.terms import price_grid
from cornex_auctions.proposals.checks import IMPROVEMENT, MAX_DATES, PROLONGATION, Checks, has_all_or_none, parse_dates
from cornex_auctions.proposals.consolidated_list import ConsolidatedList
from cornex_auctions.proposals.plan import ONE_DAY, Plan
from cornex_auctions.proposals.proposal_book import ProposalBook, clients_of
from cornex_auctions.proposals.standing import dates_text
from cornex_auctions.proposals.unit_sales import with_units_sold
from cornex_core.auction_limits import MAX_LOTS
from cornex_core.exact import check_count
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import parse_date, parse_time_of_day
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, set_fields, timestamp

MAX_PENDING_AMENDMENTS = 20
# What may change until the last business day (NAMEX 3.1.9). A joint auction's lots are its shares, and more units may
# need a newer extract. The opening price is among these unless the auction is in a series.
_LATE_FIELDS = {
    "lot_size",
    "lots",
    "shares",
    "documents",
    "price_step",
    "prolongation",
    "prolongation_increment_minutes",
    "prolongation_period_minutes",
    "improvement",
    "improvement_start_time",
    "improvement_end_time",
    "improvement_per_minute",
    "min_participants",
}
_TIMES_OF_DAY = {
    "start_time": "starts_at",
    "end_time": "ends_at",
    "improvement_start_time": "improvement_starts_at",
    "improvement_end_time": "improvement_ends_at",
}
_SWITCHES = {"prolongation": PROLONGATION, "improvement": IMPROVEMENT}


class Amendments:
    def __init__(
        self, directory: Directory, book: ProposalBook, checks: Checks, consolidated_list: ConsolidatedList
    ) -> None:
        self._directory = directory
        self._book = book
        self._checks = checks
        self._list = consolidated_list

    def withdraw(self, tx: Transaction, member: str, request: api.WithdrawProposalRequest) -> api.Proposal:
        proposal = self._book.find_own(tx, member, request.proposal_id)
        day, missed = self._first_date(
            tx, proposal, request.from_date, self._checks.late, "Withdrawals", "NAMEX 3.1.10"
        )
        reason = "Withdrawn by the client"
        ended = self._list.end(tx, proposal, day, api.PROPOSAL_STATUS_WITHDRAWN, reason, "A proposal was withdrawn")
        return changed(ended, warnings=[*missed, *ended.warnings])

    def amend(self, tx: Transaction, member: str, request: api.AmendProposalRequest) -> api.Proposal:
        proposal = self._book.find_own(tx, member, request.proposal_id)
        self._directory.check_admitted(member, ADMISSION_AUCTION_CLIENT)
        given = _changes(proposal, request)
        late_fields = _LATE_FIELDS if proposal.terms.series else _LATE_FIELDS | {"opening_price"}
        if early := [name for name in given if name not in late_fields]:
            rule = self._checks.early, f"Changes to {', '.join(early)}", "NAMEX 3.1.8"
        else:
            rule = self._checks.late, "Amendments", "NAMEX 3.1.9"
        day, missed = self._first_date(tx, proposal, request.from_date, *rule)

        today = self._directory.schedule.date_of(tx.now)
        new_dates = parse_dates(request.dates)
        amended, day = self._with_period(proposal, day, new_dates)
        if proposal.terms.series and "opening_price" in given:
            in_force = Plan(self._directory, proposal).priced_since(today).isoformat()
            kept = [each for each in proposal.series_restarts if in_force <= each < day.isoformat()]
            amended.series_restarts[:] = [*kept, day.isoformat()]
        amended = changed(amended, documents=self._checks.documents(tx.now, proposal, request.documents))
        amended = self._with_changes(with_units_sold(tx, amended), day, today, given)
        self._checks.units_at_one_time(amended, day)
        for new_date in new_dates:
            self._checks.new_date(tx.now, new_date, proposal.terms)
        if new_dates:
            self._checks.capacity(amended, day)
            amended.dates_amended_at.CopyFrom(timestamp(tx.now))
        restated_from = day if "opening_price" in given and not proposal.terms.series else date.max
        (amended,) = self._list.revise(tx, [amended], "A proposal was amended", price_restated_from=restated_from)
        return changed(amended, warnings=[*missed, *amended.warnings])

    def _first_date(
        self, tx: Transaction, proposal: api.Proposal, asked: str, deadline: Deadline, papers: str, clause: str
    ) -> tuple[date, list[str]]:
        """The date that a change applies from, and a warning if it is too late for earlier auctions."""
        schedule, plan = self._directory.schedule, Plan(self._directory, proposal)
        today = schedule.date_of(tx.now)
        earliest = parse_date(asked, "from date") if asked else today
        self._checks.within_reach(tx.now, earliest)
        if not (day := plan.next_date(earliest)):
            ended = f"; it holds none from {proposal.ended_from} on" if proposal.ended_from else ""
            message = f"Proposal {proposal.proposal_id} has no auction on or after {earliest}{ended}."
            raise against_rules("NO_AUCTIONS_LEFT", message)
        missed = []
        while not asked and tx.now > deadline.of(schedule, day) and (following := plan.next_date(day + ONE_DAY)):
            missed.append(day)
            earliest, day = day + ONE_DAY, following
        deadline.check(schedule, tx.now, day, papers, clause)
        if plan.is_series:
            # The days off before its next auction are covered too, in case one of them becomes a business day.
            day = max(earliest, today + ONE_DAY, plan.stated_dates[0])
        if not missed:
            return day, []
        return day, [f"{deadline.missed_text(schedule, missed[-1], papers)} Nothing changes on {dates_text(missed)}."]

    def _with_period(self, proposal: api.Proposal, day: date, new_dates: list[date]) -> tuple[api.Proposal, date]:
        """A copy in which a period of terms starts with the first auction to change, and that auction's date."""
        plan = Plan(self._directory, proposal)
        first, dates = new_dates[0] if new_dates else day, plan.stated_dates
        if new_dates:
            kept = [each for each in dates if each < day]
            if kept and first <= kept[-1]:
                raise invalid("BAD_DATE", f"The new date {first} must come after {kept[-1]}, which stays.")
            if proposal.ended_from and new_dates[-1].isoformat() >= proposal.ended_from:
                raise invalid(
                    "BAD_DATE", f"The proposal has been ended from {proposal.ended_from}; give earlier dates."
                )
            dates = kept + new_dates
            check_count(len(dates), "number of dates", 1, MAX_DATES + 1)
        periods = [
            *(each for each in plan.periods if plan.date_of(each) < min(day, first)),
            plan.moved_to(plan.terms_on(max(day, first)), first),
            *(each for each in plan.periods if plan.date_of(each) > max(day, first)),
        ]
        more_dates = [each.isoformat() for each in dates[1:]]
        lost = [each for each in proposal.lost_dates if not new_dates or each < day.isoformat()]
        amended = changed(proposal, terms=periods[0], later_terms=periods[1:], more_dates=more_dates, lost_dates=lost)
        return amended, first

    def _with_changes(self, proposal: api.Proposal, day: date, today: date, given: dict[str, Any]) -> api.Proposal:
        plan, periods = Plan(self._directory, proposal), []
        for terms in plan.periods:
            starts_on = plan.date_of(terms)
            if starts_on >= day:
                terms = self._changed_terms(terms, starts_on, given, plan.takes_result(starts_on))
                self._checks.terms(terms, proposal.client)
            periods.append(terms)
        past = [each for each in periods[1:] if plan.date_of(each) <= today]
        pending = periods[1 + len(past) :]
        # New documents replace the old for every auction still to come, not only for those that change.
        next_auction = plan.next_date(today + ONE_DAY) or day
        superseded = sum(plan.date_of(each) <= next_auction for each in periods[1:])
        for terms in periods[superseded:]:
            if "documents" in given or plan.date_of(terms) >= day:
                self._checks.units(proposal, terms)
        if len(pending) > MAX_PENDING_AMENDMENTS:
            message = f"Amendments are waiting for {MAX_PENDING_AMENDMENTS} different dates, which is the most."
            raise against_rules("TOO_MANY_CHANGES", message)
        return changed(proposal, terms=periods[0], later_terms=past[-1:] + pending, amended_from=day.isoformat())

    def _changed_terms(
        self, terms: api.AuctionTerms, day: date, given: dict[str, Any], takes_result: bool
    ) -> api.AuctionTerms:
        changes = {name: value for name, value in given.items() if name in api.AuctionTerms.DESCRIPTOR.fields_by_name}
        for name, field in _TIMES_OF_DAY.items():
            if name in given:
                time_of_day = parse_time_of_day(given[name], name.replace("_", " "))
                changes[field] = timestamp(self._directory.schedule.at(day, time_of_day))
        if "shares" in given and "lots" not in given:
            changes["lots"] = sum(
                check_count(each.lots, "share", 1, MAX_LOTS, "BAD_SHARES") for each in given["shares"]
            )
        if takes_result and "price_step" in given and "opening_price" not in given:
            # The stated price no longer opens any auction, so it must not stand in the new step's way.
            changes["opening_price"] = price_grid(given["price_step"]).nearest_positive(terms.opening_price)
        for switch, fields in _SWITCHES.items():
            if given.get(switch) is False:
                if changes.keys() & fields:
                    raise invalid("BAD_AMENDMENT", f"The amendment both turns {switch} off and gives its terms.")
                changes |= dict.fromkeys(fields)
            elif given.get(switch) and not has_all_or_none(changed(terms, **changes), fields):
                raise invalid("MISSING_FIELD", f"To turn {switch} on, give its terms.")
        return changed(terms, **changes)


def _changes(proposal: api.Proposal, request: api.AmendProposalRequest) -> dict[str, Any]:
    """The side, the commodity, the clients, and whether it is a series, are what makes it this proposal."""
    given = set_fields(request, "request_id", "proposal_id", "from_date")
    if not given:
        raise invalid("MISSING_FIELD", "The amendment changes nothing; give at least one new term.")
    if "shares" in given and sorted(share.client for share in request.shares) != sorted(clients_of(proposal)):
        raise invalid("BAD_SHARES", f"The clients cannot change; they are {', '.join(clients_of(proposal))}.")
    if ("series" in given and not (request.series and proposal.terms.series)) or (
        request.dates and proposal.terms.series
    ):
        raise invalid(
            "BAD_AMENDMENT", "A series and a list of dates cannot become each other; withdraw and propose anew."
        )
    return given
