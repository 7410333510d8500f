"""The places where the delivery operator keeps each member's goods (NCC 19)."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

from cornex_clearing.domain.account_book import HOUSE_SUB_ACCOUNT
from cornex_core.refusal import against_rules, invalid, taken, unknown
from cornex_core.text import check_code

# Trading ones, the closed included.
MAX_SUB_ACCOUNTS = 20_000


class SubAccountKind(IntEnum):
    """Whose goods a sub-account holds, and what for.

    The first two are trading sub-accounts, whose goods can be collateral. The numbers are stored.
    """

    OWN = 1
    CLIENT = 2
    DELIVERY = 3
    HOUSE = 4


@dataclass(frozen=True, slots=True)
class SubAccount:
    """A place in the delivery operator's books where goods are kept.

    Each trading sub-account has a `delivery_sub_account`, where goods wait to be forwarded.
    """

    code: str
    member: str
    kind: SubAccountKind = SubAccountKind.OWN
    delivery_sub_account: str = ""
    closed: bool = False


class SubAccounts:
    """All sub-accounts, the closed ones and the clearing house's included."""

    def __init__(self, of_members: Iterable[SubAccount] = ()) -> None:
        self.by_code = {HOUSE_SUB_ACCOUNT: SubAccount(HOUSE_SUB_ACCOUNT, "", SubAccountKind.HOUSE)}
        self._by_member: dict[str, set[str]] = defaultdict(set)
        self._by_capitals = {HOUSE_SUB_ACCOUNT: HOUSE_SUB_ACCOUNT}
        self._with_own_goods: set[str] = set()
        for sub_account in of_members:
            self.put(sub_account)

    def put(self, sub_account: SubAccount) -> None:
        self.by_code[sub_account.code] = sub_account
        self._by_member[sub_account.member].add(sub_account.code)
        self._by_capitals[sub_account.code.upper()] = sub_account.code
        if sub_account.kind is SubAccountKind.OWN:
            self._with_own_goods.update((sub_account.code, sub_account.delivery_sub_account))

    def of_member(self, member: str) -> list[str]:
        return sorted(self._by_member.get(member, ()))

    def find(self, code: str, member: str | None = None) -> SubAccount:
        """An open one; and if a member is given, one of that member's."""
        found = self.by_code.get(code)
        if not found or found.closed or member not in (None, found.member):
            raise unknown("sub-account", code, "open")
        return found

    def find_trading(self, code: str) -> SubAccount:
        if not (found := self.find(code)).delivery_sub_account:
            raise invalid("WRONG_SUB_ACCOUNT.not_trading", sub_account=code)
        return found

    def holds_own_goods(self, sub_account: SubAccount) -> bool:
        """Whether its goods are the member's and no client's. A delivery sub-account follows its trading one."""
        return sub_account.code in self._with_own_goods

    def new_pair(
        self, code: str, member: str, *, member_shard: int = 0, for_client: bool = False, delivery_code: str = ""
    ) -> tuple[SubAccount, SubAccount]:
        """A trading sub-account and its delivery sub-account, ready to be put."""
        check_code(code, "sub-account's code")
        if member_shard:
            raise against_rules("OTHER_SHARD.goods", member=member, shard=member_shard)
        delivery_code = check_code(delivery_code or f"{code}.D", "delivery sub-account's code")
        if delivery_code.upper() == code.upper():
            raise invalid("BAD_CODE.same_as_trading", given=code)
        for each in (code, delivery_code):
            if twin := each if each in self.by_code else self._by_capitals.get(each.upper()):
                raise taken("sub-account", twin)
        if len(self._by_member.get(member, ())) >= 2 * MAX_SUB_ACCOUNTS:
            raise against_rules("TOO_MANY_ACCOUNTS.sub_accounts", member=member, most=MAX_SUB_ACCOUNTS)
        kind = SubAccountKind.CLIENT if for_client else SubAccountKind.OWN
        return SubAccount(code, member, kind, delivery_code), SubAccount(delivery_code, member, SubAccountKind.DELIVERY)
