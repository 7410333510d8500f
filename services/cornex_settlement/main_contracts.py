"""The list of main and secondary contracts (MOEX settlement prices 10), and how it rolls as they expire."""

from dataclasses import dataclass, replace
from datetime import date

from cornex.api.settlement.v1 import settlement_pb2 as api
from cornex_core.futures import MAX_PRICE_TICKS, FuturesContract
from cornex_core.refusal_text import against_rules, invalid
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import stated_fields
from cornex_settlement.standings import Instructions, Standings, commodity_of

_CLAUSE = "MOEX settlement prices 10"


@dataclass
class MainContracts:
    _directory: Directory
    _standings: Standings

    def set_main(self, tx: Transaction, request: api.SetMainContractRequest) -> api.ContractStanding:
        contract = self._standings.find_unexpired(tx, request.contract)
        standing = self._standings.of(contract.code)
        stated = stated_fields(request, "contract")
        if stated == {"main_contract": None}:
            return self._standings.save(tx, replace(standing, main="", corridor=None))
        kept = contract.grid.text(standing.corridor) if standing.main and standing.corridor is not None else ""
        main_code, corridor = stated.get("main_contract", standing.main), stated.get("corridor", kept)
        if not (stated and main_code and corridor):
            message = "Give a main contract and a corridor; to make the contract main again, clear main_contract."
            raise invalid("MISSING_FIELD", message)
        main = self._standings.find_unexpired(tx, main_code)
        kinds = {(type(each), commodity_of(each), each.grid.tick) for each in (contract, main)}
        if len(kinds) > 1 or main.code == contract.code:
            message = (
                f"The main contract is {main.code}; it must be another of {contract.code}'s kind, commodity and tick."
            )
            raise invalid("BAD_CONTRACT", message, _CLAUSE)
        if not 0 <= (width := contract.grid.ticks(corridor)) <= MAX_PRICE_TICKS:
            highest = contract.grid.text(MAX_PRICE_TICKS)
            raise invalid("OUT_OF_BOUNDS", f"The corridor is {corridor}; it must be from 0 to {highest}.")
        if above := self._standings.of(main.code).main:
            raise against_rules("NOT_MAIN", f"{main.code} is secondary to {above}; name a main contract.", _CLAUSE)
        if followers := self.secondaries(contract.code, self._standings.trading_day(tx)):
            message = f"{contract.code} is the main contract of {followers[0].contract}; first give that another."
            raise against_rules("NOT_MAIN", message, _CLAUSE)
        return self._standings.save(tx, replace(standing, main=main.code, corridor=width))

    def inherit(self, tx: Transaction, contract: FuturesContract, predecessor: str) -> None:
        """A month that a cycle lists is secondary if the one before it is, or was."""
        if (before := self._standings.of(predecessor)).corridor is not None:
            main = before.main or predecessor
            if not self._standings.has_expired(self._directory.instrument(main), contract.first_trading_day):
                self._standings.save(tx, Instructions(contract.code, main, before.corridor))

    def roll(self, tx: Transaction, day: date) -> None:
        """The nearest secondary of a main contract that has expired takes its place."""
        for code in sorted({each.main for each in self._standings.all.values() if each.main}):
            expired = self._standings.has_expired(self._directory.instrument(code), day)
            if expired and (secondaries := self.secondaries(code, day)):
                heir, *others = secondaries
                self._standings.save(tx, replace(heir, main=""))
                for other in others:
                    self._standings.save(tx, replace(other, main=heir.contract))

    def secondaries(self, main: str, day: date) -> list[Instructions]:
        """Those that have not expired, the nearest first."""
        dated = []
        for standing in (each for each in self._standings.all.values() if each.main == main):
            contract, calendar = self._directory.instrument(standing.contract), self._directory.schedule.calendar
            if not self._standings.has_expired(contract, day):
                ends = contract.expiry if isinstance(contract, FuturesContract) else contract.dates(day, calendar)[0]
                dated.append((ends, contract.code))
        return [self._standings.all[code] for _, code in sorted(dated)]
