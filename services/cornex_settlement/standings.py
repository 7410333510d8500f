"""What the operator has decided for each contract: its main one, its part as a source, and prices that wait."""

from dataclasses import dataclass, fields
from datetime import date

from cornex.api.settlement.v1 import settlement_pb2 as api
from cornex.api.settlement.v1.events_pb2 import ContractStandingChanged
from cornex_core.commodities import CommodityContract
from cornex_core.futures import FuturesContract, by_expiry
from cornex_core.refusal_text import against_rules, invalid
from cornex_reference.directory import Directory, Instrument
from cornex_runtime.commit.transaction import Transaction
from cornex_settlement.history import History
from cornex_settlement.store import instructions

_PRICES = ("next_price", "final_price")


@dataclass
class Instructions:
    """A contract that the roll made main keeps its `corridor`, for the months that are listed after it.

    `source_stopped` marks the forward at which the operator stopped its commodity from following any.
    """

    contract: str
    main: str = ""
    corridor: int | None = None
    price_source: bool = False
    next_price: api.SettlementPrice | None = None
    final_price: api.SettlementPrice | None = None
    settled: bool = False
    source_stopped: bool = False


def commodity_of(contract: Instrument) -> str:
    return contract.commodity if isinstance(contract, CommodityContract) else contract.underlying


class Standings:
    def __init__(self, directory: Directory, history: History) -> None:
        self._directory = directory
        self._history = history

    def load(self, tx: Transaction) -> None:
        self.all: dict[str, Instructions] = {}
        for row in tx.rows(instructions.select()):
            values = row._asdict()
            values |= {name: api.SettlementPrice.FromString(values[name]) for name in _PRICES if values[name]}
            self.all[row.contract] = Instructions(**values)

    def of(self, contract: str) -> Instructions:
        return self.all.get(contract) or Instructions(contract)

    def save(self, tx: Transaction, standing: Instructions) -> api.ContractStanding:
        self.all[standing.contract] = standing
        row = {field.name: getattr(standing, field.name) for field in fields(standing)}
        tx.put(instructions, **row | {name: row[name].SerializeToString() for name in _PRICES if row[name]})
        view = self.view(tx, self._directory.instrument(standing.contract))
        tx.emit(ContractStandingChanged(standing=view))
        return view

    def priced(self) -> list[Instrument]:
        """Futures and forwards. A swap's price is a rate."""
        forwards = (each for each in self._directory.cleared.contracts.values() if not each.is_swap)
        return [*self._directory.contracts.values(), *forwards]

    def find_unexpired(self, tx: Transaction, code: str) -> Instrument:
        contract = self._directory.instrument(code)
        if isinstance(contract, CommodityContract) and contract.is_swap:
            raise invalid("BAD_CONTRACT", f"{code} is a swap, which has no settlement price.")
        if self.has_expired(contract, self.trading_day(tx)):
            raise against_rules("CONTRACT_EXPIRED", f"{code} trades no more.")
        return contract

    def trading_day(self, tx: Transaction) -> date:
        return self._directory.schedule.phase_at(tx.now).trading_day

    def has_expired(self, contract: Instrument, day: date) -> bool:
        if isinstance(contract, FuturesContract):
            return contract.expiry < day
        return not contract.trades_on(day, self._directory.schedule.calendar)

    def status(self, contract: Instrument, day: date) -> api.ContractStatus.ValueType:
        if self.has_expired(contract, day):
            return api.CONTRACT_STATUS_SETTLED if self.of(contract.code).settled else api.CONTRACT_STATUS_EXPIRED
        is_ahead = isinstance(contract, FuturesContract) and day < contract.first_trading_day
        return api.CONTRACT_STATUS_LISTED if is_ahead else api.CONTRACT_STATUS_TRADING

    def view(self, tx: Transaction, contract: Instrument, for_staff: bool = True) -> api.ContractStanding:
        standing, day, text = self.of(contract.code), self.trading_day(tx), contract.grid.text
        view = api.ContractStanding(
            contract=contract.code,
            commodity=commodity_of(contract),
            status=self.status(contract, day),
            price=text(self._history.previous(tx, contract).latest),
            price_source=standing.price_source,
        )
        if isinstance(contract, FuturesContract) and contract.trades_on(day):
            months = by_expiry(self._directory.contracts.values(), contract.underlying)
            view.month = [each.code for each in months if each.trades_on(day)].index(contract.code) + 1
        if standing.main and standing.corridor is not None:
            view.main_contract, view.corridor = standing.main, text(standing.corridor)
        if standing.next_price and for_staff:
            view.next_price = standing.next_price.price
        if standing.final_price and (for_staff or standing.settled):
            view.final_price = standing.final_price.price
        if standing.settled:
            view.price = view.final_price
        return view
