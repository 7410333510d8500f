"""What a programme's terms must satisfy."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal

from cornex_core.exact import KOPECKS_PER_ROUBLE, check_count, out_of_bounds
from cornex_core.explanation import Explanation, Money, Term
from cornex_core.futures import FuturesContract
from cornex_core.refusal import invalid, unknown
from cornex_core.text import required
from cornex_core.timetable import Timetable
from cornex_core.unusual import needs_confirmation
from cornex_marketmakers.domain.programme import Obligation, Programme, Quantum

MAX_QUANTA = 10
MAX_OBLIGATIONS = 100
# The bound on a sum in roubles, a spread and a size.
_MOST = 10**9


@dataclass(frozen=True)
class Listed:
    """The commodities and futures that an obligation may name. `future_named` refuses a code that it does not know."""

    commodities: Collection[str]
    future_named: Callable[[str], FuturesContract]

    def check(self, obligation: Obligation) -> None:
        if obligation.underlying not in self.commodities:
            raise unknown("commodity", obligation.underlying)
        if obligation.contract and self.future_named(obligation.contract).underlying != obligation.underlying:
            raise invalid("BAD_OPTION.other_underlying", contract=obligation.contract, underlying=obligation.underlying)


def check_programme(programme: Programme, timetable: Timetable) -> None:
    required(programme.name, "programme's name")
    _check_quanta(programme.quanta, timetable)
    _check_up_to(programme.full_percent, "full percent", 100)
    check_count(programme.index_power, "index power", 1, 10)
    check_count(programme.max_misses, "number of misses allowed", 0, 31)
    _check_up_to(programme.active_share, "active share", 1)
    _check_up_to(programme.passive_share, "passive share", 1)
    _check_sum(programme.s1, "sum s1", least=0)
    _check_sum(programme.s2, "sum s2", least=programme.s1)
    _check_none_repeated(programme)
    for obligation in programme.obligations:
        _check_obligation(obligation, programme)
    _check_months_agree(programme.obligations)


def check_misses_earn_nothing(programme: Programme) -> None:
    """A miss has the index -1, for which formula 2 gives 2 x s1 - s2. Raising s1 alone easily makes that a payment."""
    if (earned := 2 * programme.s1 - programme.s2) > 0:
        s1, s2 = Money(programme.s1), Money(programme.s2)
        raise needs_confirmation(
            Explanation("programme.s2_below_twice_s1", effective_date=programme.effective_date, s1=s1, s2=s2),
            Explanation("programme.miss_would_earn", amount=Money(earned)),
        )


def _check_quanta(quanta: Sequence[Quantum], timetable: Timetable) -> None:
    """They follow one another, between the morning's opening and the evening clearing."""
    check_count(len(quanta), "number of quanta", 1, MAX_QUANTA)
    earliest, latest = timetable.morning_open, timetable.evening_end
    for each in quanta:
        if not earliest <= each.start < each.end <= latest:
            raise invalid("BAD_QUANTUM.out_of_order", start=each.start, end=each.end, earliest=earliest, latest=latest)
        earliest = each.end


def _check_none_repeated(programme: Programme) -> None:
    places = [
        (each.underlying, each.contract, each.month, quantum)
        for each in programme.obligations
        for quantum in programme.quanta_of(each)
    ]
    check_count(len(places), "number of obligations over all quanta", 1, MAX_OBLIGATIONS)
    if len(set(places)) < len(places):
        raise invalid("REPEATED_CONTRACT.obligation")


def _check_obligation(obligation: Obligation, programme: Programme) -> None:
    _check_up_to(obligation.spread_rate, "spread rate", 1)
    _check_up_to(obligation.spread_floor, "spread floor", _MOST)
    check_count(obligation.size, "size", 1, _MOST)
    check_count(obligation.month, "month's number", 1, 100)
    check_count(obligation.quantum or 0, "quantum's number", 0, len(programme.quanta) - 1)
    _check_up_to(obligation.min_percent, "minimum percent", programme.full_percent)
    if obligation.contract and (obligation.month != 1 or obligation.expiry_months):
        raise invalid("BAD_MONTH.named_contract", contract=obligation.contract)


def _check_months_agree(obligations: Sequence[Obligation]) -> None:
    """Otherwise two obligations in one commodity could come to mean the same contract."""
    cycles: dict[str, frozenset[int] | None] = {}
    for each in obligations:
        cycle = None if each.contract else each.counted_months
        if cycles.setdefault(each.underlying, cycle) != cycle:
            raise invalid("BAD_MONTH.mixed_cycles", underlying=each.underlying)


def _check_up_to(value: Decimal, name: str, highest: Decimal | int) -> None:
    if not 0 <= value <= highest:
        raise out_of_bounds(name, value, Decimal(0), Decimal(highest))


def _check_sum(amount: int, name: str, least: int) -> None:
    if not least <= amount <= _MOST * KOPECKS_PER_ROUBLE:
        lowest, highest = Money(least) if least else Decimal(0), Decimal(_MOST)
        raise invalid(
            "OUT_OF_BOUNDS", subject=name, name=Term(name), given=Money(amount), lowest=lowest, highest=highest
        )
