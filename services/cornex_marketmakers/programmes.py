"""Programmes: dated data. Those in shipped/ are stored at the first start, and are then the operator's to change."""

import tomllib
from datetime import date
from importlib.resources import files

from cornex.api.marketmakers.v1.events_pb2 import ProgrammeSet
from cornex.api.marketmakers.v1.marketmakers_pb2 import Programme, SetProgrammeRequest
from cornex_core.refusal import against_rules, invalid, unknown
from cornex_core.text import check_code
from cornex_marketmakers.programme_terms import check_programme
from cornex_marketmakers.store import programmes
from cornex_marketmakers.trading_days import TradingDays
from cornex_runtime.directory import Directory
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import changed, set_fields


class Programmes:
    def __init__(self, directory: Directory, days: TradingDays) -> None:
        self._directory = directory
        self._days = days

    def load(self, tx: Transaction) -> None:
        self._editions: dict[str, dict[str, Programme]] = {}
        for edition in tx.records(programmes, Programme):
            self._editions.setdefault(edition.code, {})[edition.effective_date] = edition

    def store_shipped(self, tx: Transaction) -> None:
        for file in sorted((files("cornex_marketmakers") / "shipped").iterdir(), key=lambda file: file.name):
            if (programme := Programme(**tomllib.loads(file.read_text("utf-8")))).code not in self._editions:
                self._store(tx, programme)

    def check_exists(self, code: str) -> None:
        if code not in self._editions:
            raise unknown("programme", code)

    def on(self, code: str, day: date) -> Programme:
        self.check_exists(code)
        if not (earlier := [since for since in self._editions[code] if since <= day.isoformat()]):
            raise against_rules("TOO_EARLY", f"{code} begins on {min(self._editions[code])}, which is after {day}.")
        return self._editions[code][max(earlier)]

    def set(self, tx: Transaction, request: SetProgrammeRequest) -> Programme:
        code = check_code(request.code, "programme's code")
        day = self._days.unopened(tx, request.effective_date, "effective date")
        given = set_fields(request, "request_id", "based_on") | {"effective_date": day.isoformat()}
        base = Programme()
        if request.based_on or code in self._editions:
            base = self.on(request.based_on or code, day)
        elif missing := [name.replace("_", " ") for name in Programme.DESCRIPTOR.fields_by_name if name not in given]:
            raise invalid(
                "MISSING_FIELD", f"A new programme needs a programme to be based on, or: {', '.join(missing)}."
            )
        programme = changed(base, **given)
        check_programme(programme, self._directory.schedule.timetable)
        for obligation in request.obligations:
            self._directory.commodity(obligation.underlying)
        self._store(tx, programme)
        return programme

    def _store(self, tx: Transaction, programme: Programme) -> None:
        self._editions.setdefault(programme.code, {})[programme.effective_date] = programme
        edition = f"{programme.code} {programme.effective_date}"
        tx.put(programmes, edition=edition, programme=programme.code, record=programme.SerializeToString())
        tx.emit(ProgrammeSet(programme=programme))
