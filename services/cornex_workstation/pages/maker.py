"""A market maker's day and month."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import groupby

from cornex import models
from cornex.catalogue import rpc_of
from cornex.codec import decode
from cornex_runtime.wire import changed
from cornex_workstation.navigation import ACCOUNT_READERS
from cornex_workstation.page import Context, Page
from cornex_workstation.turns import in_turn
from cornex_workstation.visit import Visit, everything

_MINUTE = timedelta(minutes=1)
_SHOWN_LINES = 100
_GET_STATEMENT = rpc_of("marketmakers", "GetMakerStatement")


@dataclass(frozen=True)
class Stretch:
    """Minutes in a row in which the quote counted throughout ("in"), for a "part", or not at all ("out")."""

    first: int
    minutes: int
    state: str
    starts_at: datetime
    ends_at: datetime


def timeline(quote: models.QuoteStatus, now: datetime) -> list[Stretch]:
    assert quote.starts_at
    assert quote.ends_at
    start, measured = quote.starts_at, min(now, quote.ends_at) - quote.starts_at

    def state(minute: int) -> str:
        present = quote.microseconds_by_minute[minute] if minute < len(quote.microseconds_by_minute) else 0
        whole = min(_MINUTE, measured - minute * _MINUTE) // timedelta.resolution
        return "in" if present >= whole else "part" if present else "out"

    runs = ((name, list(minutes)) for name, minutes in groupby(range(-(-measured // _MINUTE)), state))
    return [
        Stretch(run[0], len(run), name, start + run[0] * _MINUTE, start + (run[-1] + 1) * _MINUTE) for name, run in runs
    ]


async def _statement(visit: Visit, agreement_id: int) -> models.MakerStatement:
    """With only its latest lines, newest first. The file has them all."""
    whole = await visit.transport.read(_GET_STATEMENT, agreement_id=agreement_id)
    shown = changed(whole, lines=whole.lines[-_SHOWN_LINES:][::-1], editions=None)
    statement: models.MakerStatement = await in_turn(lambda: decode(shown))
    return statement


async def _maker(visit: Visit) -> Context:
    makers = visit.api.marketmakers
    agreements = await everything(makers.list_maker_agreements(member=visit.asked("member") or None))
    if not agreements:
        return {"agreement": None}
    asked = visit.number("agreement")
    running = [each for each in agreements if (each.last_day or date.max) >= visit.today]
    agreement = next((each for each in agreements if each.agreement_id == asked), (running or agreements[-1:])[0])
    number = agreement.agreement_id
    read = await visit.load(
        status=makers.get_maker_status(agreement_id=number),
        statement=_statement(visit, number),
        statements=makers.list_maker_statements(member=visit.asked("member") or None, newest_first=True),
    )
    return read | {"agreement": agreement, "agreements": agreements, "timeline": timeline}


PAGES = (Page("/maker", "maker.html", _maker, ACCOUNT_READERS),)
