"""Futures contracts."""

from datetime import date, datetime
from math import ceil

from cornex.api.registry.v1 import events_pb2 as events
from cornex.api.registry.v1 import registry_pb2 as api
from cornex.api.registry.v1.risk_parameters_pb2 import SetRiskParametersRequest
from cornex_core.commodities import RUB
from cornex_core.exact import parse_decimal
from cornex_core.futures import FuturesContract
from cornex_core.refusal import check_free
from cornex_core.refusal_text import against_rules, invalid
from cornex_reference.directory import Directory
from cornex_reference.old_exposures import Exposures
from cornex_registry.announcer import Announcer
from cornex_registry.domain.contract_terms import MAX_LIVE_CONTRACTS, check_terms
from cornex_registry.placement import place_future
from cornex_registry.unusual_risk import check_usual_for_future
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import stated_fields
from cornex_runtime.wire import by_value, changed

_OPTIONAL = ("deviation_index", "tick_currency", "risk_floor", "price_method")


class Contracts:
    def __init__(self, directory: Directory, announce: Announcer) -> None:
        self._directory = directory
        self._announce = announce

    def create(self, tx: Transaction, request: api.CreateContractRequest) -> api.Contract:
        contract = self.checked(request.contract, tx.now)
        self.check_room(tx.now)
        return self.enter(tx, contract)

    def checked(self, asked: api.Contract, now: datetime) -> api.Contract:
        """A new contract as it would be listed, but for its shard."""
        blank = {name: None for name in _OPTIONAL if not getattr(asked, name)}
        contract = changed(asked, **blank, listing_rate=None, follows=None)
        if contract.tick_currency == RUB:
            contract.ClearField("tick_currency")
        if contract.tick_currency:
            contract.listing_rate = self._directory.cleared.currency(contract.tick_currency).rate
        if contract.price_method not in api.PriceMethod.values():
            raise invalid("BAD_METHOD", "The price method must be book or operator.")
        terms = check_terms(contract, self._trading_day(now))
        self.check_code_is_free(terms.code)
        self._directory.commodity(contract.underlying)
        contract.first_trading_day = terms.first_trading_day.isoformat()
        contract.listing_price = terms.grid.text(terms.listing_price)
        return _with_floor_of(terms, contract)

    def check_room(self, now: datetime, count: int = 1) -> None:
        if not self.has_room(self._trading_day(now), count):
            raise against_rules("TOO_MANY_CONTRACTS", f"At most {MAX_LIVE_CONTRACTS:,} contracts may be unexpired.")

    def enter(self, tx: Transaction, contract: api.Contract) -> api.Contract:
        shard = place_future(self._directory, contract.code, self._trading_day(tx.now))
        contract = changed(contract, matching_shard=shard)
        self._announce(tx, events.ContractCreated(contract=contract))
        return contract

    def set_risk_parameters(
        self, tx: Transaction, request: SetRiskParametersRequest, exposures: Exposures
    ) -> api.Contract:
        if contract := self.with_risk_parameters(request, exposures):
            self._announce(tx, events.RiskParametersChanged(contract=contract))
        return self._directory.written_contracts[request.contract]

    def with_risk_parameters(self, request: SetRiskParametersRequest, exposures: Exposures) -> api.Contract | None:
        """None if the contract has them already."""
        listed = self._directory.contract(request.contract)
        present = self._directory.written_contracts[listed.code]
        contract = changed(present, **stated_fields(request, "contract"))
        for name in ("deviation_index", "risk_floor"):
            if request.HasField(name) and not parse_decimal(getattr(request, name) or "0", name.replace("_", " ")):
                contract.ClearField(name)
        contract = _with_floor_of(check_terms(contract, listed.first_trading_day), contract)
        if not request.confirmed:
            check_usual_for_future(present, contract, exposures)
        return None if by_value(contract) == by_value(present) else contract

    def give_missing_floors(self, tx: Transaction) -> None:
        """A stored contract that may go negative and has no risk floor gets one, in every service."""
        for code, listed in sorted(self._directory.contracts.items()):
            if listed.negative_prices and not listed.risk_floor:
                # One that was listed at zero gets the least price at which its range is a whole tick.
                floor = listed.grid.text(abs(listed.listing_price) or ceil(1 / listed.price_range))
                contract = changed(self._directory.written_contracts[code], risk_floor=floor)
                self._announce(tx, events.RiskParametersChanged(contract=contract))

    def check_code_is_free(self, code: str) -> None:
        check_free("contract", code, [*self._directory.contracts, *self._directory.cleared.contracts])
        check_free("goods", code, self._directory.cleared.goods)

    def has_room(self, trading_day: date, count: int = 1) -> bool:
        unexpired = sum(other.expiry >= trading_day for other in self._directory.contracts.values())
        return unexpired + count <= MAX_LIVE_CONTRACTS

    def _trading_day(self, now: datetime) -> date:
        return self._directory.schedule.phase_at(now).trading_day


def _with_floor_of(terms: FuturesContract, contract: api.Contract) -> api.Contract:
    """A default floor is written out, so that everyone reads the one that counts."""
    return changed(contract, risk_floor=terms.grid.text(terms.risk_floor)) if terms.negative_prices else contract
