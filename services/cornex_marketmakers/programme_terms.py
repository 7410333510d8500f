"""What a programme's terms must satisfy."""

import re
from collections.abc import Sequence

from cornex.api.marketmakers.v1.marketmakers_pb2 import Programme
from cornex.api.marketmakers.v1.programmes_pb2 import ProgrammeObligation
from cornex_core.exact import check_count, money_kopecks, money_text, parse_between, parse_roubles
from cornex_core.refusal_text import invalid
from cornex_core.text import required
from cornex_core.timetable import Timetable
from cornex_core.unusual import needs_confirmation
from cornex_marketmakers.domain.quanta import check_quanta

MAX_OBLIGATIONS = 100
_MOST = "1000000000"


def expiry_months(obligation: ProgrammeObligation) -> frozenset[int]:
    words = obligation.expiry_months.replace(",", " ").split()
    if not all(re.fullmatch("0?[1-9]|1[0-2]", word) for word in words):
        message = f'The expiry months are {obligation.expiry_months!r}; give numbers from 1 to 12, like "3 6 9 12".'
        raise invalid("BAD_MONTH", message)
    return frozenset(map(int, words) if words else range(1, 13))


def quanta_of(programme: Programme, obligation: ProgrammeObligation) -> Sequence[int]:
    return [obligation.quantum] if obligation.HasField("quantum") else range(len(programme.quanta))


def check_misses_earn_nothing(programme: Programme) -> None:
    """A miss has the index -1, for which formula 2 gives 2 x s1 - s2. Raising s1 alone easily makes that a payment."""
    if (earned := 2 * money_kopecks(programme.s1) - money_kopecks(programme.s2)) > 0:
        raise needs_confirmation(
            f"From {programme.effective_date} s2 would be {programme.s2}, less than twice s1, which is {programme.s1}",
            f"A quantum in which the maker never quotes would count for {money_text(earned)} in formula 2",
        )


def check_programme(programme: Programme, timetable: Timetable) -> None:
    """It also writes the sums of money in their one form."""
    required(programme.name, "programme's name")
    check_quanta([(quantum.start, quantum.end) for quantum in programme.quanta], timetable)
    parse_between(programme.full_percent, "full percent", "0", "100")
    check_count(programme.index_power, "index power", 1, 10)
    check_count(programme.max_misses, "number of misses allowed", 0, 31)
    parse_between(programme.active_share, "active share", "0", "1")
    parse_between(programme.passive_share, "passive share", "0", "1")
    programme.s1 = money_text(parse_roubles(programme.s1, "sum s1", "0", _MOST))
    programme.s2 = money_text(parse_roubles(programme.s2, "sum s2", programme.s1, _MOST))
    places = [
        (o.underlying, o.contract, o.month, quantum)
        for o in programme.obligations
        for quantum in quanta_of(programme, o)
    ]
    check_count(len(places), "number of obligations over all quanta", 1, MAX_OBLIGATIONS)
    if len(set(places)) < len(places):
        raise invalid("REPEATED_CONTRACT", "Give each month of an instrument one obligation in a quantum.")
    cycles: dict[str, frozenset[int] | None] = {}
    for obligation in programme.obligations:
        parse_between(obligation.spread_rate, "spread rate", "0", "1")
        parse_between(obligation.spread_floor, "spread floor", "0", _MOST)
        check_count(obligation.size, "size", 1, int(_MOST))
        check_count(obligation.month, "month's number", 1, 100)
        check_count(obligation.quantum, "quantum's number", 0, len(programme.quanta) - 1)
        parse_between(obligation.min_percent, "minimum percent", "0", programme.full_percent)
        if obligation.contract and (obligation.month != 1 or obligation.expiry_months):
            raise invalid("BAD_MONTH", f"The obligation in {obligation.contract} takes month 1, and no expiry months.")
        cycle = None if obligation.contract else expiry_months(obligation)
        if cycles.setdefault(obligation.underlying, cycle) != cycle:
            rule = "must all have the same expiry months, or all name their contracts"
            raise invalid("BAD_MONTH", f"The obligations in {obligation.underlying} {rule}.")
