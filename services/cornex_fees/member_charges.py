"""Yearly subscriptions and fines."""

from datetime import datetime

from cornex.api.fees.v1 import fees_pb2 as api
from cornex.api.registry.v1 import registry_pb2
from cornex.api.registry.v1.events_pb2 import MemberChanged, SanctionImposed, YearBegan
from cornex_core.exact import money_kopecks, money_text
from cornex_fees.charges import raise_charge
from cornex_fees.store import subscriptions
from cornex_fees.tariffs import Tariffs
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction

_AUCTION_ADMISSIONS = (registry_pb2.ADMISSION_AUCTION_CLIENT, registry_pb2.ADMISSION_AUCTION_PARTICIPANT)


class MemberCharges:
    def __init__(self, directory: Directory, tariffs: Tariffs) -> None:
        self._directory = directory
        self._tariffs = tariffs

    def member_changed(self, tx: Transaction, event: MemberChanged, at: datetime) -> None:
        self._subscribe(tx, event.member.code, at)

    def year_began(self, tx: Transaction, _: YearBegan, at: datetime) -> None:
        for member in sorted(self._directory.members):
            self._subscribe(tx, member, at)

    def _subscribe(self, tx: Transaction, member: str, at: datetime) -> None:
        """Due once for each calendar year in which the member may take part in auctions (NAMEX 1, Subscription Fee)."""
        day, tariff = self._directory.schedule.date_of(at), self._tariffs.at(at)
        if not any(self._directory.is_admitted(member, admission) for admission in _AUCTION_ADMISSIONS):
            return
        if (paid := tx.row(subscriptions.select().where(subscriptions.c.member == member))) and paid.year >= day.year:
            return
        tx.put(subscriptions, member=member, year=day.year)
        charge = api.Charge(
            kind=api.CHARGE_KIND_SUBSCRIPTION,
            member=member,
            base=tariff.subscription_fee,
            rate="1",
            quantity=1,
            day=day.isoformat(),
            year=day.year,
            fixed_fee=tariff.fixed_fee,
        )
        raise_charge(tx, charge, money_kopecks(tariff.subscription_fee))

    def sanction_imposed(self, tx: Transaction, event: SanctionImposed, at: datetime) -> None:
        sanction = event.sanction
        if sanction.kind == registry_pb2.SANCTION_KIND_FINE:
            kopecks = money_kopecks(sanction.amount)
            charge = api.Charge(
                kind=api.CHARGE_KIND_FINE,
                member=sanction.member,
                base=money_text(kopecks // sanction.violations),
                rate="1",
                quantity=sanction.violations,
                day=self._directory.schedule.date_of(at).isoformat(),
                sanction_id=sanction.sanction_id,
            )
            raise_charge(tx, charge, kopecks)
