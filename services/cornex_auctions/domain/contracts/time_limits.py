"""The time that the parties have to sign a contract, and the exchange to register it (BUCE 4.3, 4.4)."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

from cornex_auctions.domain.contracts.contract import UNSIGNED, Contract, ContractStatus, StepKind
from cornex_core.timetable import Schedule
from cornex_core.venue import LotRules

# After these, it is not the parties' doing that they have nothing signed.
_FRESH_STARTS = (StepKind.OPENED, StepKind.RESTATED, StepKind.REFUSED)


@dataclass(frozen=True)
class ContractRules:
    """The venue's rules for contracts, on its calendar as it now stands."""

    schedule: Schedule
    venue: LotRules

    def sign_by(self, session_day: date) -> datetime:
        """The parties have five calendar days from the session's date (BUCE 4.3)."""
        return self.schedule.end_of(session_day + timedelta(days=self.venue.signing_days))

    def register_by(self, signed_at: datetime) -> datetime:
        """The exchange has until the end of the working day after the second signature (BUCE 4.4)."""
        return self._end_of_working_day(signed_at, self.venue.registration_business_days)

    def with_time_to_sign(self, contract: Contract, since: datetime) -> Contract:
        """When it is the exchange that sends the parties back to the start, they have the next working day at least."""
        least = self._end_of_working_day(since, 1)
        return replace(contract, sign_by=max(contract.sign_by or least, least))

    def on_this_calendar(self, contract: Contract) -> Contract:
        """The exchange's own deadline moves both ways. The parties never lose time that they were given."""
        if contract.status in UNSIGNED:
            started_at = max(step.at for step in contract.steps if step.kind in _FRESH_STARTS)
            return self.with_time_to_sign(contract, started_at)
        if contract.status is ContractStatus.AWAITING_REGISTRATION:
            return replace(contract, register_by=self.register_by(contract.present_draft().signatures[-1].signed_at))
        return contract

    def _end_of_working_day(self, since: datetime, working_days: int) -> datetime:
        return self.schedule.end_of(self.schedule.calendar.shift(self.schedule.date_of(since), working_days))


def running_deadline(contract: Contract, now: datetime) -> datetime | None:
    if contract.status in UNSIGNED:
        return contract.sign_by
    if contract.status is ContractStatus.AWAITING_REGISTRATION and contract.register_by and contract.register_by > now:
        return contract.register_by
    return None


def deadline_passed(contract: Contract, now: datetime) -> Contract:
    """An unsigned contract is overdue for good. The exchange's own delay is noted, and costs the parties nothing."""
    if contract.status in UNSIGNED:
        return replace(contract, status=ContractStatus.OVERDUE).after(StepKind.SIGNING_OVERDUE, now)
    return contract.after(StepKind.REGISTRATION_OVERDUE, now)
