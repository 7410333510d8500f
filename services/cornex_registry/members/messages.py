"""Members, between the API's messages and the rules' own types."""

from collections.abc import Collection

from cornex.api.registry.v1 import registry_pb2 as api
from cornex_core.refusal import invalid
from cornex_registry.domain.members import Admission, Member, SanctionKind

_ADMISSIONS = {
    api.ADMISSION_FUTURES: Admission.FUTURES,
    api.ADMISSION_AUCTION_CLIENT: Admission.AUCTION_CLIENT,
    api.ADMISSION_AUCTION_PARTICIPANT: Admission.AUCTION_PARTICIPANT,
    api.ADMISSION_LOTS: Admission.LOTS,
}
_WIRE_ADMISSIONS = {admission: number for number, admission in _ADMISSIONS.items()}
_SANCTION_KINDS = {
    api.SANCTION_KIND_WARNING: SanctionKind.WARNING,
    api.SANCTION_KIND_FINE: SanctionKind.FINE,
    api.SANCTION_KIND_SUSPENSION: SanctionKind.SUSPENSION,
    api.SANCTION_KIND_TERMINATION: SanctionKind.TERMINATION,
}


def parse_admissions(numbers: Collection[api.Admission.ValueType]) -> tuple[Admission, ...]:
    if not set(numbers) <= _ADMISSIONS.keys():
        raise invalid("BAD_ADMISSION")
    return tuple(_ADMISSIONS[number] for number in numbers)


def parse_sanction_kind(number: api.SanctionKind.ValueType) -> SanctionKind:
    if number not in _SANCTION_KINDS:
        raise invalid("BAD_SANCTION.kind")
    return _SANCTION_KINDS[number]


def parse_member(asked: api.CreateMemberRequest | api.MemberRow) -> Member:
    return Member(asked.code, asked.name, parse_admissions(asked.admissions), asked.email)


def read_member(record: api.Member) -> Member:
    return Member(
        code=record.code,
        name=record.name,
        admissions=parse_admissions(record.admissions),
        email=record.email,
        suspended=record.suspended,
        suspension_reason=record.suspension_reason,
        terminated=record.terminated,
        clearing_shard=record.clearing_shard,
    )


def member_record(member: Member) -> api.Member:
    return api.Member(
        code=member.code,
        name=member.name,
        admissions=[_WIRE_ADMISSIONS[each] for each in member.admissions],
        email=member.email or None,
        suspended=member.suspended,
        suspension_reason=member.suspension_reason,
        terminated=member.terminated,
        clearing_shard=member.clearing_shard or None,
    )
