"""Signing a contract, and registering or refusing it (BUCE 4.3 to 4.6)."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from hashlib import sha256
from typing import NamedTuple

from cornex_auctions.domain.contracts.contract import Contract, ContractStatus, Signature, StepKind
from cornex_auctions.domain.contracts.drafting import Papers
from cornex_auctions.domain.contracts.time_limits import ContractRules
from cornex_core.explanation import Explanation, Quoted
from cornex_core.refusal import Refusal, against_rules, invalid
from cornex_core.text import required

_PARTIES = 2


class Signer(NamedTuple):
    """Who is signing a contract.

    A party's keys belong to its `member`. The exchange's employee has none, and its keys belong to its login.
    """

    member: str
    login: str


@dataclass(frozen=True)
class Registrar:
    """Takes one contract's signatures, and checks them against the stored papers. It trusts no stored hash.

    `live_keys` gives a signer's public keys that are not revoked. `is_signed_by` takes a key, a signature and a
    document. `deal_part` is the text with which every document of this contract must start.
    """

    rules: ContractRules
    live_keys: Callable[[Signer], Sequence[str]]
    is_signed_by: Callable[[str, str, bytes], bool]
    deal_part: bytes

    def signed(self, contract: Contract, papers: Papers, signer: Signer, signature: str, now: datetime) -> Contract:
        """A wrong signature is refused now, while there is still time to make a right one (BUCE 4.3)."""
        contract.check_status(self.rules.schedule, ContractStatus.AWAITING_SIGNATURES)
        if any(each.member == signer.member for each in contract.present_draft().signatures):
            raise against_rules("ALREADY_SIGNED", member=signer.member, draft=contract.draft_number)
        contract = self._with_signature(contract, papers, signer, signature, now)
        if len(contract.present_draft().signatures) == _PARTIES:
            register_by = self.rules.register_by(now)
            contract = replace(contract, status=ContractStatus.AWAITING_REGISTRATION, register_by=register_by)
        return contract.after(StepKind.SIGNED, now, signer.member)

    def registered(
        self, contract: Contract, papers: Papers, employee: Signer, signature: str, now: datetime
    ) -> tuple[Contract, Refusal | None]:
        """An employee signs a contract that passes. One that does not is refused, for the fault given (BUCE 4.4)."""
        contract.check_status(self.rules.schedule, ContractStatus.AWAITING_REGISTRATION)
        if fault := self._fault(contract, papers):
            return self._sent_back(contract, fault.explanation, now), fault
        contract = self._with_signature(contract, papers, employee, signature, now)
        return replace(contract, status=ContractStatus.REGISTERED).after(StepKind.REGISTERED, now), None

    def refused(self, contract: Contract, reason: str, now: datetime) -> Contract:
        """An employee may also refuse for a reason of its own (BUCE 4.4)."""
        contract.check_status(self.rules.schedule, ContractStatus.AWAITING_REGISTRATION)
        return self._sent_back(contract, Quoted(required(reason, "reason")), now)

    def _fault(self, contract: Contract, papers: Papers) -> Refusal | None:
        """The signatures must be authentic, and the contract must match the deal (BUCE 4.4)."""
        draft = contract.present_draft()
        for each in draft.signatures:
            if each.public_key not in self.live_keys(Signer(each.member, each.login)):
                return against_rules("KEY_REVOKED.contract", "BUCE 4.4", member=each.member)
            if not self.is_signed_by(each.public_key, each.signature, papers.document):
                return against_rules("CONTRACT_ALTERED.document", "BUCE 4.4", member=each.member)
        if draft.free_form and sha256(papers.conditions).hexdigest().encode() not in papers.document:
            return against_rules("CONTRACT_ALTERED.conditions", "BUCE 4.4")
        if not papers.document.startswith(self.deal_part):
            return against_rules("CONTRACT_ALTERED.terms", "BUCE 4.4")
        return None

    def _sent_back(self, contract: Contract, reason: Explanation, now: datetime) -> Contract:
        contract = replace(contract, status=ContractStatus.REFUSED, register_by=None)
        return self.rules.with_time_to_sign(contract, now).after(StepKind.REFUSED, now, note=reason)

    def _with_signature(self, contract: Contract, papers: Papers, signer: Signer, text: str, now: datetime) -> Contract:
        if not re.fullmatch("[0-9a-fA-F]{128}", text):
            raise invalid("BAD_SIGNATURE.form")
        holder, draft = signer.member or signer.login, contract.present_draft()
        if not (keys := self.live_keys(signer)):
            raise against_rules("NO_KEY", "BUCE 4.3", holder=holder)
        if not (key := next((key for key in keys if self.is_signed_by(key, text, papers.document)), None)):
            raise invalid(
                "BAD_SIGNATURE.no_match", "BUCE 4.4", holder=holder, draft=contract.draft_number, digest=draft.digest
            )
        signature = Signature(signer.member, signer.login, key, text.lower(), now)
        return replace(contract, draft=replace(draft, signatures=(*draft.signatures, signature)))
