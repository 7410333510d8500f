"""Charges that follow the registry's events: yearly subscriptions and fines."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from cornex.api.registry.v1 import registry_pb2
from cornex.api.registry.v1.events_pb2 import MemberChanged, SanctionImposed, YearBegan
from cornex_core.exact import money_kopecks
from cornex_fees.charges.backlog import CHARGE_COST, Backlog, Slice
from cornex_fees.charges.register import ChargeRegister
from cornex_fees.domain.charges.membership import fine, subscription_due
from cornex_fees.domain.tariffs.history import TariffHistory
from cornex_fees.store import subscriptions
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction

AUCTION_ADMISSIONS = (registry_pb2.ADMISSION_AUCTION_CLIENT, registry_pb2.ADMISSION_AUCTION_PARTICIPANT)


def load_subscribed_years(tx: Transaction) -> dict[str, int]:
    """The last year that each member was charged for."""
    return {row.member: row.year for row in tx.rows(subscriptions.select())}


@dataclass
class SubscriptionsDue:
    """The job of charging the members that could take part in auctions `at` one time."""

    at: datetime
    members: deque[str]


@dataclass
class MemberCharges:
    _directory: Directory
    _tariffs: Kept[TariffHistory]
    _years: Kept[dict[str, int]]
    _charges: ChargeRegister
    _backlog: Backlog

    def member_changed(self, tx: Transaction, event: MemberChanged, at: datetime) -> None:
        self._subscribe(tx, [event.member.code], at)

    def year_began(self, tx: Transaction, _: YearBegan, at: datetime) -> None:
        self._subscribe(tx, sorted(self._directory.members), at)

    def sanction_imposed(self, tx: Transaction, event: SanctionImposed, at: datetime) -> None:
        sanction = event.sanction
        if sanction.kind == registry_pb2.SANCTION_KIND_FINE:
            day, amount = self._directory.schedule.date_of(at), money_kopecks(sanction.amount)
            self._charges.raise_charge(
                tx, fine(sanction.member, day, amount, sanction.violations, sanction.sanction_id)
            )

    def charge_subscriptions(self, tx: Transaction, job: SubscriptionsDue, work: Slice) -> bool:
        today, tariff = self._directory.schedule.date_of(job.at), self._tariffs.state.at(job.at)
        years = self._years.state
        while job.members and work.has_room:
            member = job.members.popleft()
            work.spend(CHARGE_COST)
            if charge := subscription_due(member, today, years.get(member), tariff):
                years[member] = today.year
                tx.put(subscriptions, member=member, year=today.year)
                self._charges.raise_charge(tx, charge)
        return not job.members

    def _subscribe(self, tx: Transaction, members: Iterable[str], at: datetime) -> None:
        if admitted := deque(filter(self._is_in_auctions, members)):
            self._backlog.add(tx, SubscriptionsDue(at, admitted))

    def _is_in_auctions(self, member: str) -> bool:
        return any(self._directory.is_admitted(member, admission) for admission in AUCTION_ADMISSIONS)
