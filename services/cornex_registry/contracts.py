"""Futures contracts."""

from cornex.api.registry.v1 import events_pb2 as events
from cornex.api.registry.v1 import registry_pb2 as api
from cornex_core.refusal import against_rules, taken
from cornex_registry.announcer import Announcer
from cornex_registry.domain.contract_terms import MAX_LIVE_CONTRACTS, check_terms
from cornex_runtime.directory import Directory
from cornex_runtime.transaction import Transaction


class Contracts:
    def __init__(self, directory: Directory, announce: Announcer) -> None:
        self._directory = directory
        self._announce = announce

    def create(self, tx: Transaction, request: api.CreateContractRequest) -> api.Contract:
        trading_day = self._directory.schedule.phase_at(tx.now).trading_day
        terms = check_terms(request.contract, trading_day)
        if terms.code in self._directory.contracts.keys() | self._directory.cleared.contracts.keys():
            raise taken("contract", terms.code)
        if terms.code in self._directory.cleared.goods:
            raise taken("goods", terms.code)
        self._directory.commodity(request.contract.underlying)
        if sum(other.expiry >= trading_day for other in self._directory.contracts.values()) >= MAX_LIVE_CONTRACTS:
            raise against_rules("TOO_MANY_CONTRACTS", f"At most {MAX_LIVE_CONTRACTS:,} contracts may be unexpired.")
        contract = api.Contract()
        contract.CopyFrom(request.contract)
        contract.first_trading_day = terms.first_trading_day.isoformat()
        contract.listing_price = terms.grid.text(terms.listing_price)
        if terms.deviation_index is None:
            contract.ClearField("deviation_index")
        self._announce(tx, events.ContractCreated(contract=contract))
        return contract
