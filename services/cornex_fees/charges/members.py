"""Charges that follow the registry's events: yearly subscriptions and fines."""

from datetime import datetime

from cornex.api.registry.v1 import registry_pb2
from cornex.api.registry.v1.events_pb2 import MemberChanged, SanctionImposed, YearBegan
from cornex_core.exact import money_kopecks
from cornex_fees.charges.register import raise_charge
from cornex_fees.domain.charges.membership import fine, subscription_due
from cornex_fees.domain.tariffs.history import TariffHistory
from cornex_fees.store import subscriptions
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction

AUCTION_ADMISSIONS = (registry_pb2.ADMISSION_AUCTION_CLIENT, registry_pb2.ADMISSION_AUCTION_PARTICIPANT)


class MemberCharges:
    def __init__(self, directory: Directory, tariffs: Kept[TariffHistory]) -> None:
        self._directory = directory
        self._tariffs = tariffs

    def member_changed(self, tx: Transaction, event: MemberChanged, at: datetime) -> None:
        self._subscribe(tx, event.member.code, at)

    def year_began(self, tx: Transaction, _: YearBegan, at: datetime) -> None:
        for member in sorted(self._directory.members):
            self._subscribe(tx, member, at)

    def sanction_imposed(self, tx: Transaction, event: SanctionImposed, at: datetime) -> None:
        sanction = event.sanction
        if sanction.kind == registry_pb2.SANCTION_KIND_FINE:
            day, amount = self._directory.schedule.date_of(at), money_kopecks(sanction.amount)
            raise_charge(tx, fine(sanction.member, day, amount, sanction.violations, sanction.sanction_id))

    def _subscribe(self, tx: Transaction, member: str, at: datetime) -> None:
        if not any(self._directory.is_admitted(member, admission) for admission in AUCTION_ADMISSIONS):
            return
        charged = tx.row(subscriptions.select().where(subscriptions.c.member == member))
        today, tariff = self._directory.schedule.date_of(at), self._tariffs.state.at(at)
        if charge := subscription_due(member, today, charged.year if charged else None, tariff):
            tx.put(subscriptions, member=member, year=charge.year)
            raise_charge(tx, charge)
