"""The exchange contract of one deal, with its history (BUCE 4).

in session -> (awaiting conversion) -> awaiting draft -> awaiting signatures -> awaiting registration -> registered

A refusal or a restatement sends it back to be drawn up again. It is overdue if it is not signed in time, and void if
its deal is deleted.
"""

from dataclasses import dataclass, replace
from datetime import datetime
from enum import Enum, auto
from typing import NamedTuple, Self

from cornex_auctions.domain.contracts.deal import Deal
from cornex_auctions.domain.contracts.particulars import Particulars
from cornex_core.explanation import Explanation, Term
from cornex_core.refusal import against_rules
from cornex_core.timetable import Schedule


class ContractStatus(Enum):
    IN_SESSION = "in session"
    AWAITING_CONVERSION = "awaiting conversion"
    AWAITING_DRAFT = "awaiting draft"
    AWAITING_SIGNATURES = "awaiting signatures"
    AWAITING_REGISTRATION = "awaiting registration"
    REFUSED = "refused"
    REGISTERED = "registered"
    OVERDUE = "overdue"
    VOID = "void"


# While the parties' time to sign is running.
UNSIGNED = (ContractStatus.AWAITING_DRAFT, ContractStatus.AWAITING_SIGNATURES, ContractStatus.REFUSED)
# In the other statuses, the last step's note tells it.
_WHAT_FOLLOWS = {
    ContractStatus.IN_SESSION: Explanation("contract_next.session_end"),
    ContractStatus.AWAITING_DRAFT: Explanation("contract_next.draft"),
    ContractStatus.AWAITING_SIGNATURES: Explanation("contract_next.signatures"),
    ContractStatus.AWAITING_REGISTRATION: Explanation("contract_next.registration"),
    ContractStatus.REFUSED: Explanation("contract_next.new_draft"),
    ContractStatus.REGISTERED: Explanation("contract_next.nothing"),
}


class StepKind(Enum):
    DEALT = auto()
    # The session ended.
    OPENED = auto()
    NOT_CONVERTED = auto()
    RESTATED = auto()
    DRAWN_UP = auto()
    DISAGREED = auto()
    SIGNED = auto()
    REFUSED = auto()
    REGISTERED = auto()
    SIGNING_OVERDUE = auto()
    REGISTRATION_OVERDUE = auto()
    VOIDED = auto()


class Step(NamedTuple):
    """One thing that happened. `member` is the party that did it, and `draft_number` that of the draft afterwards."""

    at: datetime
    kind: StepKind
    member: str
    draft_number: int
    note: Explanation | None


class Signature(NamedTuple):
    """One signature on a draft of a contract.

    `member` is empty for the exchange's employee. The key and the signature are in hexadecimal.
    """

    member: str
    login: str
    public_key: str
    signature: str
    signed_at: datetime


class FreeForm(NamedTuple):
    """A party's own file of conditions, which the document names by its hash."""

    file_name: str
    digest: str


@dataclass(frozen=True)
class Draft:
    """One version of a contract's text, with the signatures that it has so far.

    `digest` is the hash of its document. Without a `free_form` it has the standard conditions (BUCE 4.2).

    `drawn_up_by` is empty if it followed from a disagreement.
    """

    drawn_up_by: str
    free_form: FreeForm | None
    digest: str = ""
    signatures: tuple[Signature, ...] = ()


@dataclass(frozen=True)
class Contract:
    """The written contract that follows a deal, from its drafting to its registration."""

    deal: Deal
    particulars: Particulars
    status: ContractStatus = ContractStatus.IN_SESSION
    # How many drafts there have been. A restatement voids the last, and leaves no `draft`.
    draft_number: int = 0
    draft: Draft | None = None
    # Whether a disagreement has ruled out the free form.
    standard_only: bool = False
    sign_by: datetime | None = None
    register_by: datetime | None = None
    steps: tuple[Step, ...] = ()

    @property
    def deal_id(self) -> int:
        return self.deal.deal_id

    def after(self, kind: StepKind, now: datetime, member: str = "", note: Explanation | None = None) -> Self:
        """Both parties see all that has happened, in order (BUCE 4.5)."""
        return replace(self, steps=(*self.steps, Step(now, kind, member, self.draft_number, note)))

    def check_status(self, schedule: Schedule, *fitting: ContractStatus) -> None:
        if self.status is ContractStatus.OVERDUE and self.sign_by:
            due = schedule.local(self.sign_by)
            raise against_rules("DEADLINE_MISSED.signing", "BUCE 4.3", deal_id=self.deal_id, due=due)
        if self.status not in fitting:
            status, what_follows = Term(self.status.value), _WHAT_FOLLOWS.get(self.status, self.steps[-1].note)
            raise against_rules(
                "OUT_OF_ORDER.contract", "BUCE 4", deal_id=self.deal_id, status=status, what_follows=what_follows
            )

    def present_draft(self) -> Draft:
        if not self.draft:
            raise against_rules("TOO_EARLY.no_draft", deal_id=self.deal_id)
        return self.draft

    def free_form(self) -> FreeForm:
        if not (free_form := self.present_draft().free_form):
            raise against_rules("NOT_ALLOWED.standard_form", deal_id=self.deal_id)
        return free_form

    def check_has_receipt(self) -> None:
        """The receipt is the proof of registration (BUCE 4.6)."""
        if self.status is not ContractStatus.REGISTERED:
            raise against_rules("TOO_EARLY.no_receipt", deal_id=self.deal_id)
