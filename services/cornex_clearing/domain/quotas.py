"""How much a member's own logins may ask of clearing in a day, where each request is stored for good."""

from enum import StrEnum

from cornex_core.explanation import Term
from cornex_core.refusal import against_rules


class Counted(StrEnum):
    """A kind of request that has a daily quota. The names are stored."""

    RETURNS = "requests for cash"
    TRADE_ACCOUNT_CHANGES = "changes of Trade Accounts"
    CONSENTS = "consents to porting"
    DECLARATIONS = "declarations of affiliates"


MOST_A_DAY = {
    Counted.RETURNS: 20_000,
    Counted.TRADE_ACCOUNT_CHANGES: 20_000,
    Counted.CONSENTS: 1000,
    Counted.DECLARATIONS: 100,
}


def check_quota(member: str, kind: Counted, used_today: int) -> None:
    if used_today >= (most := MOST_A_DAY[kind]):
        raise against_rules("OVER_QUOTA.clearing", member=member, most=most, what=Term(str(kind)))
