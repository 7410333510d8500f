"""What the exchange checks when it receives a proposal (NAMEX 3.1.1 to 3.1.6)."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date

from cornex_auctions.domain.proposals.authorization import awaiting_selections, check_is_client
from cornex_auctions.domain.proposals.calendar import AuctionCalendar
from cornex_auctions.domain.proposals.capacity import Places
from cornex_auctions.domain.proposals.open_proposals import OpenProposals
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_auctions.domain.proposals.terms import check_terms
from cornex_auctions.domain.proposals.units import (
    HandedInDocument,
    SalesUnder,
    check_units_at_one_time,
    check_units_cover,
    with_documents,
    with_units_sold,
)
from cornex_core.exact import check_count
from cornex_core.explanation import Explanation, Term
from cornex_core.refusal import Refusal, already_exists, concerning, invalid
from cornex_core.text import parse_date
from cornex_core.unusual import needs_confirmation

MAX_DATES = 366
# Each takes a row to store, and a file is stored in one commit.
MAX_SHARES_IN_FILE = 5_000


@dataclass(frozen=True)
class OnRecord:
    """What the exchange already knows that bears on a new proposal."""

    is_client: Callable[[str], bool]
    open_proposals: OpenProposals
    sales_under: SalesUnder
    # The number of the client's proposal that has the same reference.
    same_reference: int | None = None
    # The clients that have selected the proposer for this reference.
    selected_by: Collection[str] = ()


def parse_dates(texts: Sequence[str]) -> tuple[date, ...]:
    """In order."""
    check_count(len(texts), "number of dates", 0, MAX_DATES)
    dates = sorted(parse_date(text, "date") for text in texts)
    if repeated := [day for day, count in Counter(dates).items() if count > 1]:
        raise invalid("BAD_DATE.repeated", date=repeated[0])
    return tuple(dates)


def received(
    draft: Proposal, documents: Sequence[HandedInDocument], calendar: AuctionCalendar, known: OnRecord, places: Places
) -> Proposal:
    """The proposal as the exchange accepts it. Nothing changes but the `places`, and those only if it passes."""
    check_terms(draft.terms, calendar.schedule)
    _check_reference(draft, known.same_reference)
    _check_dates(Plan(draft, calendar))
    for client in draft.terms.shares:
        check_is_client(client, known.is_client)
    proposal = with_documents(draft, documents, calendar, calendar.date_of(draft.submitted_at))
    plan = Plan(with_units_sold(proposal, known.sales_under), calendar)
    check_units_cover(plan.proposal, draft.terms)
    check_units_at_one_time(plan, known.open_proposals, plan.first_date)
    proposal = awaiting_selections(plan.proposal, known.selected_by, calendar)
    places.take(plan, plan.first_date)
    return proposal


def check_is_same_proposal(holder: Plan, has_same_terms: bool) -> None:
    """A reference is used once (NAMEX 3.1.1), so an imported row that repeats one must be the proposal that has it."""
    number, reference = holder.proposal.proposal_id, holder.proposal.reference
    if not holder.holds_first_date():
        status = Term(holder.proposal.status.value)
        raise already_exists(
            "REFERENCE_EXISTS.ended", "NAMEX 3.1.1", proposal_id=number, reference=reference, status=status
        )
    if not has_same_terms:
        raise already_exists("REFERENCE_EXISTS.other_terms", "NAMEX 3.1.1", proposal_id=number, reference=reference)


def doubles(earlier: Plan) -> Refusal:
    """For an imported row that seems to correct a proposal, but would make a second one."""
    terms = earlier.proposal.terms
    change = Explanation(
        "proposal_import.earlier",
        proposal_id=earlier.proposal.proposal_id,
        lots=terms.lots,
        commodity=terms.commodity,
        opening_price=terms.opening_price,
        date=earlier.first_date,
    )
    return needs_confirmation(change, Explanation("proposal_import.second_auction"))


def _check_reference(draft: Proposal, same_reference: int | None) -> None:
    """The client numbers its own proposals (NAMEX 3.1.1)."""
    if draft.terms.shares and not draft.reference.strip():
        raise invalid("MISSING_FIELD.joint_reference", subject="reference")
    if same_reference:
        raise already_exists(
            "REFERENCE_EXISTS.proposal", "NAMEX 3.1.1", proposal_id=same_reference, reference=draft.reference
        )


def _check_dates(plan: Plan) -> None:
    """A proposal is for one date, a list of dates or a series (NAMEX 3.1.1, 3.1.3)."""
    draft, first = plan.proposal, plan.first_date
    if draft.more_dates and draft.is_series:
        raise invalid("BAD_DATE.dates_in_series", subject="more dates")
    if draft.more_dates and draft.more_dates[0] <= first:
        raise invalid("BAD_DATE.before_first", subject="more dates", date=draft.more_dates[0], first_date=first)
    for day in plan.stated_dates:
        with concerning("date" if day == first else "more dates"):
            plan.calendar.check_new_date(day, draft.terms, draft.submitted_at)
