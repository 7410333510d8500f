"""What happens to mini sessions. An event holds its session as it is afterwards."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto

from cornex_core.auction_terms import SeriesResult
from cornex_matching.domain.mini_sessions.records import Agreement, MiniSession, Order
from cornex_matching.domain.notice import Notice


class Step(Enum):
    """What happens to a session by the clock. One that is suspended or interrupted LAPSEs with its day."""

    OPEN = auto()
    IMPROVE_PRICE = auto()
    CLOSE = auto()
    LAPSE = auto()


@dataclass(frozen=True, slots=True)
class StatusChanged:
    """Also when a session gets new terms. One of a series that has ended has a `result` to pass on."""

    session: MiniSession
    result: SeriesResult | None = None


@dataclass(frozen=True, slots=True)
class OpeningPriceChanged:
    """`login` is the client's, unless the price has eased by itself."""

    session: MiniSession
    login: str | None = None


@dataclass(frozen=True, slots=True)
class Prolonged:
    session: MiniSession


@dataclass(frozen=True, slots=True)
class GivenUp:
    """An interrupted session will not be held again."""

    session: MiniSession


@dataclass(frozen=True, slots=True)
class OrderChanged:
    """A new order names the `login` that placed it."""

    session: MiniSession
    order: Order
    login: str | None = None


@dataclass(frozen=True, slots=True)
class AgreementMade:
    session: MiniSession
    agreement: Agreement


@dataclass(frozen=True, slots=True)
class SeriesPriced:
    """The result is now the latest of the proposal's series."""

    proposal_id: int
    result: SeriesResult


@dataclass(frozen=True, slots=True)
class StepDue:
    """In place of any earlier time for the same step."""

    auction_id: int
    step: Step
    at: datetime


@dataclass(frozen=True, slots=True)
class StepsCancelled:
    auction_id: int


SessionEvent = StatusChanged | OpeningPriceChanged | Prolonged | GivenUp | OrderChanged
Event = SessionEvent | AgreementMade | SeriesPriced | StepDue | StepsCancelled | Notice
