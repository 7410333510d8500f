"""What a member pays for being one: subscriptions, clearing's monthly fees, and fines."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from cornex_core.months import last_day, month_of
from cornex_core.timetable import Schedule
from cornex_fees.domain.charges.charge import Charge, ChargeKind, Workings
from cornex_fees.domain.tariffs.history import TariffHistory
from cornex_fees.domain.tariffs.tariff import FlatFee, Tariff

_MONTHLY_FEES = {
    ChargeKind.TECHNICAL_CENTRE_FEE: FlatFee.TECHNICAL_CENTRE,
    ChargeKind.DELIVERY_OPERATOR_MONTHLY_FEE: FlatFee.DELIVERY_OPERATOR,
}


def subscription_due(member: str, today: date, last_year_charged: int | None, tariff: Tariff) -> Charge | None:
    """For a member that may take part in auctions today: once in each calendar year (NAMEX 1, Subscription Fee)."""
    if last_year_charged is not None and last_year_charged >= today.year:
        return None
    amount, fixed_fee = tariff.flat_fees[FlatFee.SUBSCRIPTION], tariff.flat_fees[FlatFee.FIXED]
    return Charge(ChargeKind.SUBSCRIPTION, member, today, amount, year=today.year, fixed_fee=fixed_fee)


def fine(member: str, day: date, amount: int, violations: int, sanction_id: int) -> Charge:
    """The registry fines the same sum for each violation."""
    workings = Workings(amount // violations, quantity=violations)
    return Charge(ChargeKind.FINE, member, day, amount, workings, sanction_id=sanction_id)


@dataclass
class MonthlyPayer:
    """A member of clearing. A month's fees are due in full if it could trade and clear at any time in that month."""

    member: str
    is_admitted: bool = False
    charged_through: str = ""

    def take_month(self, month: str) -> bool:
        """Count the month as charged, and return whether its fees are due by that. They are so only once."""
        if not self.is_admitted or month <= self.charged_through:
            return False
        self.charged_through = month
        return True

    def set_admitted(self, is_admitted: bool, today: date) -> bool:
        """Return whether the month's fees are due at once, as from a member that loses its admission (NCC 21.6.1)."""
        is_due = not is_admitted and self.take_month(month_of(today))
        self.is_admitted = is_admitted
        return is_due


def monthly_fees(
    member: str, main_account: str, month: str, now: datetime, tariffs: TariffHistory, schedule: Schedule
) -> list[Charge]:
    """The technical centre's and the delivery operator's (NCC 21.5, 21.6).

    If the month has just ended, they still belong to its last day, and take the tariff of its last moment.
    """
    moment = min(now, schedule.end_of(last_day(month)) - timedelta.resolution)
    amounts, day = tariffs.at(moment).flat_fees, schedule.date_of(moment)
    return [
        Charge(kind, member, day, amounts[fee], account=main_account, note=month)
        for kind, fee in _MONTHLY_FEES.items()
        if amounts[fee]
    ]
