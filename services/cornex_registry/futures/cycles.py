"""Keeps each commodity's cycle, and lists the months that it calls for."""

from datetime import datetime

from cornex.api.registry.v1 import cycles_pb2 as api
from cornex.api.registry.v1.events_pb2 import CalendarChanged, ContractCycleSet
from cornex_core.explanation import Explanation
from cornex_reference.directory import Directory
from cornex_registry.domain.cycles import Cycle, months_to_list, new_cycle, next_roll_at
from cornex_registry.futures.keeper import FutureKeeper
from cornex_registry.records.listings import listings_in
from cornex_registry.store import contract_cycles
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import check_stated, stated_fields
from cornex_runtime.wire import changed

ROLL_TIMER = "roll"


class CycleKeeper:
    def __init__(self, directory: Directory, futures: FutureKeeper) -> None:
        self._directory = directory
        self._futures = futures

    def set(self, tx: Transaction, command: Command[api.SetContractCycleRequest]) -> api.ContractCycle:
        request = command.request
        underlying = self._directory.commodity(request.underlying).code
        if not (present := tx.record(contract_cycles, api.ContractCycle, underlying)):
            check_stated(request, "listed", Explanation("registry_advice.listed"))
        asked = changed(present or api.ContractCycle(), **stated_fields(request))
        cycle = new_cycle(underlying, asked.months, asked.expiry_day, asked.listed, listings_in(self._directory))
        record = changed(asked, months=cycle.months)
        tx.put(contract_cycles, underlying=underlying, record=record.SerializeToString())
        tx.emit(ContractCycleSet(cycle=record))
        self._roll(tx, cycle)
        return record

    def month_expired(self, tx: Transaction, underlying: str) -> None:
        record = tx.record(contract_cycles, api.ContractCycle, underlying)
        assert record
        self._roll(tx, _read_cycle(record))

    def calendar_changed(self, tx: Transaction, _: CalendarChanged, __: datetime) -> None:
        """A month's last trading day may have moved."""
        for record in tx.records(contract_cycles, api.ContractCycle):
            self._roll(tx, _read_cycle(record))

    def _roll(self, tx: Transaction, cycle: Cycle) -> None:
        listings = listings_in(self._directory)
        trading_day = listings.trading_day(tx.now)
        for month in months_to_list(cycle, listings, trading_day):
            contract = changed(
                self._directory.written_contracts[month.follows],
                code=month.code,
                follows=month.follows,
                first_trading_day=trading_day.isoformat(),
                expiry=month.expiry.isoformat(),
            )
            self._futures.list_futures(tx, [contract])
        if due_at := next_roll_at(cycle, listings_in(self._directory), trading_day):
            tx.timers.set(ROLL_TIMER, cycle.underlying, due_at)


def _read_cycle(record: api.ContractCycle) -> Cycle:
    return Cycle(record.underlying, tuple(record.months), record.expiry_day, record.listed)
