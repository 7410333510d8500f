"""Clearing members: their category, status, capital, affiliates and contributions (NCC 5, 9, 10)."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from cornex.api.clearing.v1 import members_pb2 as api
from cornex.api.clearing.v1.events_pb2 import ClearingMemberChanged
from cornex.api.clearing.v1.obligations_pb2 import CALL_KIND_DEFAULT_FUND, CALL_KIND_STRESS_COLLATERAL, CallKind
from cornex.api.registry.v1.events_pb2 import MemberChanged
from cornex_clearing.accounts import Accounts, stop_orders
from cornex_clearing.ledger import Ledger, fund, stress
from cornex_clearing.store import clearing_members
from cornex_core.exact import check_count, money_kopecks, money_text, parse_roubles
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import check_code, required
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import check_stated
from cornex_runtime.wire import changed, set_fields

MAX_BASES = 1000
_MAX_ROUBLES = "1000000000000000"
_AMOUNTS = ("capital", "guarantor_capital", "fund_required", "stress_required")
# A change in any of these changes how the member's open orders would have been checked.
_ORDER_TERMS = ("category", "status", "forwards", "swaps", "barred_bases")


@dataclass
class Members:
    """A member that only trades futures has no record here."""

    _directory: Directory
    _rules: ClearingRules
    _accounts: Accounts
    _ledger: Ledger

    def load(self, tx: Transaction) -> None:
        self.by_code = {each.member: each for each in tx.records(clearing_members, api.ClearingMember)}

    def get(self, code: str) -> api.ClearingMember:
        return self.by_code.get(code) or api.ClearingMember()

    def find(self, code: str) -> api.ClearingMember:
        if code not in self.by_code:
            raise unknown("clearing member", code)
        return self.by_code[code]

    def view(self, code: str) -> api.ClearingMember:
        held = {"fund": self._ledger.balance(fund(code)), "stress": self._ledger.balance(stress(code))}
        return changed(self.by_code[code], **{name: money_text(amount) for name, amount in held.items()})

    def is_suspended(self, code: str) -> bool:
        """From trading or from clearing, for now or for good."""
        trading = self._directory.members[code]
        in_clearing = self.get(code).status in (api.CLEARING_STATUS_SUSPENDED, api.CLEARING_STATUS_TERMINATED)
        return in_clearing or trading.suspended or trading.terminated

    def check_admitted(self, code: str) -> api.ClearingMember:
        member = self.get(code)
        if not member.status:
            raise against_rules("NOT_A_CLEARING_MEMBER", f"{code} has not been admitted to clearing.", "NCC 5.2")
        if member.status != api.CLEARING_STATUS_ADMITTED:
            state = "suspended" if member.status == api.CLEARING_STATUS_SUSPENDED else "terminated"
            message = f"The clearing of {code} is {state}: {member.reason}"
            raise against_rules(f"CLEARING_{state.upper()}", message, "NCC 9.2")
        return member

    def shortfalls(self, code: str) -> dict[CallKind.ValueType, int]:
        """What the contributions lack for category B; below zero, what they have to spare."""
        member = self.get(code)
        bound = member.status not in (api.CLEARING_STATUS_UNSPECIFIED, api.CLEARING_STATUS_TERMINATED)
        due = [money_kopecks(each) if bound else 0 for each in (member.fund_required, member.stress_required)]
        return {
            CALL_KIND_DEFAULT_FUND: due[0] - self._ledger.balance(fund(code)),
            CALL_KIND_STRESS_COLLATERAL: due[1] - self._ledger.balance(stress(code)),
        }

    def admit(self, tx: Transaction, request: api.AdmitClearingMemberRequest) -> api.ClearingMember:
        code = self._directory.member(request.member).code
        if code in self.by_code:
            raise against_rules("ALREADY_ADMITTED", f"{code} has been admitted before; use UpdateClearingMember.")
        self._accounts.check_has_own(code)
        if not any(self._accounts.trade_accounts_of(code)):
            raise against_rules("NO_ACCOUNT", f"{code} first needs a Trade Account.", "NCC 5.3.1")
        first = api.ClearingMember(
            status=api.CLEARING_STATUS_ADMITTED,
            forwards=True,
            swaps=True,
            guarantor_capital="0",
            fund_required=format(self._rules.fund_minimum, "f"),
            stress_required="0",
        )
        given = set_fields(request, "request_id") | {"affiliated_bases": _bases(request.affiliated_bases)}
        member = self._checked(changed(first, **given))
        self._check_capital(member)
        self._check_contributions(member)
        return self._save(tx, member)

    def update(self, tx: Transaction, request: api.UpdateClearingMemberRequest) -> api.ClearingMember:
        before = self.find(request.member)
        required(request.reason, "reason")
        member = self._checked(changed(before, **set_fields(request, "request_id")))
        if request.HasField("category"):
            member.ClearField("restore_by")
        if request.category == api.CATEGORY_B:
            self._check_capital(member)
            if before.category != api.CATEGORY_B:
                self._check_contributions(member)
        elif not self._has_capital(member):
            member.category = api.CATEGORY_C
        return self._save(tx, member)

    def declare_affiliates(
        self, tx: Transaction, code: str, request: api.DeclareAffiliatesRequest
    ) -> api.ClearingMember:
        """A member cannot lift a restriction by leaving its basis out."""
        member = self.find(required(code, "member"))
        check_stated(request, "bases", "Give all the affiliated bases; to declare that there are none, clear it.")
        bases = _bases([*request.bases, *member.barred_bases, *member.excluded_bases])
        return self._save(tx, changed(member, affiliated_bases=bases))

    def restrict_basis(self, tx: Transaction, request: api.RestrictBasisRequest) -> api.ClearingMember:
        member = self.find(request.member)
        if not any(goods.basis == request.basis for goods in self._directory.cleared.goods.values()):
            raise unknown("basis", request.basis)
        lists = {}
        for flag, name in (("barred", "barred_bases"), ("excluded", "excluded_bases")):
            others = {*getattr(member, name)} - {request.basis}
            if request.HasField(flag):  # type: ignore[arg-type]
                lists[name] = sorted(others | {request.basis} if getattr(request, flag) else others)
        if not lists:
            raise invalid("MISSING_FIELD", "Say whether the basis is barred, or excluded, or both.")
        if request.barred or request.excluded:
            lists["affiliated_bases"] = _bases([*member.affiliated_bases, request.basis])
        return self._save(tx, changed(member, **lists))

    def demote(self, tx: Transaction, code: str, reason: str, restore_by: date | None = None) -> None:
        if (member := self.get(code)).category == api.CATEGORY_B:
            last_day = restore_by.isoformat() if restore_by else None
            self._save(tx, changed(member, category=api.CATEGORY_C, reason=reason, restore_by=last_day))

    def restore(self, tx: Transaction, today: date) -> None:
        """Category B comes back if what a default used is made up within one settlement day (NCC 10.6)."""
        day = today.isoformat()
        for member in [each for each in self.by_code.values() if day <= each.restore_by]:
            if max(self.shortfalls(member.member).values()) <= 0 and self._has_capital(member):
                reason = "Its contributions were made up in time."
                self._save(tx, changed(member, category=api.CATEGORY_B, reason=reason, restore_by=None))

    def follow_calendar(self, tx: Transaction, today: date) -> None:
        """A time to make up a contribution that has yet to come is the next settlement day, whichever that is now."""
        next_day = self._directory.schedule.calendar.shift(today, 1).isoformat()
        for member in [each for each in self.by_code.values() if today.isoformat() < each.restore_by != next_day]:
            self._save(tx, changed(member, restore_by=next_day))

    def _checked(self, member: api.ClearingMember) -> api.ClearingMember:
        if member.category not in (api.CATEGORY_B, api.CATEGORY_C):
            raise invalid("BAD_CATEGORY", "The category must be b or c.")
        if not member.status or member.status not in api.ClearingStatus.values():
            raise invalid("BAD_STATUS", "The status must be admitted, suspended or terminated.")
        for name in _AMOUNTS:
            least = format(self._rules.fund_minimum, "f") if name == "fund_required" else "0"
            # A stored requirement may be older than the venue's minimum.
            if getattr(member, name) != getattr(self.get(member.member), name) or not getattr(member, name):
                kopecks = parse_roubles(getattr(member, name), name.replace("_", " "), least, _MAX_ROUBLES)
                setattr(member, name, money_text(kopecks))
        return member

    def _has_capital(self, member: api.ClearingMember) -> bool:
        """A firm with no financial licence may have less, with a letter from a controlling firm (NCC 5.3.2, 5.3.3)."""
        capital, alone = Decimal(member.capital), self._rules.capital_alone
        backed = not member.licensed and Decimal(member.guarantor_capital) >= alone
        return member.professional or capital >= alone or (backed and capital >= self._rules.capital_with_letter)

    def _check_capital(self, member: api.ClearingMember) -> None:
        if not self._has_capital(member):
            alone, with_letter = self._rules.capital_alone, self._rules.capital_with_letter
            message = (
                f"The capital of {member.member} is {member.capital}. It must be {alone:,} or more; or, for a firm "
                f"with no financial licence, {with_letter:,} with the letter of a controlling firm that has {alone:,}."
            )
            raise against_rules("NOT_ENOUGH_CAPITAL", message, "NCC 5.3.2")

    def _check_contributions(self, member: api.ClearingMember) -> None:
        code = member.member
        for name, held, due in (
            ("default fund", fund(code), member.fund_required),
            ("stress collateral", stress(code), member.stress_required),
        ):
            if member.category == api.CATEGORY_B and (has := self._ledger.balance(held)) < money_kopecks(due):
                message = f"Category B needs {due} in the {name}, and {code} has {money_text(has)}."
                raise against_rules("CONTRIBUTION_NEEDED", message, "NCC 10.2")

    def _save(self, tx: Transaction, member: api.ClearingMember) -> api.ClearingMember:
        before, self.by_code[member.member] = self.get(member.member), member
        tx.put(clearing_members, member=member.member, record=member.SerializeToString())
        if any(getattr(before, name) != getattr(member, name) for name in _ORDER_TERMS):
            for trade_account in self._accounts.trade_accounts_of(member.member):
                stop_orders(tx, trade_account)
        return self._publish(tx, member.member)

    def member_changed(self, tx: Transaction, event: MemberChanged, _: datetime) -> None:
        """Monthly fees turn on a suspension in trading too, and fees needs it in order with the settlement days."""
        if event.member.code in self.by_code:
            self._publish(tx, event.member.code)

    def _publish(self, tx: Transaction, code: str) -> api.ClearingMember:
        view = self.view(code)
        tx.emit(ClearingMemberChanged(member=view, suspended=self.is_suspended(code)))
        return view


def _bases(codes: Any) -> list[str]:
    check_count(len(bases := set(codes)), "number of bases", 0, MAX_BASES)
    return sorted(check_code(code, "basis") for code in bases)
