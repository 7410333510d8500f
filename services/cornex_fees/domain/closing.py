"""When a month can be closed. It waits for a mark in each followed service's events, never for a clock."""

from dataclasses import dataclass
from datetime import date

from cornex_core.months import month_of
from cornex_core.refusal import Refusal, against_rules, not_found


@dataclass
class FinishedMonths:
    """The last month that each service which gives rise to charges has finished; empty before its first."""

    by_service: dict[str, str]

    def note(self, service: str, month: str) -> bool:
        """Return whether that is news."""
        if month <= self.by_service[service]:
            return False
        self.by_service[service] = month
        return True

    def awaited_for(self, month: str) -> list[str]:
        """The services from which a charge of that month may still come. With none, it closes."""
        return sorted(service for service, finished in self.by_service.items() if finished < month)


def no_closing(month: str, today: date) -> Refusal:
    """Why a month is neither closed nor waiting to be."""
    if month >= month_of(today):
        return against_rules("TOO_EARLY.month_not_ended", month=month)
    return not_found("UNKNOWN_CLOSING", month=month)
