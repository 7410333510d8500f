"""A mini session opens at its start, unless something has come in its way since it was listed."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from cornex_core.auction_failures import Failure
from cornex_matching.domain.mini_sessions import closing
from cornex_matching.domain.mini_sessions.context import Archive, MiniSessionContext
from cornex_matching.domain.mini_sessions.events import StatusChanged, StepDue, TimedStep
from cornex_matching.domain.mini_sessions.records import MiniSession, Status
from cornex_matching.domain.mini_sessions.running import RunningSessions


def open_session(sessions: RunningSessions, context: MiniSessionContext, auction_id: int) -> None:
    session = sessions[auction_id]
    if context.was_down_since(session.terms.starts_at):
        closing.fail_for_outage(sessions, context, [session], since=session.terms.starts_at)
    # After a restart the registry's news is still to be read. The close checks the clients again.
    elif not (context.was_down_at(context.now) or closing.clients_are_admitted(session, context)):
        closing.fail(sessions, context, session, Failure.CLIENT_NOT_ADMITTED)
    elif not has_units_to_sell(sessions, context.archive, session):
        closing.cancel(sessions, session, Failure.NOT_ENOUGH_UNITS)
        closing.tell_of_cancellation(sessions, context, session, Failure.NOT_ENOUGH_UNITS.explanation)
    else:
        sessions.record(StatusChanged(replace(session, status=Status.OPEN)))
        sessions.record(StepDue(auction_id, TimedStep.CLOSE, session.closes_at))
        if improvement := session.terms.improvement:
            sessions.record(StepDue(auction_id, TimedStep.IMPROVE_PRICE, improvement.starts_at))


def has_units_to_sell(sessions: RunningSessions, archive: Archive, opening: MiniSession) -> bool:
    """No session offers more units than are left under its seller's register extract (NAMEX 3.1.1).

    The auctions service takes such sessions off the List as it hears of sales. They are counted here too, because it
    may be behind, and the greater count stands. What the open sessions offer may all be sold, so that counts as well.
    """
    if not (extracts := archive.extracts(opening.proposal_id)):
        return True
    offered: dict[str, Fraction] = defaultdict(Fraction)
    of_same_sellers = [each for each in sessions.open_now() if not extracts.keys().isdisjoint(each.shares)]
    for session in (opening, *of_same_sellers):
        for client, extract in archive.extracts(session.proposal_id).items():
            offered[extract.key] += session.shares[client] * session.lot_size
    return all(offered[each.key] <= each.units - max(each.sold, archive.units_sold(each)) for each in extracts.values())
