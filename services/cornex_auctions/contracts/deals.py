"""Keeps each contract true to its deal, and opens it for drawing up when the session ends (BUCE 4.1, 5.1)."""

from datetime import date, datetime, timedelta

from cornex.api.auctions.v1 import lot_contracts_pb2 as api
from cornex.api.matching.v1.events_pb2 import LotDealDeleted, LotDealMade, LotSessionEnded
from cornex.api.registry.v1.events_pb2 import LotCalendarChanged, OfficialRateSet
from cornex_auctions.contracts.particulars import Particulars
from cornex_auctions.contracts.records import (
    UNSIGNED,
    allow_time_to_sign,
    check_status,
    find_contract,
    save_contract,
    set_time_to_register,
    take_step,
)
from cornex_auctions.store import contract_papers, lot_contracts
from cornex_core.refusal import Refusal
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import changed, moment

_DRAFT_FIELDS = ("form", "drawn_up_by", "digest", "conditions_name", "conditions_digest", "signatures", "register_by")
_FRESH_STARTS = (api.CONTRACT_ACTION_OPENED, api.CONTRACT_ACTION_RESTATED, api.CONTRACT_ACTION_REFUSED)


class Deals:
    def __init__(self, directory: Directory, particulars: Particulars) -> None:
        self._lots = directory.lots
        self._particulars = particulars

    def deal_made(self, tx: Transaction, event: LotDealMade, _: datetime) -> None:
        contract = api.LotContract(
            deal_id=event.deal.deal_id,
            status=api.LOT_CONTRACT_STATUS_IN_SESSION,
            deal=event.deal,
            particulars=self._particulars.as_dealt(event.deal),
        )
        take_step(tx, contract, api.CONTRACT_ACTION_DEALT)
        self._try_to_convert(tx, contract)

    def deal_deleted(self, tx: Transaction, event: LotDealDeleted, _: datetime) -> None:
        (contract,) = tx.records(lot_contracts, api.LotContract, lot_contracts.c.deal_id == event.deal.deal_id)
        contract = changed(contract, deal=event.deal, status=api.LOT_CONTRACT_STATUS_VOID)
        take_step(tx, contract, api.CONTRACT_ACTION_VOIDED, note=event.deal.deletion_reason)

    def session_ended(self, tx: Transaction, event: LotSessionEnded, _: datetime) -> None:
        """The parties have five calendar days from the session's date (BUCE 4.3)."""
        schedule, columns = self._lots.schedule, lot_contracts.c
        last_day = date.fromisoformat(event.session.date) + timedelta(days=self._lots.rules.signing_days)
        made = columns.session_id == event.session.session_id, columns.status == api.LOT_CONTRACT_STATUS_IN_SESSION
        for contract in tx.records(lot_contracts, api.LotContract, *made):
            contract.sign_by.FromDatetime(schedule.end_of(last_day))
            contract.status = api.LOT_CONTRACT_STATUS_AWAITING_CONVERSION
            if not self._particulars.needs_conversion(contract.particulars):
                self._await_draft(tx, contract)
            take_step(tx, contract, api.CONTRACT_ACTION_OPENED)
            self._try_to_convert(tx, contract)

    def rate_set(self, tx: Transaction, _: OfficialRateSet, __: datetime) -> None:
        waiting = lot_contracts.c.status == api.LOT_CONTRACT_STATUS_AWAITING_CONVERSION
        for contract in tx.records(lot_contracts, api.LotContract, waiting):
            self._try_to_convert(tx, contract)

    def calendar_changed(self, tx: Transaction, _: LotCalendarChanged, __: datetime) -> None:
        """The exchange's own deadline moves both ways. The parties never lose time that they were given."""
        running = lot_contracts.c.status.in_([*UNSIGNED, api.LOT_CONTRACT_STATUS_AWAITING_REGISTRATION])
        for old in tx.records(lot_contracts, api.LotContract, running):
            contract = changed(old)
            if contract.status in UNSIGNED:
                started_at = max(moment(step.time) for step in contract.steps if step.action in _FRESH_STARTS)
                allow_time_to_sign(self._lots.schedule, contract, started_at)
            else:
                set_time_to_register(self._lots.schedule, contract, self._lots.rules.registration_business_days)
            if contract != old:
                save_contract(tx, contract)

    def _try_to_convert(self, tx: Transaction, contract: api.LotContract) -> None:
        if not self._particulars.needs_conversion(contract.particulars):
            return
        try:
            particulars, conversion = self._particulars.converted(contract.deal, contract.particulars)
        except Refusal as refusal:
            if contract.steps[-1].note != refusal.message:
                take_step(tx, contract, api.CONTRACT_ACTION_NOT_CONVERTED, note=refusal.message)
        else:
            self._restated(tx, changed(contract, particulars=particulars, conversion=conversion))

    def restate(self, tx: Transaction, caller: Caller, request: api.RestateDealRequest) -> api.LotContract:
        """If anything changes, the draft and its signatures are void."""
        contract = find_contract(tx, caller, request.deal_id)
        check_status(
            self._lots.schedule,
            contract,
            api.LOT_CONTRACT_STATUS_IN_SESSION,
            api.LOT_CONTRACT_STATUS_AWAITING_CONVERSION,
            *UNSIGNED,
            api.LOT_CONTRACT_STATUS_AWAITING_REGISTRATION,
        )
        particulars, conversion = self._particulars.as_dealt(contract.deal), None
        if self._particulars.needs_conversion(particulars):
            particulars, conversion = self._particulars.converted(contract.deal, particulars)
        if (restated := changed(contract, particulars=particulars, conversion=conversion)) == contract:
            return contract
        tx.delete(contract_papers, contract.deal_id)
        return self._restated(tx, changed(restated, **dict.fromkeys(_DRAFT_FIELDS)))

    def _restated(self, tx: Transaction, contract: api.LotContract) -> api.LotContract:
        if contract.status != api.LOT_CONTRACT_STATUS_IN_SESSION:
            self._await_draft(tx, contract)
        sums = contract.particulars
        return take_step(tx, contract, api.CONTRACT_ACTION_RESTATED, note=f"{sums.value} {sums.currency}")

    def _await_draft(self, tx: Transaction, contract: api.LotContract) -> None:
        contract.status = api.LOT_CONTRACT_STATUS_AWAITING_DRAFT
        allow_time_to_sign(self._lots.schedule, contract, tx.now)
