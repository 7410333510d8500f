"""Futures contracts."""

from datetime import date

from cornex.api.registry.v1 import events_pb2 as events
from cornex.api.registry.v1 import registry_pb2 as api
from cornex.api.registry.v1.risk_parameters_pb2 import SetRiskParametersRequest
from cornex_core.commodities import RUB
from cornex_core.exact import parse_decimal
from cornex_core.refusal import against_rules, invalid, taken
from cornex_registry.announcer import Announcer
from cornex_registry.domain.contract_terms import MAX_LIVE_CONTRACTS, check_terms
from cornex_registry.placement import place_future
from cornex_runtime.directory import Directory
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import by_value, changed, set_fields

_OPTIONAL = ("deviation_index", "tick_currency", "risk_floor", "price_method")


class Contracts:
    def __init__(self, directory: Directory, announce: Announcer) -> None:
        self._directory = directory
        self._announce = announce

    def create(self, tx: Transaction, request: api.CreateContractRequest) -> api.Contract:
        trading_day = self._directory.schedule.phase_at(tx.now).trading_day
        blank = {name: None for name in _OPTIONAL if not getattr(request.contract, name)}
        contract = changed(request.contract, **blank, listing_rate=None, follows=None)
        if contract.tick_currency == RUB:
            contract.ClearField("tick_currency")
        if contract.tick_currency:
            contract.listing_rate = self._directory.cleared.currency(contract.tick_currency).rate
        if contract.price_method not in api.PriceMethod.values():
            raise invalid("BAD_METHOD", "The price method must be book or operator.")
        terms = check_terms(contract, trading_day)
        if noun := self.holder_of(terms.code):
            raise taken(noun, terms.code)
        self._directory.commodity(contract.underlying)
        if not self.has_room(trading_day):
            raise against_rules("TOO_MANY_CONTRACTS", f"At most {MAX_LIVE_CONTRACTS:,} contracts may be unexpired.")
        contract.first_trading_day = terms.first_trading_day.isoformat()
        contract.listing_price = terms.grid.text(terms.listing_price)
        contract = changed(contract, matching_shard=place_future(self._directory, contract.code, trading_day))
        self._announce(tx, events.ContractCreated(contract=contract))
        return contract

    def set_risk_parameters(self, tx: Transaction, request: SetRiskParametersRequest) -> api.Contract:
        listed = self._directory.contract(request.contract)
        present = self._directory.written_contracts[listed.code]
        contract = changed(present, **set_fields(request, "request_id", "contract"))
        for name in ("deviation_index", "risk_floor"):
            if request.HasField(name) and not parse_decimal(getattr(request, name) or "0", name.replace("_", " ")):
                contract.ClearField(name)
        check_terms(contract, listed.first_trading_day)
        if by_value(contract) == by_value(present):
            return present
        self._announce(tx, events.RiskParametersChanged(contract=contract))
        return contract

    def holder_of(self, code: str) -> str:
        """What has this code already, if anything does."""
        if code in self._directory.contracts or code in self._directory.cleared.contracts:
            return "contract"
        return "goods" if code in self._directory.cleared.goods else ""

    def has_room(self, trading_day: date) -> bool:
        return sum(other.expiry >= trading_day for other in self._directory.contracts.values()) < MAX_LIVE_CONTRACTS
