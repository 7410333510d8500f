"""Members, their admissions, and sanctions against them."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from cornex.api.registry.v1 import events_pb2 as events
from cornex.api.registry.v1 import registry_pb2 as api
from cornex_core.exact import check_count, decimal_text
from cornex_core.letters import check_printable
from cornex_core.refusal import check_free
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import check_code, check_email, required
from cornex_core.venue import Venue
from cornex_reference.directory import Directory
from cornex_registry.announcer import Announcer
from cornex_registry.placement import place_member
from cornex_registry.store import sanctions
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import check_stated
from cornex_runtime.wire import changed, timestamp

MAX_VIOLATIONS = 1000


def check_admissions(asked: Iterable[api.Admission.ValueType]) -> list[api.Admission.ValueType]:
    if not set(asked) <= set(api.Admission.values()) - {api.ADMISSION_UNSPECIFIED}:
        raise invalid("BAD_ADMISSION", "An admission must be futures, auction_client, auction_participant or lots.")
    return sorted(set(asked))


def _email(address: str) -> str | None:
    return check_email(address) if address else None


class Members:
    def __init__(self, directory: Directory, announce: Announcer, venue: Venue) -> None:
        self._directory = directory
        self._announce = announce
        self._fine = Fraction(venue.fine)

    def create(self, tx: Transaction, request: api.CreateMemberRequest) -> api.Member:
        member = self.checked(request)
        self._announce(tx, events.MemberChanged(member=member))
        return member

    def checked(self, request: api.CreateMemberRequest) -> api.Member:
        check_free("member", check_code(request.code, "member code"), self._directory.members)
        return api.Member(
            code=request.code,
            name=check_printable(required(request.name, "member's name"), "member's name"),
            admissions=check_admissions(request.admissions),
            email=_email(request.email),
            clearing_shard=place_member(self._directory, request.code),
        )

    def admit(self, tx: Transaction, request: api.AdmitMemberRequest) -> api.Member:
        check_stated(request, "admissions", "Give all the member's markets; to take them all away, clear it.")
        return self._change(tx, request.member, admissions=check_admissions(request.admissions), terminated=False)

    def set_email(self, tx: Transaction, member: str, request: api.SetMemberEmailRequest) -> api.Member:
        check_stated(request, "email", "Give an address; to stop the e-mails, clear it.")
        return self._change(tx, required(member, "member"), email=_email(request.email))

    def suspend(self, tx: Transaction, request: api.SuspendMemberRequest) -> api.Member:
        kind = api.SANCTION_KIND_SUSPENSION
        self.sanction(tx, api.ImposeSanctionRequest(member=request.member, kind=kind, reason=request.reason))
        return self._directory.member(request.member)

    def resume(self, tx: Transaction, request: api.ResumeMemberRequest) -> api.Member:
        if self._directory.member(request.member).terminated:
            message = f"The admission of {request.member} was terminated, not suspended; use AdmitMember."
            raise against_rules("MEMBER_TERMINATED", message, "NAMEX 2.16")
        return self._change(tx, request.member, suspended=False, suspension_reason="")

    def sanction(self, tx: Transaction, request: api.ImposeSanctionRequest) -> api.Sanction:
        """A warning, a fine for each violation, suspension or termination (NAMEX 2.16, 2.17)."""
        member, reason = self._directory.member(request.member), required(request.reason, "reason")
        sanction = api.Sanction(member=member.code, kind=request.kind, reason=reason, imposed_at=timestamp(tx.now))
        if request.kind == api.SANCTION_KIND_FINE:
            violations = request.violations if request.HasField("violations") else 1
            sanction.violations = check_count(violations, "number of violations", 1, MAX_VIOLATIONS)
            sanction.amount = decimal_text(self._fine * violations, min_places=2)
        elif request.HasField("violations"):
            raise invalid("BAD_SANCTION", "Only a fine has a number of violations.")
        elif request.kind in (api.SANCTION_KIND_SUSPENSION, api.SANCTION_KIND_TERMINATION) and member.terminated:
            raise against_rules("MEMBER_TERMINATED", f"The admission of {member.code} has been terminated already.")
        elif request.kind == api.SANCTION_KIND_SUSPENSION:
            self._change(tx, member.code, suspended=True, suspension_reason=reason)
        elif request.kind == api.SANCTION_KIND_TERMINATION:
            # A former member may take its collateral back, which a suspended one may not.
            self._change(tx, member.code, admissions=[], terminated=True, suspended=False, suspension_reason="")
        elif request.kind != api.SANCTION_KIND_WARNING:
            raise invalid("BAD_SANCTION", "The kind must be warning, fine, suspension or termination.")
        sanction.sanction_id = tx.next_number("sanction")
        tx.add(sanctions, sanction_id=sanction.sanction_id, member=member.code, record=sanction.SerializeToString())
        tx.emit(events.SanctionImposed(sanction=sanction))
        return sanction

    def _change(self, tx: Transaction, code: str, **changes: Any) -> api.Member:
        member = changed(self._directory.member(code), **changes)
        self._announce(tx, events.MemberChanged(member=member))
        return member
