"""Which markets the registry lets a member trade in."""

from cornex.api.registry.v1.registry_pb2 import ADMISSION_FUTURES, Member
from cornex_core.instrument import Market
from cornex_reference.directory import Directory

# Admission to forwards and swaps is clearing's to give, and comes with the pre-trade check.
_NEEDED = {Market.FUTURES: ADMISSION_FUTURES, Market.COMMODITIES: None}


def markets_open_to(member: Member) -> set[Market]:
    if member.suspended or member.terminated:
        return set()
    return {market for market, needed in _NEEDED.items() if not needed or needed in member.admissions}


class Admissions:
    """The `Membership` that validation asks."""

    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def check_exists(self, member: str) -> None:
        self._directory.member(member)

    def check_admitted(self, member: str, market: Market) -> None:
        if needed := _NEEDED[market]:
            self._directory.check_admitted(member, needed)
        else:
            self._directory.check_may_trade(member)
