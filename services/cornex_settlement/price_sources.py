"""Which forward a commodity's price follows: the first listed, until the operator names another or stops that."""

from dataclasses import dataclass, replace
from datetime import date, datetime

from cornex.api.registry.v1.events_pb2 import CommodityContractCreated
from cornex.api.settlement.v1 import settlement_pb2 as api
from cornex_core.commodities import CommodityContract
from cornex_core.refusal_text import against_rules, invalid
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_settlement.commodity_prices import CommodityPriceSetter
from cornex_settlement.history import History
from cornex_settlement.main_contracts import MainContracts
from cornex_settlement.standings import Standings


@dataclass
class PriceSources:
    _directory: Directory
    _history: History
    _standings: Standings
    _commodities: CommodityPriceSetter
    _main_contracts: MainContracts

    def set(self, tx: Transaction, request: api.SetPriceSourceRequest) -> api.ContractStanding:
        forward = self._standings.find_unexpired(tx, request.contract)
        if not isinstance(forward, CommodityContract):
            raise invalid("BAD_CONTRACT", f"{forward.code} is a future; a commodity's price comes from a forward.")
        if not request.stop:
            self._commodities.align(tx, forward)
        elif (source := self._source(forward.commodity)) not in (None, forward.code):
            message = f"{forward.commodity} follows {source}, not {forward.code}; name that one to stop it."
            raise against_rules("NOT_THE_SOURCE", message)
        return self._name(tx, forward, stop=request.stop)

    def contract_created(self, tx: Transaction, event: CommodityContractCreated, at: datetime) -> None:
        commodity = self._directory.cleared.contracts[event.contract.code].commodity
        self._fill(tx, commodity, self._directory.schedule.date_of(at))

    def roll(self, tx: Transaction, day: date) -> None:
        for commodity in sorted(self._directory.cleared.terms):
            self._fill(tx, commodity, day)

    def _fill(self, tx: Transaction, commodity: str, day: date) -> None:
        """A source that has expired is followed by its nearest secondary, or else by the first listed that trades."""
        forwards, source = self._forwards(commodity), self._source(commodity)
        trading = [code for code, each in forwards.items() if not self._standings.has_expired(each, day)]
        if source in trading or (not source and any(self._standings.of(code).source_stopped for code in forwards)):
            return
        secondaries = [each.contract for each in self._main_contracts.secondaries(source, day)] if source else []
        if heirs := secondaries or self._history.in_order_of_listing(tx, trading):
            if source:  # A commodity that has followed none has the older price of the two, so the forward's stands.
                self._commodities.align(tx, forwards[heirs[0]])
            self._name(tx, forwards[heirs[0]])

    def _source(self, commodity: str) -> str | None:
        return next((code for code in self._forwards(commodity) if self._standings.of(code).price_source), None)

    def _name(self, tx: Transaction, forward: CommodityContract, stop: bool = False) -> api.ContractStanding:
        if (source := self._source(forward.commodity)) and source != forward.code:
            self._standings.save(tx, replace(self._standings.of(source), price_source=False))
        standing = replace(self._standings.of(forward.code), price_source=not stop, source_stopped=stop)
        return self._standings.save(tx, standing)

    def _forwards(self, commodity: str) -> dict[str, CommodityContract]:
        contracts = self._directory.cleared.contracts.items()
        return {code: each for code, each in contracts if each.commodity == commodity and not each.is_swap}
