"""Drawing up a contract in the standard or a free form (BUCE 4.2)."""

from pathlib import PurePath

from cornex.api.auctions.v1 import lot_contracts_pb2 as api
from cornex.api.auctions.v1.registers_pb2 import File
from cornex.signing import digest_of
from cornex_auctions.contracts.documents import Documents
from cornex_auctions.contracts.particulars import Particulars
from cornex_auctions.contracts.records import UNSIGNED, check_status, find_contract, take_step
from cornex_auctions.store import contract_papers
from cornex_core.exact import check_count
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import required
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import changed

MAX_CONDITIONS_BYTES = 1024 * 1024
MAX_DRAFTS_PER_PARTY = 20
MEDIA_TYPES = {
    ".pdf": "application/pdf",
    ".docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    ".doc": "application/msword",
    ".odt": "application/vnd.oasis.opendocument.text",
    ".rtf": "application/rtf",
    ".txt": "text/plain",
}


def _check_conditions(file: File) -> None:
    check_count(len(file.content), "size of the conditions in bytes", 1, MAX_CONDITIONS_BYTES)
    if _suffix(file) not in MEDIA_TYPES:
        raise invalid("BAD_FORMAT", f"The file's name, {file.name!r}, must end in one of {', '.join(MEDIA_TYPES)}.")


def _suffix(file: File) -> str:
    return PurePath(file.name).suffix.lower()


class Drafting:
    def __init__(self, directory: Directory, particulars: Particulars, documents: Documents) -> None:
        self._lots = directory.lots
        self._particulars = particulars
        self._documents = documents

    def draw_up(self, tx: Transaction, caller: Caller, request: api.DrawUpContractRequest) -> api.LotContract:
        contract = find_contract(tx, caller, request.deal_id)
        check_status(self._lots.schedule, contract, *UNSIGNED)
        conditions = request.conditions if request.HasField("conditions") else None
        if conditions and request.standard_form:
            raise invalid("BAD_OPTION", "Give either a free form's conditions or standard_form, not both.")
        if contract.conditions_digest and not (conditions or request.standard_form):
            message = (
                f"Draft {contract.draft} of contract {contract.deal_id} is a free form; give its conditions, or "
                "standard_form to replace it and any signature on it."
            )
            raise invalid("MISSING_FIELD", message, "BUCE 4.2")
        if conditions:
            _check_conditions(conditions)
            if contract.standard_only:
                message = (
                    f"The parties disagreed on a free form, so contract {contract.deal_id} is in the standard one."
                )
                raise against_rules("STANDARD_FORM_ONLY", message, "BUCE 4.2")
        elif contract.status == api.LOT_CONTRACT_STATUS_AWAITING_SIGNATURES and not contract.conditions_digest:
            return contract  # Both parties may ask for the standard form, and the second must not undo a signature.
        drafts = (step.member for step in contract.steps if step.action == api.CONTRACT_ACTION_DRAWN_UP)
        if conditions and list(drafts).count(caller.member) >= MAX_DRAFTS_PER_PARTY:
            message = f"{caller.member} has drawn up {MAX_DRAFTS_PER_PARTY} drafts; only the standard form is left."
            raise against_rules("TOO_MANY_CHANGES", message)
        return self._new_draft(tx, contract, caller.member, conditions)

    def disagree(self, tx: Transaction, caller: Caller, request: api.DisagreeWithContractRequest) -> api.LotContract:
        """In the domestic market the standard form then binds. In foreign trade a free form may be tried again."""
        contract, reason = find_contract(tx, caller, request.deal_id), required(request.reason, "reason")
        check_status(self._lots.schedule, contract, api.LOT_CONTRACT_STATUS_AWAITING_SIGNATURES)
        if contract.form != api.LOT_CONTRACT_FORM_FREE or contract.drawn_up_by == caller.member:
            raise against_rules("NOT_ALLOWED", "Only the other party's free form can be turned down.", "BUCE 4.2")
        contract.standard_only = self._particulars.is_domestic(contract.particulars)
        take_step(tx, contract, api.CONTRACT_ACTION_DISAGREED, caller.member, reason)
        return self._new_draft(tx, contract, "", None)

    def _new_draft(self, tx: Transaction, old: api.LotContract, member: str, file: File | None) -> api.LotContract:
        """The draft's number is in its text, so no signature carries over to another draft."""
        draft = old.draft + 1
        contract = changed(
            old,
            status=api.LOT_CONTRACT_STATUS_AWAITING_SIGNATURES,
            draft=draft,
            form=api.LOT_CONTRACT_FORM_FREE if file else api.LOT_CONTRACT_FORM_STANDARD,
            drawn_up_by=member or None,
            conditions_name=f"contract-{old.deal_id}-draft-{draft}-conditions{_suffix(file)}" if file else None,
            conditions_digest=digest_of(file.content) if file else None,
            signatures=None,
        )
        document = self._documents.document(contract)
        contract.digest = digest_of(document)
        tx.put(contract_papers, deal_id=contract.deal_id, document=document, conditions=file.content if file else b"")
        return take_step(tx, contract, api.CONTRACT_ACTION_DRAWN_UP, member, contract.digest)
