"""Drawing up a contract in the standard or a free form (BUCE 4.2)."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from hashlib import sha256
from pathlib import PurePath
from typing import NamedTuple

from cornex_auctions.domain.contracts.contract import UNSIGNED, Contract, ContractStatus, Draft, FreeForm, StepKind
from cornex_auctions.domain.contracts.time_limits import ContractRules
from cornex_core.exact import check_count
from cornex_core.explanation import Quoted
from cornex_core.refusal import against_rules, invalid
from cornex_core.text import required

MAX_CONDITIONS_BYTES = 1024 * 1024
MAX_DRAFTS_PER_PARTY = 20
# The kinds of file that a free form may be.
MEDIA_TYPES = {
    ".pdf": "application/pdf",
    ".docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    ".doc": "application/msword",
    ".odt": "application/vnd.oasis.opendocument.text",
    ".rtf": "application/rtf",
    ".txt": "text/plain",
}


class ConditionsFile(NamedTuple):
    """A file of conditions that a party hands in for a contract in a free form."""

    name: str
    content: bytes

    @property
    def suffix(self) -> str:
        return PurePath(self.name).suffix.lower()


class Papers(NamedTuple):
    """The files of a draft: the `document` that is signed, and a free form's `conditions`."""

    document: bytes
    conditions: bytes = b""


def needs_new_draft(
    contract: Contract, member: str, conditions: ConditionsFile | None, standard_form: bool, rules: ContractRules
) -> bool:
    """Either party may draw the contract up, or replace its draft, until both have signed."""
    contract.check_status(rules.schedule, *UNSIGNED)
    is_free_form = contract.draft is not None and contract.draft.free_form is not None
    if conditions and standard_form:
        raise invalid("BAD_OPTION.contract_form")
    if conditions:
        _check_free_form(contract, member, conditions)
        return True
    if is_free_form and not standard_form:
        raise invalid("MISSING_FIELD.contract_form", "BUCE 4.2", draft=contract.draft_number, deal_id=contract.deal_id)
    # Both parties may ask for the standard form, and the second must not undo a signature.
    return is_free_form or contract.status is not ContractStatus.AWAITING_SIGNATURES


def _check_free_form(contract: Contract, member: str, conditions: ConditionsFile) -> None:
    check_count(len(conditions.content), "size of the conditions in bytes", 1, MAX_CONDITIONS_BYTES)
    if conditions.suffix not in MEDIA_TYPES:
        raise invalid("BAD_FORMAT.conditions", name=conditions.name, suffixes=tuple(MEDIA_TYPES))
    if contract.standard_only:
        raise against_rules("STANDARD_FORM_ONLY", "BUCE 4.2", deal_id=contract.deal_id)
    if sum(step.kind is StepKind.DRAWN_UP and step.member == member for step in contract.steps) >= MAX_DRAFTS_PER_PARTY:
        raise against_rules("TOO_MANY_CHANGES.drafts", member=member, most=MAX_DRAFTS_PER_PARTY)


def disagreed(contract: Contract, member: str, reason: str, rules: ContractRules, now: datetime) -> Contract:
    """The standard form then takes over. In the domestic market it binds; in foreign trade a free form may follow."""
    required(reason, "reason")
    contract.check_status(rules.schedule, ContractStatus.AWAITING_SIGNATURES)
    draft = contract.present_draft()
    if not draft.free_form or draft.drawn_up_by == member:
        raise against_rules("NOT_ALLOWED.disagreement", "BUCE 4.2")
    contract = replace(contract, standard_only=contract.particulars.is_domestic(rules.venue))
    return contract.after(StepKind.DISAGREED, now, member, Quoted(reason))


def drawn_up(
    contract: Contract,
    member: str,
    conditions: ConditionsFile | None,
    write: Callable[[Contract], bytes],
    now: datetime,
) -> tuple[Contract, Papers]:
    """`write` makes the document. The draft's number is in its text, so no signature carries over to another draft."""
    number, free_form = contract.draft_number + 1, None
    if conditions:
        name = f"contract-{contract.deal_id}-draft-{number}-conditions{conditions.suffix}"
        free_form = FreeForm(name, sha256(conditions.content).hexdigest())
    draft = Draft(member, free_form)
    contract = replace(contract, status=ContractStatus.AWAITING_SIGNATURES, draft_number=number, draft=draft)
    papers = Papers(write(contract), conditions.content if conditions else b"")
    digest = sha256(papers.document).hexdigest()
    contract = replace(contract, draft=replace(draft, digest=digest))
    return contract.after(StepKind.DRAWN_UP, now, member, Quoted(digest)), papers
