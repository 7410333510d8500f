"""What happens to mini sessions. An event holds its session as it is afterwards."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto

from cornex_core.auction_terms import SeriesResult
from cornex_matching.domain.mini_sessions.records import Agreement, MiniSession, MiniSessionOrder
from cornex_matching.domain.notice import Notice


class TimedStep(Enum):
    """What happens to a session by the clock. One that is suspended or interrupted LAPSEs with its day."""

    OPEN = auto()
    IMPROVE_PRICE = auto()
    CLOSE = auto()
    LAPSE = auto()


@dataclass(frozen=True, slots=True)
class StatusChanged:
    """A session has a new status, or new terms. One of a series that has ended has a `result` to pass on."""

    session: MiniSession
    result: SeriesResult | None = None


@dataclass(frozen=True, slots=True)
class OpeningPriceChanged:
    """A session has a new opening price. `login` is the client's, unless the price has eased by itself."""

    session: MiniSession
    login: str | None = None


@dataclass(frozen=True, slots=True)
class Prolonged:
    """A late order has put off the session's close."""

    session: MiniSession


@dataclass(frozen=True, slots=True)
class GivenUp:
    """An interrupted session will not be held again."""

    session: MiniSession


@dataclass(frozen=True, slots=True)
class OrderChanged:
    """An order was placed, or has a new status. A new order names the `login` that placed it."""

    session: MiniSession
    order: MiniSessionOrder
    login: str | None = None


@dataclass(frozen=True, slots=True)
class AgreementMade:
    session: MiniSession
    agreement: Agreement


@dataclass(frozen=True, slots=True)
class SeriesPriced:
    """A series of auctions has a new result, which its next opening price follows.

    The result is now the latest of the proposal's series.
    """

    proposal_id: int
    result: SeriesResult


@dataclass(frozen=True, slots=True)
class StepDue:
    """A session's next step is due at this time, in place of any earlier time for the same step."""

    auction_id: int
    step: TimedStep
    at: datetime


@dataclass(frozen=True, slots=True)
class StepsCancelled:
    """No step is due any longer for this session."""

    auction_id: int


SessionEvent = StatusChanged | OpeningPriceChanged | Prolonged | GivenUp | OrderChanged
Event = SessionEvent | AgreementMade | SeriesPriced | StepDue | StepsCancelled | Notice
