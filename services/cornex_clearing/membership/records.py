"""A clearing member as a message."""

from datetime import date

from cornex.api.clearing.v1 import members_pb2 as api
from cornex_clearing.calls.records import reason_fields, reason_of
from cornex_clearing.domain.membership.members import Category, ClearingMember, ClearingStatus
from cornex_core.exact import money_kopecks, money_text


def member_from(record: api.ClearingMember) -> ClearingMember:
    return ClearingMember(
        code=record.member,
        category=Category(record.category),
        status=ClearingStatus(record.status),
        reason=reason_of(record),
        capital=money_kopecks(record.capital),
        professional=record.professional,
        licensed=record.licensed,
        guarantor_capital=money_kopecks(record.guarantor_capital),
        forwards=record.forwards,
        swaps=record.swaps,
        affiliated_bases=frozenset(record.affiliated_bases),
        barred_bases=frozenset(record.barred_bases),
        excluded_bases=frozenset(record.excluded_bases),
        insolvent=record.insolvent,
        suspension_expected=record.suspension_expected,
        fund_required=money_kopecks(record.fund_required),
        stress_required=money_kopecks(record.stress_required),
        restore_by=date.fromisoformat(record.restore_by) if record.restore_by else None,
    )


def member_record(member: ClearingMember) -> api.ClearingMember:
    """As it is stored, without its contributions, which the ledger has."""
    return api.ClearingMember(
        member=member.code,
        category=api.Category.ValueType(member.category or 0),
        status=api.ClearingStatus.ValueType(member.status or 0),
        capital=money_text(member.capital),
        professional=member.professional,
        licensed=member.licensed,
        guarantor_capital=money_text(member.guarantor_capital),
        forwards=member.forwards,
        swaps=member.swaps,
        affiliated_bases=sorted(member.affiliated_bases),
        barred_bases=sorted(member.barred_bases),
        excluded_bases=sorted(member.excluded_bases),
        insolvent=member.insolvent,
        suspension_expected=member.suspension_expected,
        fund_required=money_text(member.fund_required),
        stress_required=money_text(member.stress_required),
        restore_by=member.restore_by.isoformat() if member.restore_by else None,
        **reason_fields(member.reason),
    )
