"""Agreements, between the API's message, which is also the stored form, and the rules' own type."""

from collections.abc import Iterable
from datetime import date

from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex_marketmakers.domain.agreements import Agreement, GroupedAccount


def grouped_accounts(groups: Iterable[api.GroupAccount]) -> tuple[GroupedAccount, ...]:
    return tuple(GroupedAccount(each.group, each.account) for each in groups)


def agreement_from(record: api.MakerAgreement) -> Agreement:
    return Agreement(
        agreement_id=record.agreement_id,
        member=record.member,
        programme=record.programme,
        first_day=date.fromisoformat(record.first_day),
        last_day=date.fromisoformat(record.last_day) if record.last_day else None,
        accounts=tuple(record.accounts),
        grouped_accounts=grouped_accounts(record.groups),
        client=record.client,
    )


def agreement_message(agreement: Agreement) -> api.MakerAgreement:
    return api.MakerAgreement(
        agreement_id=agreement.agreement_id,
        member=agreement.member,
        programme=agreement.programme,
        first_day=agreement.first_day.isoformat(),
        last_day=agreement.last_day.isoformat() if agreement.last_day else None,
        accounts=agreement.accounts,
        groups=[api.GroupAccount(group=group, account=account) for group, account in agreement.grouped_accounts],
        client=agreement.client or None,
    )
