"""Gives the rules the registry's calendar, Specification and clients, in their own types."""

from datetime import date
from functools import cache

from cornex.api.registry.v1 import registry_pb2 as registry
from cornex_auctions.domain.proposals.calendar import (
    AuctionCalendar,
    AuctionCommodity,
    SpecificationChange,
    TradingYear,
)
from cornex_core.venue import Venue
from cornex_reference.directory import Directory

_UNITS = (registry.COMMODITY_KIND_CARBON_UNITS, registry.COMMODITY_KIND_QUOTA_UNITS)


class AuctionDirectory:
    """The part of the registry's data that proposals depend on."""

    def __init__(self, directory: Directory, venue: Venue) -> None:
        self._directory = directory
        self._venue = venue

    def calendar(self) -> AuctionCalendar:
        """As it stands now, so the result serves one command."""
        return AuctionCalendar(self._venue, self._directory.schedule, cache(self._year), cache(self._commodity))

    def check_admitted(self, member: str) -> None:
        self._directory.check_admitted(member, registry.ADMISSION_AUCTION_CLIENT)

    def is_client(self, member: str) -> bool:
        """Whether or not it is suspended."""
        known = self._directory.members.get(member)
        return known is not None and registry.ADMISSION_AUCTION_CLIENT in known.admissions

    def client_codes(self) -> list[str]:
        return [code for code in self._directory.members if self.is_client(code)]

    def commodity_codes(self) -> list[str]:
        return list(self._directory.commodities)

    def _year(self, number: int) -> TradingYear:
        year = self._directory.year(number)
        if not year.break_first_date:
            return TradingYear(year.confirmed, None)
        days = date.fromisoformat(year.break_first_date), date.fromisoformat(year.break_last_date)
        return TradingYear(year.confirmed, days)

    def _commodity(self, code: str) -> AuctionCommodity:
        commodity = self._directory.commodity(code)
        changes = tuple(
            SpecificationChange(date.fromisoformat(each.effective_date), admitted=not each.excluded)
            for each in commodity.specification
        )
        return AuctionCommodity(changes, not commodity.HasField("kind"), commodity.kind in _UNITS)
