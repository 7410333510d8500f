"""The commands that register, admit and sanction members."""

from collections.abc import Iterable
from dataclasses import replace

from cornex.api.registry.v1 import registry_pb2 as api
from cornex.api.registry.v1.events_pb2 import MemberChanged, SanctionImposed
from cornex_core.daily_quota import check_may_change_again
from cornex_core.exact import KOPECKS_PER_ROUBLE, money_text
from cornex_core.explanation import Explanation, Term
from cornex_core.text import required
from cornex_core.venue import Venue
from cornex_reference.directory import Directory
from cornex_registry.domain.members import Member, admitted, new_member, resumed, sanction, with_email
from cornex_registry.domain.placement import clearing_shard
from cornex_registry.members.messages import (
    member_record,
    parse_admissions,
    parse_member,
    parse_sanction_kind,
    read_member,
)
from cornex_registry.records.announcer import Announcer
from cornex_registry.store import sanctions
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.daily_counts import DailyCounts
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import check_stated
from cornex_runtime.wire import timestamp

_EMAIL_CHANGES = "e-mail address"


class MemberKeeper:
    def __init__(self, directory: Directory, announce: Announcer, venue: Venue, counts: Kept[DailyCounts]) -> None:
        self._directory = directory
        self._announce = announce
        self._counts = counts
        self._fine_kopecks = int(venue.fine * KOPECKS_PER_ROUBLE)

    def create(self, tx: Transaction, command: Command[api.CreateMemberRequest]) -> api.Member:
        return self._save(tx, self.check_new(parse_member(command.request), self._directory.members))

    def check_new(self, asked: Member, codes_in_use: Iterable[str]) -> Member:
        """The member as it would be registered. This changes nothing."""
        shard = clearing_shard(asked.code, self._directory.shards.members)
        return replace(new_member(asked, codes_in_use), clearing_shard=shard)

    def admit(self, tx: Transaction, command: Command[api.AdmitMemberRequest]) -> api.Member:
        request = command.request
        check_stated(request, "admissions", Explanation("registry_advice.admissions"))
        admissions = parse_admissions(request.admissions)
        return self._save(tx, admitted(self._find(request.member), admissions))

    def set_email(self, tx: Transaction, command: Command[api.SetMemberEmailRequest]) -> api.Member:
        request = command.request
        code = command.actor.scope(request.member)
        check_stated(request, "email", Explanation("registry_advice.email"))
        member = with_email(self._find(required(code, "member")), request.email)
        if not command.actor.is_staff:
            today, counts = self._directory.schedule.date_of(tx.now), self._counts.state
            check_may_change_again(code, Term("e-mail address"), counts.today(_EMAIL_CHANGES, code, today))
            counts.add(_EMAIL_CHANGES, code, today)
        return self._save(tx, member)

    def suspend(self, tx: Transaction, command: Command[api.SuspendMemberRequest]) -> api.Member:
        request, kind = command.request, api.SANCTION_KIND_SUSPENSION
        self._impose(tx, api.ImposeSanctionRequest(member=request.member, kind=kind, reason=request.reason))
        return self._directory.member(request.member)

    def resume(self, tx: Transaction, command: Command[api.ResumeMemberRequest]) -> api.Member:
        return self._save(tx, resumed(self._find(command.request.member)))

    def impose_sanction(self, tx: Transaction, command: Command[api.ImposeSanctionRequest]) -> api.Sanction:
        return self._impose(tx, command.request)

    def _impose(self, tx: Transaction, request: api.ImposeSanctionRequest) -> api.Sanction:
        member, kind = self._find(request.member), parse_sanction_kind(request.kind)
        violations = request.violations if request.HasField("violations") else None
        imposed = sanction(member, kind, request.reason, violations, self._fine_kopecks)
        if imposed.member:
            self._save(tx, imposed.member)
        record = api.Sanction(
            sanction_id=tx.next_number("sanction"),
            member=member.code,
            kind=request.kind,
            reason=request.reason,
            imposed_at=timestamp(tx.now),
            violations=imposed.violations,
            amount=None if imposed.fine is None else money_text(imposed.fine),
        )
        tx.add(sanctions, sanction_id=record.sanction_id, member=member.code, record=record.SerializeToString())
        tx.emit(SanctionImposed(sanction=record))
        return record

    def _find(self, code: str) -> Member:
        return read_member(self._directory.member(code))

    def _save(self, tx: Transaction, member: Member) -> api.Member:
        record = member_record(member)
        self._announce(tx, MemberChanged(member=record))
        return record
