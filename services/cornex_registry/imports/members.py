"""The import of members."""

from collections.abc import Mapping
from typing import ClassVar

from cornex.api.registry.v1.events_pb2 import LotMemberChanged, MemberChanged
from cornex.api.registry.v1.lot_market_pb2 import LotMember, SetLotMemberRequest
from cornex.api.registry.v1.registry_pb2 import ImportMembersRequest, MemberRow
from cornex_core.explanation import Explanation
from cornex_registry.domain.members import amended_by_import
from cornex_registry.imports.comparing import Grounds, Keepers, RegistryImport
from cornex_registry.members.messages import member_record, parse_member, read_member
from cornex_runtime.rpc.imports import Codes, filled


class MemberImport(RegistryImport[MemberRow]):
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

    def __init__(self, keepers: Keepers, request: ImportMembersRequest, grounds: Grounds) -> None:
        super().__init__(keepers, request, grounds)
        self._member_codes = Codes(keepers.directory.members)

    def check(self, row: MemberRow) -> bool:
        code = self._member_codes(row.code, "code")
        self._check_first(code.upper(), Explanation("registry_row.member", code=code), "code")
        asked, present = parse_member(row), self._directory.members.get(code)
        if present:
            member = amended_by_import(read_member(present), asked)
        else:  # Its code was found in no letter case.
            member = self._keepers.members.check_new(asked, codes_in_use=())
        record = member_record(member)
        is_news = self._note(MemberChanged(member=record), record, present)
        if details := self._lot_details(code, row):
            is_news |= self._note(LotMemberChanged(member=details), details, self._directory.lots.members.get(code))
        return is_news

    def _lot_details(self, code: str, row: MemberRow) -> LotMember | None:
        if not (given := filled(row, "country", "own_use", "procurement_rules", "approvals")):
            return None
        if row.approvals:
            given["approvals"] = [self._commodity_codes(each, "approvals") for each in row.approvals]
        cleared = ["procurement_rules"] if given.get("procurement_rules") is False else []
        return self._keepers.lots.check_member(SetLotMemberRequest(member=code, **given, clear=cleared))
