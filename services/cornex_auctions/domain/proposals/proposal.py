"""A client's proposal to hold auctions (NAMEX 3.1)."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Self

from cornex_auctions.domain.proposals.terms import as_written
from cornex_core.auction_terms import AuctionTerms, Extract, SeriesResult, extract_key
from cornex_core.explanation import Explanation
from cornex_core.refusal import denied, unknown
from cornex_core.side import Side

# Units have at most ten decimals, so in these parts they are whole numbers, which are quick to sum.
PARTS_OF_UNIT = 10**10


class ProposalStatus(Enum):
    ACCEPTED = "accepted"
    AWAITING_CLIENTS = "awaiting clients"
    COMPLETED = "completed"
    WITHDRAWN = "withdrawn"
    DECLINED = "declined"
    RECALLED = "recalled"
    CANCELLED = "cancelled"


class RegisterDocument(NamedTuple):
    """A paper that lets a client trade carbon or quota units.

    From the register of carbon or quota units: a seller's extract, or a buyer's certificate of its account.
    """

    client: str
    number: str
    issued_on: date
    units: Decimal | None


class UnitsSold(NamedTuple):
    """What a client has sold under its register extract, in all proposals that name that extract."""

    client: str
    units: Fraction
    last_date: date | None


@dataclass(frozen=True)
class Proposal:
    """A client's request that the exchange hold one auction, or several.

    `terms` are those of its first auction. Later auctions repeat them, at the same times of day.

    In a joint auction `client` is the Authorized Client.
    """

    client: str
    terms: AuctionTerms
    submitted_at: datetime
    # The client's own number for it.
    reference: str = ""
    more_dates: tuple[date, ...] = ()
    documents: tuple[RegisterDocument, ...] = ()
    proposal_id: int = 0
    status: ProposalStatus = ProposalStatus.ACCEPTED
    status_reason: Explanation | None = None
    warnings: tuple[Explanation, ...] = ()
    # It holds no auction on or after this date.
    ended_from: date | None = None
    # The clients of a joint auction that have yet to select the Authorized Client.
    awaited_clients: tuple[str, ...] = ()
    # Amended terms, each in force from the date that it starts on until the next.
    later_terms: tuple[AuctionTerms, ...] = ()
    amended_from: date | None = None
    dates_amended_at: datetime | None = None
    # Its dates that have become days off since it asked for them.
    lost_dates: tuple[date, ...] = ()
    # Dates on which a series takes an amended opening price, and not the previous auction's result.
    series_restarts: tuple[date, ...] = ()
    series_result: SeriesResult | None = None
    units_sold: tuple[UnitsSold, ...] = ()
    # Its entries in the Consolidated List, and when the first of them appears.
    auction_ids: tuple[int, ...] = ()
    listing_at: datetime | None = None

    @property
    def clients(self) -> list[str]:
        return list(self.terms.shares_of(self.client))

    @property
    def is_series(self) -> bool:
        return self.terms.series is not None

    @cached_property
    def extracts(self) -> dict[str, Extract]:
        """By client. Only a sale of carbon or quota units has any."""
        if self.terms.clients_side is not Side.SELL:
            return {}
        sold = {each.client: each.units for each in self.units_sold}
        return {
            each.client: Extract(
                extract_key(each.client, self.terms.commodity, each.number),
                Fraction(each.units),
                sold.get(each.client, Fraction(0)),
            )
            for each in self.documents
            if each.units is not None
        }

    @cached_property
    def units_left(self) -> dict[str, int]:
        """What each client has not sold of its extract, in parts of a unit."""
        return {client: int((each.units - each.sold) * PARTS_OF_UNIT) for client, each in self.extracts.items()}

    def offers(self, period: int) -> dict[str, int]:
        """What each client puts up at an auction, in parts of a unit. Period 0 is `terms`; later ones follow."""
        terms = self.later_terms[period - 1] if period else self.terms
        numerator, denominator = terms.lot_size.as_integer_ratio()
        lot = numerator * PARTS_OF_UNIT // denominator
        return {client: lots * lot for client, lots in terms.shares_of(self.client).items()}

    def reads_as(self, other: "Proposal") -> bool:
        periods = zip((self.terms, *self.later_terms), (other.terms, *other.later_terms), strict=True)
        return self == other and all(as_written(mine) == as_written(its) for mine, its in periods)

    def check_acts_for_it(self, member: str) -> None:
        """Only the Authorized Client acts for a joint auction (NAMEX 1). An outsider does not learn that it exists."""
        if member not in self.clients:
            raise unknown("proposal", self.proposal_id)
        if member != self.client:
            raise denied("NOT_THE_CLIENT.proposal", "NAMEX 1", client=self.client, proposal_id=self.proposal_id)

    def ended(self, from_date: date, status: ProposalStatus, reason: Explanation) -> Self:
        """It then holds no auction on or after the date. An earlier end stands."""
        ended_from = min(from_date, self.ended_from or date.max)
        return replace(self, status=status, status_reason=reason, ended_from=ended_from)
