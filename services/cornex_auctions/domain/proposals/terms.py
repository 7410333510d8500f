"""What an auction's terms must satisfy (NAMEX 1, 3.1)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from cornex_core.auction_limits import MAX_AUCTION_PRICE_ROUBLES, MAX_LOTS, check_auction_price, check_auction_times
from cornex_core.auction_terms import AuctionTerms, Improvement, Prolongation
from cornex_core.exact import check_count, out_of_bounds, rounded
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import concerning, invalid
from cornex_core.timetable import Schedule

MAX_CLIENTS = 50
MINUTE = timedelta(minutes=1)
_MAX_PARTICIPANTS = 1000
_MINUTES_PER_DAY = 1440


def units_offered(terms: AuctionTerms, proposer: str, client: str) -> Fraction:
    return terms.shares_of(proposer)[client] * Fraction(terms.lot_size)


def as_written(terms: AuctionTerms) -> tuple[str, ...]:
    """Terms are published as the client wrote them, so 18000.00 in place of 18000 is a change to publish."""
    per_minute = terms.improvement.per_minute if terms.improvement else None
    return tuple(map(str, (terms.lot_size, terms.opening_price, terms.price_step, per_minute)))


def check_joint_clients(named: Sequence[str], proposer: str) -> None:
    """A joint auction names every client once, and the proposer is one of them (NAMEX 1, 3.1.1). Others name none."""
    if named:
        check_count(len(named), "number of clients in a joint auction", 2, MAX_CLIENTS, "BAD_SHARES")
        if len(set(named)) < len(named) or proposer not in named:
            raise invalid("BAD_SHARES.clients", "NAMEX 3.1.1", proposer=proposer)


def prolongation_of(increment_minutes: int | None, period_minutes: int | None) -> Prolongation | None:
    if increment_minutes is not None and period_minutes is not None:
        return Prolongation(increment_minutes * MINUTE, period_minutes * MINUTE)
    _check_none_given(
        {"prolongation_increment_minutes": increment_minutes, "prolongation_period_minutes": period_minutes}
    )
    return None


def improvement_of(
    starts_at: datetime | None, ends_at: datetime | None, per_minute: Decimal | None
) -> Improvement | None:
    if starts_at and ends_at and per_minute is not None:
        return Improvement(starts_at, ends_at, per_minute)
    _check_none_given(
        {"improvement_starts_at": starts_at, "improvement_ends_at": ends_at, "improvement_per_minute": per_minute}
    )
    return None


def _check_none_given(fields: Mapping[str, object]) -> None:
    """For terms that only make sense together, and of which one is missing."""
    missing = tuple(name for name, value in fields.items() if value is None)
    if len(missing) < len(fields):
        raise invalid("MISSING_FIELD.all_or_none", subject=missing[0], missing=missing, fields=tuple(fields))


def rounded_to_step(terms: AuctionTerms) -> AuctionTerms:
    """With the nearest multiple of the step as the opening price."""
    grid = _grid(terms)
    return replace(terms, opening_price=grid.decimal(max(1, rounded(Fraction(terms.opening_price) / grid.tick))))


def check_terms(terms: AuctionTerms, schedule: Schedule) -> None:
    """Any proposal that passes is held as written (NAMEX 3.1.11, 3.1.12)."""
    grid = _grid(terms)
    if terms.shares:
        _check_shares(terms)
    _check_goods(terms, grid)
    check_count(terms.min_participants, "least number of participants", 1, _MAX_PARTICIPANTS)
    if terms.prolongation:
        check_count(terms.prolongation.increment // MINUTE, "prolongation increment in minutes", 1, _MINUTES_PER_DAY)
        check_count(terms.prolongation.period // MINUTE, "prolongation period in minutes", 1, _MINUTES_PER_DAY)
    check_auction_times(schedule, terms.starts_at, terms.ends_at, terms.longest_prolongation)
    if terms.improvement:
        latest_close = terms.ends_at + terms.longest_prolongation
        _check_improvement_step(terms.improvement.per_minute, grid)
        _check_improvement_period(terms.improvement, terms.starts_at, latest_close, schedule)


def _between(value: Decimal, name: str, lowest: Decimal, highest: int) -> Fraction:
    if not lowest <= value <= highest:
        raise out_of_bounds(name, value, lowest, Decimal(highest))
    return Fraction(value)


def _grid(terms: AuctionTerms) -> PriceGrid:
    return PriceGrid(_between(terms.price_step, "price step", Decimal("0.0001"), 10**6), "NAMEX 1")


def _check_shares(terms: AuctionTerms) -> None:
    """The clients' lots make up the auction's (NAMEX 3.1.1)."""
    for client, lots in terms.shares.items():
        if not 1 <= lots <= MAX_LOTS:
            raise invalid("BAD_SHARES.size", client=client, given=lots, lowest=1, highest=MAX_LOTS)
    if (total := sum(terms.shares.values())) != terms.lots:
        raise invalid("BAD_SHARES.total", total=total, lots=terms.lots)


def _check_goods(terms: AuctionTerms, grid: PriceGrid) -> None:
    """The opening price must be a multiple of the price step (NAMEX 1, Opening Price)."""
    check_count(terms.lots, "number of lots", 1, MAX_LOTS, "BAD_QUANTITY")
    lot_size = _between(terms.lot_size, "lot size", Decimal("0.001"), 10**6)
    with concerning("opening price"):
        check_auction_price(grid.ticks(format(terms.opening_price, "f")), grid, terms.lots * lot_size)


def _check_improvement_step(per_minute: Decimal, grid: PriceGrid) -> None:
    """The opening price must stay on the step as it moves (NAMEX 1)."""
    name, step = "improvement per minute", grid.decimal(1)
    if _between(per_minute, name, step, MAX_AUCTION_PRICE_ROUBLES) % grid.tick:
        raise invalid("OFF_STEP.improvement", "NAMEX 1", subject=name, per_minute=per_minute, step=step)


def _check_improvement_period(period: Improvement, earliest: datetime, latest: datetime, schedule: Schedule) -> None:
    """The price eases only while the auction may run (NAMEX 3.1.4)."""
    if not earliest <= period.starts_at < period.ends_at <= latest:
        raise invalid(
            "BAD_TIMES.improvement",
            "NAMEX 3.1.4",
            subject="improvement end time" if earliest <= period.starts_at else "improvement start time",
            starts_at=schedule.local(period.starts_at),
            ends_at=schedule.local(period.ends_at),
            earliest=schedule.local(earliest),
            latest=schedule.local(latest),
        )
