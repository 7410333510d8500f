"""A bound on how often a member may change a record of its own. Events that tell of it are kept for ever."""

from cornex_core.explanation import Term
from cornex_core.refusal import against_rules

MAX_CHANGES_A_DAY = 100


def check_may_change_again(member: str, record: Term, changes_today: int) -> None:
    """It holds for the member's own logins. Staff can still make a change for it."""
    if changes_today >= MAX_CHANGES_A_DAY:
        raise against_rules("TOO_MANY_CHANGES.today", member=member, record=record, most=MAX_CHANGES_A_DAY)
