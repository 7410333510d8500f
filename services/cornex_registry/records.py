"""Members, commodities and contracts."""

from collections.abc import Iterable
from typing import Any

from cornex.api.registry.v1 import events_pb2 as events
from cornex.api.registry.v1 import registry_pb2 as api
from cornex_core.refusal import against_rules, invalid, taken
from cornex_core.text import check_code, required
from cornex_registry.announcer import Announcer
from cornex_registry.domain.contract_terms import MAX_LIVE_CONTRACTS, check_terms
from cornex_runtime.directory import Directory
from cornex_runtime.transaction import Transaction


def _admissions(asked: Iterable[api.Admission.ValueType]) -> list[api.Admission.ValueType]:
    if not set(asked) <= set(api.Admission.values()) - {api.ADMISSION_UNSPECIFIED}:
        raise invalid("BAD_ADMISSION", "An admission must be futures, auction_client or auction_participant.")
    return sorted(set(asked))


class Records:
    def __init__(self, directory: Directory, announce: Announcer) -> None:
        self._directory = directory
        self._announce = announce

    def create_member(self, tx: Transaction, request: api.CreateMemberRequest) -> api.Member:
        if check_code(request.code, "member code") in self._directory.members:
            raise taken("member", request.code)
        name = required(request.name, "member's name")
        member = api.Member(code=request.code, name=name, admissions=_admissions(request.admissions))
        self._announce(tx, events.MemberChanged(member=member))
        return member

    def admit(self, tx: Transaction, request: api.AdmitMemberRequest) -> api.Member:
        return self._change_member(tx, request.member, admissions=_admissions(request.admissions))

    def suspend(self, tx: Transaction, request: api.SuspendMemberRequest) -> api.Member:
        reason = required(request.reason, "reason")
        return self._change_member(tx, request.member, suspended=True, suspension_reason=reason)

    def resume(self, tx: Transaction, request: api.ResumeMemberRequest) -> api.Member:
        return self._change_member(tx, request.member, suspended=False, suspension_reason="")

    def _change_member(self, tx: Transaction, code: str, **changes: Any) -> api.Member:
        present = {field.name: value for field, value in self._directory.member(code).ListFields()}
        member = api.Member(**(present | changes))
        self._announce(tx, events.MemberChanged(member=member))
        return member

    def create_commodity(self, tx: Transaction, request: api.CreateCommodityRequest) -> api.Commodity:
        if check_code(request.code, "commodity code") in self._directory.commodities:
            raise taken("commodity", request.code)
        commodity = api.Commodity(
            code=request.code, name=required(request.name, "commodity's name"), unit=required(request.unit, "unit")
        )
        self._announce(tx, events.CommodityCreated(commodity=commodity))
        return commodity

    def create_contract(self, tx: Transaction, request: api.CreateContractRequest) -> api.Contract:
        trading_day = self._directory.schedule.phase_at(tx.now).trading_day
        terms = check_terms(request.contract, trading_day)
        if terms.code in self._directory.contracts:
            raise taken("contract", terms.code)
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
