"""The import of members."""

from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar

from cornex.api.registry.v1 import registry_pb2 as api
from cornex.api.registry.v1.events_pb2 import LotMemberChanged, MemberChanged
from cornex.api.registry.v1.lot_market_pb2 import LotMember, SetLotMemberRequest
from cornex_core.refusal import Code
from cornex_core.refusal_text import against_rules, worded
from cornex_core.text import check_email
from cornex_registry.imports.base import RegistryImport
from cornex_registry.members import check_admissions
from cornex_runtime.rpc.imports import Codes, filled
from cornex_runtime.wire import changed


class MemberImport(RegistryImport[api.MemberRow]):
    FIELDS: ClassVar[Mapping[str, str]] = {
        "member's name": "name",
        "number of HS codes": "own_use",
        "number of approvals": "approvals",
        "BAD_CODE": "code",
        "BAD_ADMISSION": "admissions",
        "BAD_EMAIL": "email",
        "BAD_COUNTRY": "country",
        "BAD_HS_CODE": "own_use",
        "UNKNOWN_COMMODITY": "approvals",
    }

    @cached_property
    def _member_codes(self) -> Codes:
        return Codes(self._directory.members)

    def check(self, row: api.MemberRow) -> bool:
        code = self._member_codes(row.code, "code")
        self._check_first(code.upper(), f"the member {code}", "code")
        if present := self._directory.members.get(code):
            member = _amended(present, row)
        else:
            asked = api.CreateMemberRequest(**filled(row, "code", "name", "admissions", "email"))
            member = self._keepers.members.checked(asked)
        is_news = self._note(MemberChanged(member=member), member, present)
        if details := self._lot_details(code, row):
            is_news |= self._note(LotMemberChanged(member=details), details, self._directory.lots.members.get(code))
        return is_news

    def _lot_details(self, code: str, row: api.MemberRow) -> LotMember | None:
        if not (given := filled(row, "country", "own_use", "procurement_rules", "approvals")):
            return None
        if row.approvals:
            given["approvals"] = [self._commodity_codes(each, "approvals") for each in row.approvals]
        cleared = ["procurement_rules"] if given.get("procurement_rules") is False else []
        return self._keepers.lots.checked_member(SetLotMemberRequest(member=code, **given, clear=cleared))


def _amended(present: api.Member, row: api.MemberRow) -> api.Member:
    """Another name shows a code that was taken by mistake, and an old file must not undo a sanction."""
    if row.name.casefold().split() != present.name.casefold().split():
        message = f"{present.code} is the code of {present.name!r}; give that name, or another code."
        raise worded(Code.ALREADY_EXISTS, "MEMBER_EXISTS", message, subject="name")
    if row.admissions and present.terminated:
        message = f"The admission of {present.code} was terminated; only AdmitMember admits it anew."
        raise against_rules("MEMBER_TERMINATED", message, "NAMEX 2.16", "admissions")
    member = changed(present, admissions=check_admissions(row.admissions) or present.admissions)
    if row.email and row.email.lower() != present.email.lower():
        member.email = check_email(row.email)
    return member
