"""The commands that admit a clearing member and change its terms."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from cornex.api.clearing.v1 import members_pb2 as api
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.calls.records import enum_of
from cornex_clearing.domain.membership import members as rules
from cornex_clearing.domain.membership.members import Category, ClearingMember, ClearingStatus
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.membership.members import Members
from cornex_core.exact import money_text, parse_roubles
from cornex_core.explanation import Explanation, Quoted
from cornex_core.refusal import invalid, unknown
from cornex_core.text import required
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import check_stated
from cornex_runtime.wire import set_fields

_MAX_ROUBLES = "1000000000000000"


@dataclass
class Admissions:
    _directory: Directory
    _rules: ClearingRules
    _accounts: AccountRegister
    _ledger: Ledger
    _members: Members

    def admit(self, tx: Transaction, command: Command[api.AdmitClearingMemberRequest]) -> api.ClearingMember:
        request, given = command.request, set_fields(command.request)
        known = self._members.get(self._directory.member(request.member).code)
        rules.check_may_apply(known, self._accounts.book)
        applicant = replace(
            rules.with_affiliates(known, request.affiliated_bases),
            category=_category(request.category),
            capital=_roubles(request.capital, "capital"),
            guarantor_capital=_roubles(given.get("guarantor_capital", "0"), "guarantor capital"),
            professional=request.professional,
            licensed=request.licensed,
            forwards=given.get("forwards", True),
            swaps=given.get("swaps", True),
        )
        return self._members.save(tx, rules.admitted(applicant, self._rules, self._ledger.balances))

    def update(self, tx: Transaction, command: Command[api.UpdateClearingMemberRequest]) -> api.ClearingMember:
        request = command.request
        member = replace(self._members.find(request.member), reason=Quoted(required(request.reason, "reason")))
        category = _category(request.category) if request.HasField("category") else None
        member = self._with_terms(member, set_fields(request))
        return self._members.save(tx, rules.amended(member, category, self._rules, self._ledger.balances))

    def declare_affiliates(self, tx: Transaction, command: Command[api.DeclareAffiliatesRequest]) -> api.ClearingMember:
        request = command.request
        member = self._members.find(required(command.actor.scope(request.member), "member"))
        check_stated(request, "bases", Explanation("clearing_member.state_bases"))
        return self._members.save(tx, rules.with_affiliates(member, request.bases))

    def restrict_basis(self, tx: Transaction, command: Command[api.RestrictBasisRequest]) -> api.ClearingMember:
        request, given = command.request, set_fields(command.request)
        member = self._members.find(request.member)
        if not any(goods.basis == request.basis for goods in self._directory.cleared.goods.values()):
            raise unknown("basis", request.basis)
        restricted = rules.restricted(member, request.basis, given.get("barred"), given.get("excluded"))
        return self._members.save(tx, restricted)

    def _with_terms(self, member: ClearingMember, given: dict[str, Any]) -> ClearingMember:
        def amount(field: str, present: int, least: Decimal = Decimal(0)) -> int:
            """One that is sent back as it stands passes, since a requirement may be older than the venue's minimum."""
            text = given.get(field, money_text(present))
            return present if text == money_text(present) else _roubles(text, field.replace("_", " "), least)

        if not (status := enum_of(ClearingStatus, given.get("status", member.status or 0))):
            raise invalid("BAD_STATUS.clearing")
        return replace(
            member,
            status=status,
            capital=amount("capital", member.capital),
            guarantor_capital=amount("guarantor_capital", member.guarantor_capital),
            fund_required=amount("fund_required", member.fund_required, self._rules.fund_minimum),
            stress_required=amount("stress_required", member.stress_required),
            forwards=given.get("forwards", member.forwards),
            swaps=given.get("swaps", member.swaps),
            insolvent=given.get("insolvent", member.insolvent),
            suspension_expected=given.get("suspension_expected", member.suspension_expected),
        )


def _category(number: int) -> Category:
    if not (category := enum_of(Category, number)):
        raise invalid("BAD_CATEGORY.clearing")
    return category


def _roubles(text: str, name: str, least: Decimal = Decimal(0)) -> int:
    return parse_roubles(text, name, format(least, "f"), _MAX_ROUBLES)
