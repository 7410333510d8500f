"""What is listed already, and whether that leaves a code and room for something new."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime

from cornex_core.commodities import CommodityContract
from cornex_core.explanation import Explanation, Term, Value
from cornex_core.futures import FuturesContract
from cornex_core.refusal import against_rules, already_exists, check_free
from cornex_core.timetable import Schedule

# For futures, and again for forwards and swaps together.
MAX_LIVE_CONTRACTS = 2000


@dataclass(frozen=True)
class Listings:
    """The commodities, goods and contracts that exist, against which a new one is checked.

    All by code. `commodity_books` are the forwards and the swaps.
    """

    schedule: Schedule
    commodities: Collection[str] = ()
    goods: Collection[str] = ()
    futures: Mapping[str, FuturesContract] = field(default_factory=dict)
    commodity_books: Mapping[str, CommodityContract] = field(default_factory=dict)

    def trading_day(self, moment: datetime) -> date:
        return self.schedule.phase_at(moment).trading_day

    def unexpired_futures(self, trading_day: date) -> list[FuturesContract]:
        return [each for each in self.futures.values() if each.expiry >= trading_day]

    def check_future_code_is_free(self, code: str) -> None:
        """Clearing holds futures and goods as assets, by code."""
        check_free("contract", code, [*self.futures, *self.commodity_books])
        check_free("goods", code, self.goods)

    def room_for_futures(self, trading_day: date) -> int:
        return MAX_LIVE_CONTRACTS - len(self.unexpired_futures(trading_day))

    def check_room_for_futures(self, trading_day: date, count: int = 1) -> None:
        if count > self.room_for_futures(trading_day):
            raise against_rules("TOO_MANY_CONTRACTS.futures", most=MAX_LIVE_CONTRACTS)

    def check_room_for_books(self, today: date, count: int = 1) -> None:
        live = sum((each.settlement_date or today) >= today for each in self.commodity_books.values())
        if live + count > MAX_LIVE_CONTRACTS:
            raise against_rules("TOO_MANY_CONTRACTS.commodity_books", most=MAX_LIVE_CONTRACTS)


def check_as_listed(code: str, given: Mapping[str, Value], listed: Mapping[str, Value]) -> None:
    """An import may repeat a contract that is listed, but not change it. Both sets of terms are by their names."""
    for name, value in given.items():
        if value != (present := listed.get(name)):
            term = Explanation(
                "listed_with.no_term" if present is None else "listed_with.term", name=Term(name), value=present
            )
            raise already_exists("CONTRACT_EXISTS.other_terms", subject=name, contract=code, term=term)
