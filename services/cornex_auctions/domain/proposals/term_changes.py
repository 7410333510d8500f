"""What an amendment may change, and the terms that result (NAMEX 3.1.8, 3.1.9)."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time
from decimal import Decimal
from typing import TypeVar

from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_auctions.domain.proposals.terms import (
    MINUTE,
    check_joint_clients,
    improvement_of,
    prolongation_of,
    rounded_to_step,
)
from cornex_auctions.domain.proposals.units import HandedInDocument
from cornex_core.auction_limits import MAX_LOTS
from cornex_core.auction_terms import AuctionTerms, Improvement, Prolongation, SeriesPricing
from cornex_core.exact import check_count
from cornex_core.explanation import Term
from cornex_core.refusal import invalid
from cornex_core.timetable import Schedule

T = TypeVar("T")


@dataclass(frozen=True)
class TermChanges:
    """What a client asks to change. A term that is left empty stays as it is."""

    # Until the last business day (NAMEX 3.1.9). A joint auction's lots are its shares, and more units may need a newer
    # document. In a series the opening price is not among these.
    opening_price: Decimal | None = None
    lot_size: Decimal | None = None
    lots: int | None = None
    shares: tuple[tuple[str, int], ...] = ()
    documents: tuple[HandedInDocument, ...] = ()
    price_step: Decimal | None = None
    min_participants: int | None = None
    prolongation: bool | None = None
    prolongation_increment_minutes: int | None = None
    prolongation_period_minutes: int | None = None
    improvement: bool | None = None
    improvement_start_time: time | None = None
    improvement_end_time: time | None = None
    improvement_per_minute: Decimal | None = None
    # Until the fourth business day (NAMEX 3.1.8).
    basis: str | None = None
    quality: str | None = None
    start_time: time | None = None
    end_time: time | None = None
    series: SeriesPricing | None = None
    dates: tuple[date, ...] = ()
    # Never.
    stop_being_series: bool = False

    def check_keeps_identity(self, proposal: Proposal) -> None:
        """The side, the commodity, the clients, and whether it is a series, are what makes it this proposal."""
        if self == TermChanges():
            raise invalid("MISSING_FIELD.amendment")
        if self.shares and sorted(client for client, _ in self.shares) != sorted(proposal.clients):
            raise invalid("BAD_SHARES.fixed_clients", clients=tuple(proposal.clients))
        check_joint_clients([client for client, _ in self.shares], proposal.client)
        if self.stop_being_series or (self.dates if proposal.is_series else self.series):
            raise invalid("BAD_AMENDMENT.series")

    @property
    def adds_text(self) -> bool:
        """Whether the proposal can grow by more than a few digits in each period of its terms."""
        return bool(self.basis or self.quality or self.dates or self.documents)

    def due_early(self, is_series: bool) -> tuple[str, ...]:
        """The names of the changes that are due as early as a new proposal (NAMEX 3.1.8)."""
        early = {
            "opening_price": self.opening_price if is_series else None,
            "basis": self.basis,
            "quality": self.quality,
            "start_time": self.start_time,
            "end_time": self.end_time,
            "series": self.series,
            "dates": self.dates or None,
        }
        return tuple(name for name, change in early.items() if change is not None)

    def applied_to(self, terms: AuctionTerms, schedule: Schedule, takes_result: bool) -> AuctionTerms:
        """`takes_result` says that an earlier auction of a series sets the opening price on these terms' date."""
        day = schedule.date_of(terms.starts_at)
        changed = replace(
            terms,
            basis=_either(self.basis, terms.basis),
            quality=_either(self.quality, terms.quality),
            series=self.series or terms.series,
            lots=self._lots(terms),
            shares=dict(self.shares) or terms.shares,
            lot_size=_either(self.lot_size, terms.lot_size),
            opening_price=_either(self.opening_price, terms.opening_price),
            price_step=_either(self.price_step, terms.price_step),
            min_participants=_either(self.min_participants, terms.min_participants),
            starts_at=_on(schedule, day, self.start_time) or terms.starts_at,
            ends_at=_on(schedule, day, self.end_time) or terms.ends_at,
            prolongation=self._prolongation(terms.prolongation),
            improvement=self._improvement(terms.improvement, schedule, day),
        )
        if takes_result and self.price_step is not None and self.opening_price is None:
            # The stated price no longer opens any auction, so it must not stand in the new step's way.
            return rounded_to_step(changed)
        return changed

    def _lots(self, terms: AuctionTerms) -> int:
        if self.shares and self.lots is None:
            return sum(check_count(lots, "share", 1, MAX_LOTS, "BAD_SHARES") for _, lots in self.shares)
        return _either(self.lots, terms.lots)

    def _prolongation(self, old: Prolongation | None) -> Prolongation | None:
        increment, period = self.prolongation_increment_minutes, self.prolongation_period_minutes
        if not _is_wanted(Term("prolongation"), self.prolongation, old is not None, (increment, period)):
            return None
        if old:
            increment, period = _either(increment, old.increment // MINUTE), _either(period, old.period // MINUTE)
        return prolongation_of(increment, period)

    def _improvement(self, old: Improvement | None, schedule: Schedule, day: date) -> Improvement | None:
        starts_at = _on(schedule, day, self.improvement_start_time)
        ends_at, per_minute = _on(schedule, day, self.improvement_end_time), self.improvement_per_minute
        if not _is_wanted(Term("improvement"), self.improvement, old is not None, (starts_at, ends_at, per_minute)):
            return None
        if not old:
            return improvement_of(starts_at, ends_at, per_minute)
        return Improvement(starts_at or old.starts_at, ends_at or old.ends_at, _either(per_minute, old.per_minute))


def _is_wanted(feature: Term, switch: bool | None, is_on: bool, new_terms: tuple[object, ...]) -> bool:
    """Whether prolongation or improvement is on after the amendment. Giving its terms turns it on."""
    has_terms = any(each is not None for each in new_terms)
    if switch is False and has_terms:
        raise invalid("BAD_AMENDMENT.off_with_terms", feature=feature)
    if switch and not (is_on or has_terms):
        raise invalid("MISSING_FIELD.feature_terms", feature=feature)
    return switch is not False and (is_on or has_terms)


def _either(new: T | None, old: T) -> T:
    return old if new is None else new


def _on(schedule: Schedule, day: date, time_of_day: time | None) -> datetime | None:
    return None if time_of_day is None else schedule.at(day, time_of_day)
