"""Members, the markets that they are admitted to, and sanctions against them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from cornex_core.exact import check_count
from cornex_core.letters import check_printable
from cornex_core.refusal import against_rules, already_exists, check_free, invalid
from cornex_core.text import check_code, check_email, required

MAX_VIOLATIONS = 1000


class Admission(IntEnum):
    """A market, or a role in one, that a member may be admitted to. A member's admissions are listed in this order."""

    FUTURES = auto()
    AUCTION_CLIENT = auto()
    AUCTION_PARTICIPANT = auto()
    LOTS = auto()


class SanctionKind(Enum):
    WARNING = auto()
    FINE = auto()
    SUSPENSION = auto()
    TERMINATION = auto()


@dataclass(frozen=True)
class Member:
    code: str
    name: str
    admissions: tuple[Admission, ...] = ()
    email: str = ""
    suspended: bool = False
    suspension_reason: str = ""
    terminated: bool = False
    clearing_shard: int = 0


class Sanction(NamedTuple):
    """What a sanction comes to: the member as a suspension or termination leaves it, or a fine in kopecks."""

    member: Member | None = None
    violations: int | None = None
    fine: int | None = None


def new_member(asked: Member, codes_in_use: Iterable[str]) -> Member:
    """Its name goes on invoices, so they must be able to print it."""
    check_free("member", check_code(asked.code, "member code"), codes_in_use)
    check_printable(required(asked.name, "member's name"), "member's name")
    return with_email(admitted(asked, asked.admissions), asked.email)


def admitted(member: Member, admissions: Iterable[Admission]) -> Member:
    """With just these admissions. That also admits a terminated member anew."""
    return replace(member, admissions=tuple(sorted(set(admissions))), terminated=False)


def with_email(member: Member, address: str) -> Member:
    return replace(member, email=address and check_email(address))


def resumed(member: Member) -> Member:
    if member.terminated:
        raise against_rules("MEMBER_TERMINATED.not_suspended", "NAMEX 2.16", member=member.code)
    return replace(member, suspended=False, suspension_reason="")


def sanction(member: Member, kind: SanctionKind, reason: str, violations: int | None, fine_for_one: int) -> Sanction:
    """A warning, a fine for each violation, suspension or termination (NAMEX 2.16, 2.17)."""
    required(reason, "reason")
    if kind is SanctionKind.FINE:
        count = check_count(1 if violations is None else violations, "number of violations", 1, MAX_VIOLATIONS)
        return Sanction(violations=count, fine=count * fine_for_one)
    if violations is not None:
        raise invalid("BAD_SANCTION.violations")
    if kind is SanctionKind.WARNING:
        return Sanction()
    if member.terminated:
        raise against_rules("MEMBER_TERMINATED.already", member=member.code)
    if kind is SanctionKind.SUSPENSION:
        return Sanction(replace(member, suspended=True, suspension_reason=reason))
    # A former member may take its collateral back, which a suspended one may not.
    return Sanction(replace(member, admissions=(), terminated=True, suspended=False, suspension_reason=""))


def amended_by_import(present: Member, row: Member) -> Member:
    """Another name shows a code that was taken by mistake, and an old file must not undo a sanction."""
    if row.name.casefold().split() != present.name.casefold().split():
        raise already_exists("MEMBER_EXISTS.other_name", subject="name", member=present.code, name=present.name)
    if row.admissions and present.terminated:
        raise against_rules("MEMBER_TERMINATED.by_import", "NAMEX 2.16", subject="admissions", member=present.code)
    member = admitted(present, row.admissions) if row.admissions else present
    return with_email(member, row.email) if row.email.lower() not in ("", present.email.lower()) else member
