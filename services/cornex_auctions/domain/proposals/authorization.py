"""Selecting and recalling the Authorized Client, which acts for all the clients of a joint auction."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from datetime import date, datetime

from cornex_auctions.domain.deadlines import ONE_DAY
from cornex_auctions.domain.proposals.calendar import AuctionCalendar
from cornex_auctions.domain.proposals.endings import Ending
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import Proposal, ProposalStatus
from cornex_core.explanation import Explanation
from cornex_core.refusal import against_rules, invalid


def check_is_client(member: str, is_client: Callable[[str], bool]) -> None:
    """The answer must not tell one member whether another is suspended, or why."""
    if not is_client(member):
        raise against_rules("NOT_A_CLIENT", "NAMEX 1", member=member)


def selections_due_at(proposal: Proposal, calendar: AuctionCalendar) -> datetime:
    """The others must all have selected the proposer by 15:00 of the day that its proposal arrives (NAMEX 3.1.6)."""
    return calendar.schedule.at(calendar.date_of(proposal.submitted_at), calendar.venue.proposal_deadline)


def _not_selected(proposal: Proposal, calendar: AuctionCalendar) -> Explanation:
    due = calendar.schedule.local(selections_due_at(proposal, calendar))
    return Explanation(
        "joint_auction.not_selected", due=due, clients=proposal.awaited_clients, proposer=proposal.client
    )


def awaiting_selections(proposal: Proposal, selected_by: Collection[str], calendar: AuctionCalendar) -> Proposal:
    """A new proposal waits for the clients that have not selected its proposer beforehand, if there is still time."""
    awaited = tuple(each for each in proposal.clients if each != proposal.client and each not in selected_by)
    if not awaited:
        return proposal
    proposal = replace(proposal, awaited_clients=awaited, status=ProposalStatus.AWAITING_CLIENTS)
    if proposal.submitted_at > selections_due_at(proposal, calendar):
        raise against_rules("DEADLINE_MISSED.joint_proposal", "NAMEX 3.1.6", missed=_not_selected(proposal, calendar))
    return proposal


def declined_if_awaited(plan: Plan, today: date) -> Ending | None:
    """When the time for selections has run out, a proposal that lacks one is declined (NAMEX 3.1.6)."""
    if not (plan.proposal.awaited_clients and plan.next_date(date.min)):
        return None
    reason = Explanation("proposal_end.not_selected", missed=_not_selected(plan.proposal, plan.calendar))
    ended = plan.proposal.ended(today, ProposalStatus.DECLINED, reason)
    return Ending(ended, today, Explanation("list_change.declined"))


@dataclass(frozen=True)
class Selection:
    """A client's choice of the Authorized Client for one joint proposal, which may be filed before or after it."""

    client: str
    authorized_client: str
    reference: str

    def check(self, is_client: Callable[[str], bool]) -> None:
        check_is_client(self.authorized_client, is_client)
        if self.authorized_client == self.client:
            raise invalid("BAD_CLIENT.itself")

    def counted_in(self, proposal: Proposal, calendar: AuctionCalendar, now: datetime) -> Proposal:
        """The proposal is accepted once the last client has selected, if that is in time (NAMEX 3.1.6)."""
        number = proposal.proposal_id
        if now > (due := selections_due_at(proposal, calendar)):
            due = calendar.schedule.local(due)
            raise against_rules("DEADLINE_MISSED.selection", "NAMEX 3.1.6", proposal_id=number, due=due)
        if self.client not in proposal.awaited_clients:
            raise against_rules("ALREADY_RECALLED", client=self.client, proposal_id=number)
        awaited = tuple(each for each in proposal.awaited_clients if each != self.client)
        is_complete = not awaited and proposal.status is ProposalStatus.AWAITING_CLIENTS
        status = ProposalStatus.ACCEPTED if is_complete else proposal.status
        return replace(proposal, awaited_clients=awaited, status=status)

    def recalled_from(self, plan: Plan, now: datetime) -> Ending | None:
        """Any client of a joint proposal for several dates may end it from the next day on (NAMEX 3.1.10)."""
        proposal, tomorrow = plan.proposal, plan.calendar.date_of(now) + ONE_DAY
        if not plan.next_date(tomorrow):
            return None
        if not (proposal.is_series or proposal.more_dates):
            raise against_rules(
                "NOT_ALLOWED.recall", "NAMEX 3.1.10", proposal_id=proposal.proposal_id, client=self.authorized_client
            )
        reason = Explanation("proposal_end.recalled", client=self.client)
        ended = proposal.ended(tomorrow, ProposalStatus.RECALLED, reason)
        return Ending(ended, tomorrow, Explanation("list_change.recalled"))

    def no_proposal_warning(self) -> Explanation:
        """A selection may come before its proposal, so a mistyped reference can only be warned of."""
        return Explanation(
            "joint_auction.no_proposal", proposer=self.authorized_client, reference=self.reference, client=self.client
        )
