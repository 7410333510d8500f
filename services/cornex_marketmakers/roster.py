"""Works out each day's duties as it opens. This is where a programme's month numbers roll to the next contracts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from fractions import Fraction
from typing import Any

from sqlalchemy import select

from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex.api.marketmakers.v1.programmes_pb2 import ProgrammeObligation
from cornex.api.registry.v1.events_pb2 import ContractCreated
from cornex_core.futures import by_expiry
from cornex_core.side import Side
from cornex_marketmakers import store
from cornex_marketmakers.agreements import Agreements, groups_of, in_force
from cornex_marketmakers.domain.presence import Meter, Obligation, Quote
from cornex_marketmakers.duty import Duty, read_seconds, seconds_text
from cornex_marketmakers.programme_terms import expiry_months, quanta_of
from cornex_marketmakers.programmes import Programmes
from cornex_marketmakers.trading_days import TradingDays
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import moment, timestamp


@dataclass
class Roster:
    """`duties` are those of the last day that opened, and `by_place` finds them by account and contract."""

    _directory: Directory
    _days: TradingDays
    _programmes: Programmes
    _agreements: Agreements

    def load(self, tx: Transaction) -> None:
        of_the_day = store.presence.select().where(store.presence.c.trading_day == (self._days.opened or date.min))
        self._take([self.read(row) for row in tx.rows(of_the_day.order_by(store.presence.c.presence_id))])
        for row in tx.rows(store.maker_orders.select()):
            for duty in self.by_place.get((row.account, row.contract), ()):
                duty.quote.set(row.order_id, Side(row.side), row.price, row.open)

    def contract_created(self, tx: Transaction, event: ContractCreated, at: datetime) -> None:
        tx.put(store.listings, contract=event.contract.code, listed_at=at)

    def begin_day(self, tx: Transaction, day: date, opened_at: datetime) -> None:
        agreements = [each for each in self._agreements.all.values() if in_force(each, str(day), str(day))]
        # A service that is behind knows of later listings, and must come to the same duties as one that is not.
        later = select(store.listings.c.contract).where(store.listings.c.listed_at >= opened_at)
        unlisted = {row.contract for row in tx.rows(later)} if agreements else set()
        self._take([duty for each in agreements for duty in self._new_duties(tx, each, day, unlisted)])

    def read(self, row: Any) -> Duty:
        terms = ProgrammeObligation.FromString(row.terms)
        return self._duty(row.presence_id, api.Presence.FromString(row.record), terms, row.is_out)

    def _take(self, duties: list[Duty]) -> None:
        self.duties = duties
        self.by_place: dict[tuple[str, str], list[Duty]] = defaultdict(list)
        for duty in duties:
            for account in groups_of(duty.agreement)[duty.record.group]:
                self.by_place[account, duty.contract.code].append(duty)

    def _new_duties(
        self, tx: Transaction, agreement: api.MakerAgreement, day: date, unlisted: set[str]
    ) -> Iterator[Duty]:
        obliged = list(self._obliged(agreement, day, unlisted))
        for group in groups_of(agreement):
            for contract, quantum, terms in obliged:
                starts_at, ends_at = self._times(agreement, day, quantum)
                record = api.Presence(
                    agreement_id=agreement.agreement_id,
                    member=agreement.member,
                    trading_day=day.isoformat(),
                    quantum=quantum,
                    contract=contract,
                    seconds_present="0",
                    quantum_seconds=seconds_text(ends_at - starts_at),
                    percent="0.00",
                    measured_until=timestamp(starts_at),
                    group=group,
                    halted_seconds="0",
                    active_fees="0.00",
                    passive_fees="0.00",
                )
                duty = self._duty(tx.next_number("presence"), record, terms)
                duty.save(tx)
                yield duty

    def _obliged(
        self, agreement: api.MakerAgreement, day: date, unlisted: set[str]
    ) -> Iterator[tuple[str, int, ProgrammeObligation]]:
        """A month that is not listed is not asked for."""
        contracts, programme = self._directory.contracts, self._programmes.on(agreement.programme, day)
        trading = [each for each in contracts.values() if each.trades_on(day) and each.code not in unlisted]
        for terms in programme.obligations:
            counted = expiry_months(terms)
            months = [each for each in by_expiry(trading, terms.underlying) if each.expiry.month in counted]
            if terms.contract:
                months = [each for each in months if each.code == terms.contract]
            for contract in months[terms.month - 1 : terms.month]:
                yield from ((contract.code, quantum, terms) for quantum in quanta_of(programme, terms))

    def _times(self, agreement: api.MakerAgreement, day: date, number: int) -> Sequence[datetime]:
        quantum = self._programmes.on(agreement.programme, day).quanta[number]
        return [self._directory.schedule.at(day, time.fromisoformat(each)) for each in (quantum.start, quantum.end)]

    def _duty(self, presence_id: int, record: api.Presence, terms: ProgrammeObligation, is_out: bool = False) -> Duty:
        agreement, contract = self._agreements.all[record.agreement_id], self._directory.contracts[record.contract]
        starts_at, ends_at = self._times(agreement, date.fromisoformat(record.trading_day), record.quantum)
        tick = contract.grid.tick
        meter = Meter(
            Obligation(Fraction(terms.spread_rate), Fraction(terms.spread_floor) / tick, terms.size),
            ends_at,
            measured_until=moment(record.measured_until),
            present=read_seconds(record.seconds_present),
            halted=read_seconds(record.halted_seconds),
            allowed_spread=Fraction(record.allowed_spread) / tick if record.allowed_spread else None,
            starts_at=starts_at,
            microseconds_by_minute=tuple(record.microseconds_by_minute),
        )
        return Duty(presence_id, record, agreement, terms, contract, starts_at, meter, Quote(), is_out)
