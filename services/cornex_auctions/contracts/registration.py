"""Signing a contract, and registering or refusing it (BUCE 4.3 to 4.6)."""

import re

from cornex.api.auctions.v1 import lot_contracts_pb2 as api
from cornex.signing import digest_of, is_signed_by
from cornex_auctions.contracts.documents import Documents
from cornex_auctions.contracts.records import (
    allow_time_to_sign,
    check_status,
    find_contract,
    papers_of,
    set_time_to_register,
    take_step,
)
from cornex_core.refusal import Refusal
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import required
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import timestamp


class Registration:
    def __init__(self, directory: Directory, documents: Documents) -> None:
        self._lots = directory.lots
        self._documents = documents

    def sign(self, tx: Transaction, caller: Caller, request: api.SignContractRequest) -> api.LotContract:
        """A wrong signature is refused now, while there is still time to make a right one."""
        contract, schedule = find_contract(tx, caller, request.deal_id), self._lots.schedule
        check_status(schedule, contract, api.LOT_CONTRACT_STATUS_AWAITING_SIGNATURES)
        if any(each.member == caller.member for each in contract.signatures):
            raise against_rules("ALREADY_SIGNED", f"{caller.member} has signed draft {contract.draft} already.")
        contract.signatures.append(self._signature(tx, caller, contract, request.signature))
        if len(contract.signatures) == 2:
            set_time_to_register(schedule, contract, self._lots.rules.registration_business_days)
            contract.status = api.LOT_CONTRACT_STATUS_AWAITING_REGISTRATION
        return take_step(tx, contract, api.CONTRACT_ACTION_SIGNED, caller.member)

    def register(
        self, tx: Transaction, caller: Caller, request: api.RegisterContractRequest
    ) -> api.LotContract | Refusal:
        """The refusal is returned, not raised, so that the record of it is kept."""
        contract = self._signed_by_both(tx, caller, request.deal_id)
        if fault := self._fault(tx, contract):
            self._send_back(tx, contract, fault.message)
            return fault
        contract.signatures.append(self._signature(tx, caller, contract, request.signature))
        contract.status = api.LOT_CONTRACT_STATUS_REGISTERED
        return take_step(tx, contract, api.CONTRACT_ACTION_REGISTERED)

    def refuse(self, tx: Transaction, caller: Caller, request: api.RefuseContractRequest) -> api.LotContract:
        contract = self._signed_by_both(tx, caller, request.deal_id)
        return self._send_back(tx, contract, required(request.reason, "reason"))

    def _signed_by_both(self, tx: Transaction, caller: Caller, deal_id: int) -> api.LotContract:
        contract = find_contract(tx, caller, deal_id)
        check_status(self._lots.schedule, contract, api.LOT_CONTRACT_STATUS_AWAITING_REGISTRATION)
        return contract

    def _fault(self, tx: Transaction, contract: api.LotContract) -> Refusal | None:
        """The signatures must be authentic, and the contract must match the deal. No stored hash is trusted."""
        document, conditions = papers_of(tx, contract)
        for each in contract.signatures:
            if each.public_key not in self._lots.live_keys(member=each.member):
                return against_rules("KEY_REVOKED", f"The key that {each.member} signed with is revoked.", "BUCE 4.4")
            if not is_signed_by(each.public_key, each.signature, document):
                message = f"The document is not the one that {each.member} signed."
                return against_rules("CONTRACT_ALTERED", message, "BUCE 4.4")
        if contract.form == api.LOT_CONTRACT_FORM_FREE and digest_of(conditions).encode() not in document:
            return against_rules("CONTRACT_ALTERED", "The conditions are not those that were signed.", "BUCE 4.4")
        if not document.startswith(self._documents.deal_part(contract).encode()):
            return against_rules("CONTRACT_ALTERED", "The document does not state the deal's terms.", "BUCE 4.4")
        return None

    def _send_back(self, tx: Transaction, contract: api.LotContract, reason: str) -> api.LotContract:
        contract.status = api.LOT_CONTRACT_STATUS_REFUSED
        contract.ClearField("register_by")
        allow_time_to_sign(self._lots.schedule, contract, tx.now)
        return take_step(tx, contract, api.CONTRACT_ACTION_REFUSED, note=reason)

    def _signature(
        self, tx: Transaction, caller: Caller, contract: api.LotContract, text: str
    ) -> api.ContractSignature:
        if not re.fullmatch("[0-9a-fA-F]{128}", text):
            raise invalid("BAD_SIGNATURE", "A signature is 128 hexadecimal digits, as `cornex keys sign` prints it.")
        holder, (document, _) = caller.member or caller.login, papers_of(tx, contract)
        if not (keys := self._lots.live_keys(caller.member, "" if caller.member else caller.login)):
            message = f"{holder} has no registered key; the operator enters one with RegisterSignatureKey."
            raise against_rules("NO_KEY", message, "BUCE 4.3")
        if not (key := next((key for key in keys if is_signed_by(key, text, document)), None)):
            message = (
                f"No key of {holder} made that signature over draft {contract.draft}, whose hash is {contract.digest}; "
                "download the document again, and sign it unchanged. It is the hash that is signed, not the text."
            )
            raise invalid("BAD_SIGNATURE", message, "BUCE 4.4")
        return api.ContractSignature(
            member=caller.member or None,
            login=caller.login,
            public_key=key,
            signature=text.lower(),
            signed_at=timestamp(tx.now),
        )
