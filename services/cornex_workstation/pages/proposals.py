"""An auction client's proposals and deliveries."""

from aiohttp import web

from cornex_workstation.commands import read_inputs
from cornex_workstation.forms import FORMS
from cornex_workstation.navigation import ACCOUNT_READERS, PARTICIPANTS
from cornex_workstation.page import NUMBER, Context, Page
from cornex_workstation.rendering import respond
from cornex_workstation.visit import Visit


async def _proposals(visit: Visit) -> Context:
    auctions = visit.api.auctions
    return await visit.load(
        deadlines=auctions.get_deadlines(),
        proposals=auctions.list_proposals(newest_first=True),
        deliveries=auctions.list_deliveries(newest_first=True) if visit.session.role in ACCOUNT_READERS else None,
    )


async def _proposal(visit: Visit) -> Context:
    """The deadlines and terms shown are those of its first auction that can still be changed, or else of its last."""
    auctions, number = visit.api.auctions, visit.number("proposal_id")
    proposal = await anext(auctions.list_proposals(proposal_id=number))
    read = await visit.load(auctions=auctions.list_auctions(proposal_id=number, newest_first=True))
    days = {proposal.terms.starts_at.astimezone(visit.zone).date(), *proposal.more_dates}
    days |= {each.date for each in read["auctions"]}
    for day in sorted(each for each in days if each >= min(visit.today, max(days))):
        deadlines = await auctions.get_deadlines(date=day)
        if deadlines.changes_due_at >= visit.now:
            break
    in_force = [each for each in proposal.later_terms if each.starts_at.astimezone(visit.zone).date() <= day]
    has_auctions_left = bool(
        proposal.ended_from and day < proposal.ended_from and deadlines.changes_due_at >= visit.now
    )
    return read | {
        "proposal": proposal,
        "deadlines": deadlines,
        "terms": in_force[-1] if in_force else proposal.terms,
        "later_terms": proposal.later_terms[len(in_force) :],
        "is_open": has_auctions_left or proposal.status in ("accepted", "awaiting_clients"),
    }


async def deadline(visit: Visit) -> web.Response:
    """For the date that the proposal's form has now."""
    visit.require()
    await visit.read_clock()
    start = [each for each in FORMS["submit-proposal"].inputs if each.path == "terms.starts_at"]
    (starts_at,) = read_inputs(visit, start, visit.request.query).values()
    return respond(visit, "deadline.html", deadlines=await visit.api.auctions.get_deadlines(date=starts_at.date()))


PAGES = (
    Page("/proposals", "proposals.html", _proposals, PARTICIPANTS),
    Page(f"/proposals/{{proposal_id:{NUMBER}}}", "proposal.html", _proposal, PARTICIPANTS),
)
