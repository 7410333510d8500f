"""What a lot session is made of. A record never changes: the board replaces it whole."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import Enum
from fractions import Fraction

from cornex_core.lot_terms import LotTerms
from cornex_core.side import Side
from cornex_matching.domain.lots.ask import Ask
from cornex_matching.domain.notice import Reason


class Form(Enum):
    """How a session is held (BUCE 3.1)."""

    ELECTRONIC = "electronic"
    MIXED = "mixed"
    VOCAL = "vocal"


class SessionStatus(Enum):
    REGISTRATION = "registration"
    RUNNING = "running"
    SUSPENDED = "suspended"
    ENDED = "ended"


class PeriodKind(Enum):
    """The periods of an electronic session (BUCE 3.7.2)."""

    PRE_AUCTION = "pre_auction"
    AUCTION = "auction"
    ADJUSTMENT = "adjustment"
    FINAL = "final"


class LotStatus(Enum):
    """How far a lot has got.

    A lot is BIDDING while a bid leads it, CALLED while the Makler auctions it, REMOVED if its owner stayed away.
    """

    OPEN = "open"
    BIDDING = "bidding"
    CALLED = "called"
    SOLD = "sold"
    UNSOLD = "unsold"
    REMOVED = "removed"


class BidKind(Enum):
    """What a bid answers.

    A BID takes the owner's terms, a COUNTER asks for others, and an ACCEPTANCE answers the Makler's call.
    """

    BID = "bid"
    COUNTER = "counter"
    ACCEPTANCE = "acceptance"


@dataclass(frozen=True, slots=True)
class Period:
    """One stage of an electronic session.

    `seconds` is its set length, which is over at `ends_at`. Windows that are running then go on.
    """

    kind: PeriodKind
    seconds: int
    ends_at: datetime
    prices_fixed: bool = False


@dataclass(frozen=True, slots=True)
class LotSession:
    """How a lot session is held, and how far it has got.

    `bid_window` is how long a bid leads before it is a deal. `last_lot` is the highest number given to a lot.
    """

    session_id: int
    form: Form
    bidders_side: Side
    day: date
    starts_at: datetime
    bid_window: timedelta
    last_lot: int
    status: SessionStatus = SessionStatus.REGISTRATION
    status_reason: Reason | None = None
    round: int = 0
    period: Period | None = None
    called_lot: int | None = None
    suspended_at: datetime | None = None
    ended_at: datetime | None = None


@dataclass(frozen=True, slots=True)
class Call:
    """A price that the Makler has called. If `first_wins`, as after any lowering, one acceptance makes the deal."""

    number: int
    ask: Ask
    first_wins: bool = False
    acceptances: int = 0


@dataclass(frozen=True, slots=True)
class Lot:
    """Goods that their owner has put up in a session, and how the bidding for them stands.

    The price in `terms` is where bidding starts. `filed_lot` is the filed line that it is, or was split from.
    """

    number: int
    owner: str
    terms: LotTerms
    filed_lot: int
    filing_id: int
    status: LotStatus = LotStatus.OPEN
    best_price: Fraction | None = None
    leader: str | None = None
    window_ends_at: datetime | None = None
    counter_bids: int = 0
    call: Call | None = None
    deal_id: int | None = None


@dataclass(frozen=True, slots=True)
class Trader:
    """A login that has registered for the session. Its `card` is its number there, which it raises in a vocal one."""

    card: int
    login: str
    member: str
    registered_at: datetime
    bids_made: int = 0


@dataclass(frozen=True, slots=True)
class Bid:
    """A member's offer to make a deal on a lot.

    `terms` are the lot's as the bid would have them. An acceptance has the `call` that it accepted.
    """

    bid_id: int
    lot: int
    kind: BidKind
    member: str
    login: str
    terms: LotTerms
    placed_at: datetime
    call: Call | None = None

    @property
    def cost(self) -> Fraction:
        return self.call.ask.cost if self.call else self.terms.cost


@dataclass(frozen=True, slots=True)
class Deal:
    """The sale of a lot to the bid that won it. Only a mixed or vocal session notes the parties' cards."""

    deal_id: int
    session_id: int
    lot: int
    filed_lot: int
    bid_id: int
    seller: str
    buyer: str
    terms: LotTerms
    cost: Fraction
    made_at: datetime
    seller_card: int | None = None
    buyer_card: int | None = None
    deleted_at: datetime | None = None
    deletion_reason: str | None = None
