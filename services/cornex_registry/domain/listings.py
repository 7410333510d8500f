"""What is listed already, and whether that leaves a code and room for something new."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property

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

    All by code. `commodity_books` are the forwards and the swaps. It serves until one more is listed: an import checks
    all its rows against one, so what takes a walk over the contracts is worked out only once.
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

    def contracts_like(self, code: str) -> list[str]:
        """The codes of futures, forwards and swaps that differ from it in letter case at most."""
        return self._contract_codes.get(code.upper(), [])

    def check_future_code_is_free(self, code: str) -> None:
        """Clearing holds futures and goods as assets, by code."""
        check_free("contract", code, self.contracts_like(code))
        check_free("goods", code, self._goods_codes.get(code.upper(), []))

    def room_for_futures(self, trading_day: date) -> int:
        return MAX_LIVE_CONTRACTS - _count_from(trading_day, self._expiries)

    def check_room_for_futures(self, trading_day: date, count: int = 1) -> None:
        if count > self.room_for_futures(trading_day):
            raise against_rules("TOO_MANY_CONTRACTS.futures", most=MAX_LIVE_CONTRACTS)

    def check_room_for_books(self, today: date, count: int = 1) -> None:
        if _count_from(today, self._settlement_dates) + count > MAX_LIVE_CONTRACTS:
            raise against_rules("TOO_MANY_CONTRACTS.commodity_books", most=MAX_LIVE_CONTRACTS)

    @cached_property
    def _contract_codes(self) -> dict[str, list[str]]:
        return _by_upper_case([*self.futures, *self.commodity_books])

    @cached_property
    def _goods_codes(self) -> dict[str, list[str]]:
        return _by_upper_case(self.goods)

    @cached_property
    def _expiries(self) -> list[date]:
        return sorted(each.expiry for each in self.futures.values())

    @cached_property
    def _settlement_dates(self) -> list[date]:
        return sorted(each.settlement_date or date.max for each in self.commodity_books.values())


def _by_upper_case(codes: Iterable[str]) -> dict[str, list[str]]:
    spellings: dict[str, list[str]] = {}
    for code in codes:
        spellings.setdefault(code.upper(), []).append(code)
    return spellings


def _count_from(day: date, days_in_order: list[date]) -> int:
    return len(days_in_order) - bisect_left(days_in_order, day)


def check_as_listed(code: str, given: Mapping[str, Value], listed: Mapping[str, Value]) -> None:
    """An import may repeat a contract that is listed, but not change it. Both sets of terms are by their names."""
    for name, value in given.items():
        if value != (present := listed.get(name)):
            term = Explanation(
                "listed_with.no_term" if present is None else "listed_with.term", name=Term(name), value=present
            )
            raise already_exists("CONTRACT_EXISTS.other_terms", subject=name, contract=code, term=term)
