"""The stored editions of programmes, and the command that sets one."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.resources import files

from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex.api.marketmakers.v1.events_pb2 import ProgrammeSet
from cornex_core.text import parse_date
from cornex_marketmakers import store
from cornex_marketmakers.domain.editions import Edition, ProgrammeChange, Programmes
from cornex_marketmakers.domain.programme import Programme
from cornex_marketmakers.domain.programme_checks import Listed
from cornex_marketmakers.domain.trading_days import TradingDays, starting_day
from cornex_marketmakers.programmes.records import parse_terms, programme_from, programme_message
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


def load_programmes(tx: Transaction) -> Programmes:
    return Programmes().including(
        Edition(programme_from(api.Programme.FromString(row.record)), frozenset(row.inherited.split()))
        for row in tx.rows(store.programmes.select())
    )


def shipped_programmes() -> Iterator[Programme]:
    for file in sorted((files(__package__) / "shipped").iterdir(), key=lambda file: file.name):
        yield programme_from(api.Programme(**tomllib.loads(file.read_text("utf-8"))))


@dataclass
class ProgrammeRegister:
    _directory: Directory
    _days: Kept[TradingDays]
    _programmes: Kept[Programmes]

    def store_shipped(self, tx: Transaction) -> None:
        stored = self._programmes.state.editions
        self._store(tx, [Edition(each) for each in shipped_programmes() if each.code not in stored])

    def set_programme(self, tx: Transaction, command: Command[api.SetProgrammeRequest], _: None) -> api.Programme:
        request, schedule = command.request, self._directory.schedule
        asked = parse_date(request.effective_date, "effective date") if request.effective_date else None
        first_unopened = self._days.state.first_unopened(tx.now, schedule)
        day = starting_day(asked, first_unopened, "effective date")
        self._programmes.state.check_room(request.code, day, first_unopened)
        change = ProgrammeChange(request.code, day, parse_terms(request), request.based_on, request.confirmed)
        listed = Listed(self._directory.commodities, self._directory.contract)
        self._store(tx, self._programmes.state.editions_from(change, schedule.timetable, listed))
        return programme_message(self._programmes.state.on(change.code, day))

    def _store(self, tx: Transaction, editions: Sequence[Edition]) -> None:
        self._programmes.state = self._programmes.state.including(editions)
        for edition in editions:
            record = programme_message(edition.programme)
            tx.put(
                store.programmes,
                edition=f"{record.code} {record.effective_date}",
                programme=record.code,
                record=record.SerializeToString(),
                inherited=" ".join(sorted(edition.inherited)),
            )
            tx.emit(ProgrammeSet(programme=record))
