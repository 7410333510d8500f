"""The import of members."""

from collections.abc import Mapping
from typing import ClassVar

from cornex.api.registry.v1.events_pb2 import LotMemberChanged, MemberChanged
from cornex.api.registry.v1.lot_market_pb2 import LotMember, SetLotMemberRequest
from cornex.api.registry.v1.registry_pb2 import MemberRow
from cornex_core.explanation import Explanation
from cornex_reference.directory import Directory
from cornex_registry.domain.members import amended_by_import
from cornex_registry.imports.comparing import RegistryImport
from cornex_registry.lot_market.keeper import LotMarketKeeper
from cornex_registry.members.keeper import MemberKeeper
from cornex_registry.members.messages import member_record, parse_member, read_member
from cornex_registry.records.announcer import Announcer
from cornex_runtime.commit.transaction import Transaction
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

    def __init__(
        self, tx: Transaction, directory: Directory, announce: Announcer, members: MemberKeeper, lots: LotMarketKeeper
    ) -> None:
        super().__init__(tx, directory, announce)
        self._members = members
        self._lots = lots
        self._member_codes = Codes(directory.members)

    def check(self, row: MemberRow) -> bool:
        code = self._member_codes(row.code, "code")
        self._check_first(code.upper(), Explanation("registry_row.member", code=code), "code")
        asked, present = parse_member(row), self._directory.members.get(code)
        member = amended_by_import(read_member(present), asked) if present else self._members.check_new(asked)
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
        return self._lots.check_member(SetLotMemberRequest(member=code, **given, clear=cleared))
