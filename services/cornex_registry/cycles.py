"""The roll of contract months: as one expires, the next is listed."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

from cornex.api.registry.v1 import cycles_pb2 as api
from cornex.api.registry.v1.events_pb2 import CalendarChanged, ContractCreated, ContractCycleSet
from cornex_core.exact import check_count
from cornex_core.futures import FuturesContract, by_expiry
from cornex_core.months import first_day, month_of, next_month
from cornex_core.refusal import Refusal
from cornex_core.refusal_text import against_rules
from cornex_core.text import LAST_YEAR, check_code
from cornex_reference.directory import Directory
from cornex_registry.announcer import Announcer
from cornex_registry.contracts import Contracts
from cornex_registry.placement import place_future
from cornex_registry.store import contract_cycles
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import check_stated, stated_fields
from cornex_runtime.wire import changed

ROLL_TIMER = "roll"
MAX_LISTED = 24


@dataclass
class Cycles:
    _directory: Directory
    _announce: Announcer
    _contracts: Contracts

    def set(self, tx: Transaction, request: api.SetContractCycleRequest) -> api.ContractCycle:
        underlying = self._directory.commodity(request.underlying).code
        check_code(f"{underlying}-12.99", "code of a new month")
        if not (present := tx.record(contract_cycles, api.ContractCycle, underlying)):
            check_stated(request, "listed", "Say how many unexpired contracts there are to be.")
        asked = changed(present or api.ContractCycle(), **stated_fields(request))
        cycle = api.ContractCycle(
            underlying=underlying,
            months=sorted({check_count(month, "month", 1, 12) for month in asked.months} or range(1, 13)),
            expiry_day=check_count(asked.expiry_day, "expiry day", 1, 28),
            listed=check_count(asked.listed, "number of listed contracts", 0, MAX_LISTED),
        )
        if not self._months(underlying):
            message = f"{underlying} has no future whose terms new months could take; first use CreateContract."
            raise against_rules("NO_CONTRACT", message)
        tx.put(contract_cycles, underlying=underlying, record=cycle.SerializeToString())
        tx.emit(ContractCycleSet(cycle=cycle))
        self.roll(tx, underlying)
        return cycle

    def calendar_changed(self, tx: Transaction, _: CalendarChanged, __: datetime) -> None:
        """A month's last trading day may have moved."""
        for cycle in tx.records(contract_cycles, api.ContractCycle):
            self.roll(tx, cycle.underlying)

    def roll(self, tx: Transaction, underlying: str) -> None:
        cycle, schedule = tx.record(contract_cycles, api.ContractCycle, underlying), self._directory.schedule
        assert cycle
        trading_day = schedule.phase_at(tx.now).trading_day
        for code, expiry in self._later_months(cycle, trading_day):
            if len(self._months(underlying, trading_day)) >= cycle.listed or not self._contracts.has_room(trading_day):
                break
            self._list(tx, self._months(underlying)[-1].code, code, trading_day, expiry)
        if unexpired := self._months(underlying, trading_day):
            # Between the last evening clearing and the next opening, so that the new month starts at an evening price.
            day = schedule.calendar.on_or_before(unexpired[0].expiry)
            ends_at = schedule.at(day, schedule.timetable.evening_end)
            reopens_at = schedule.at(day, schedule.timetable.after_hours_open)
            tx.timers.set(ROLL_TIMER, underlying, ends_at + (reopens_at - ends_at) / 2)

    def _months(self, underlying: str, unexpired_on: date = date.min) -> list[FuturesContract]:
        months = by_expiry(self._directory.contracts.values(), underlying)
        return [each for each in months if each.expiry >= unexpired_on]

    def _later_months(self, cycle: api.ContractCycle, trading_day: date) -> Iterator[tuple[str, date]]:
        """The code and expiry of each. A month whose code is taken is passed over."""
        month = month_of(self._months(cycle.underlying)[-1].expiry)
        while (start := first_day(month := next_month(month))).year <= LAST_YEAR:
            code, day = f"{cycle.underlying}-{start.month}.{start:%y}", start.replace(day=cycle.expiry_day)
            calendar = self._directory.schedule.calendar
            # A programme finds a contract by the month of its expiry, so that must not slip into the month before.
            expiry = max(calendar.on_or_before(day), calendar.on_or_after(start))
            if start.month in cycle.months and expiry >= trading_day:
                try:
                    self._contracts.check_code_is_free(code)
                except Refusal:
                    continue
                yield code, expiry

    def _list(self, tx: Transaction, farthest: str, code: str, trading_day: date, expiry: date) -> None:
        terms = self._directory.written_contracts[farthest]
        dates = {"first_trading_day": trading_day.isoformat(), "expiry": expiry.isoformat()}
        shard = place_future(self._directory, code, trading_day)
        contract = changed(terms, code=code, follows=farthest, matching_shard=shard, **dates)
        self._announce(tx, ContractCreated(contract=contract))
