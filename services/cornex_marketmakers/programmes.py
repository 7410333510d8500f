"""Programmes: dated data. Those in shipped/ are stored at the first start, and are then the operator's to change."""

import tomllib
from datetime import date
from importlib.resources import files
from typing import NamedTuple

from cornex.api.marketmakers.v1.events_pb2 import ProgrammeSet
from cornex.api.marketmakers.v1.marketmakers_pb2 import Programme, SetProgrammeRequest
from cornex.api.marketmakers.v1.programmes_pb2 import ProgrammeObligation
from cornex_core.refusal import Refusal, unknown
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import check_code
from cornex_marketmakers.programme_terms import check_misses_earn_nothing, check_programme
from cornex_marketmakers.store import programmes
from cornex_marketmakers.trading_days import TradingDays
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import stated_fields
from cornex_runtime.wire import changed, set_fields

# What an edition states, or else takes from the one before it.
_TERMS = frozenset(Programme.DESCRIPTOR.fields_by_name) - {"code", "effective_date"}


class Edition(NamedTuple):
    """`inherited` names the terms that were left out when it was set. They follow the edition before it."""

    programme: Programme
    inherited: frozenset[str] = frozenset()


class Programmes:
    def __init__(self, directory: Directory, days: TradingDays) -> None:
        self._directory = directory
        self._days = days

    def load(self, tx: Transaction) -> None:
        self._editions: dict[str, dict[str, Edition]] = {}
        for row in tx.rows(programmes.select()):
            self._keep(Edition(Programme.FromString(row.record), frozenset(row.inherited.split())))

    def store_shipped(self, tx: Transaction) -> None:
        for file in sorted((files("cornex_marketmakers") / "shipped").iterdir(), key=lambda file: file.name):
            if (programme := Programme(**tomllib.loads(file.read_text("utf-8")))).code not in self._editions:
                self._store(tx, Edition(programme))

    def codes(self, with_private: bool) -> frozenset[str]:
        return frozenset(
            code
            for code, editions in self._editions.items()
            if with_private or not any(each.programme.private for each in editions.values())
        )

    def on(self, code: str, day: date) -> Programme:
        if code not in self._editions:
            raise unknown("programme", code)
        if not (earlier := [since for since in self._editions[code] if since <= day.isoformat()]):
            raise against_rules("TOO_EARLY", f"{code} begins on {min(self._editions[code])}, which is after {day}.")
        return self._editions[code][max(earlier)].programme

    def set(self, tx: Transaction, request: SetProgrammeRequest) -> Programme:
        made = [self._edition(tx, request)]
        check_programme(first := made[0].programme, self._directory.schedule.timetable)
        for obligation in request.obligations:
            self._check_instrument(obligation)
        for since, later in sorted(self._editions.get(first.code, {}).items()):
            if since > first.effective_date:
                made.append(self._following(made[-1].programme, later))
        stored = self._editions.get(first.code, {})
        made = [each for each in made if each != stored.get(each.programme.effective_date)]
        if (request.s1 or request.s2) and not request.confirmed:
            for edition in made:
                check_misses_earn_nothing(edition.programme)
        for edition in made:
            self._store(tx, edition)
        return first

    def _edition(self, tx: Transaction, request: SetProgrammeRequest) -> Edition:
        code = check_code(request.code, "programme's code")
        day = self._days.unopened(tx, request.effective_date, "effective date")
        given = stated_fields(request, "based_on") | {"effective_date": day.isoformat()}
        if request.based_on:
            return Edition(changed(self.on(request.based_on, day), **given))
        if code in self._editions:
            same_day = self._editions[code].get(day.isoformat())
            left_out = (same_day.inherited if same_day else _TERMS).difference(given)
            return Edition(changed(self.on(code, day), **given), left_out)
        needed = (field.name for field in Programme.DESCRIPTOR.fields if not field.has_presence)
        if missing := [name.replace("_", " ") for name in needed if name not in given]:
            message = f"A new programme needs a programme to be based on, or: {', '.join(missing)}."
            raise invalid("MISSING_FIELD", message)
        return Edition(changed(Programme(), **given))

    def _check_instrument(self, obligation: ProgrammeObligation) -> None:
        code = self._directory.commodity(obligation.underlying).code
        if obligation.contract and self._directory.contract(obligation.contract).underlying != code:
            raise invalid("BAD_OPTION", f"{obligation.contract} is not a future on {code}.")

    def _following(self, before: Programme, later: Edition) -> Edition:
        """Otherwise an edition that was announced earlier would undo a change on its own date."""
        terms = set_fields(before)
        programme = changed(later.programme, **{name: terms.get(name) for name in later.inherited})
        try:
            check_programme(programme, self._directory.schedule.timetable)
        except Refusal as refusal:
            raise refusal.about(f"In the edition of {programme.effective_date}") from None
        return Edition(programme, later.inherited)

    def _keep(self, edition: Edition) -> None:
        self._editions.setdefault(edition.programme.code, {})[edition.programme.effective_date] = edition

    def _store(self, tx: Transaction, edition: Edition) -> None:
        self._keep(edition)
        programme = edition.programme
        tx.put(
            programmes,
            edition=f"{programme.code} {programme.effective_date}",
            programme=programme.code,
            record=programme.SerializeToString(),
            inherited=" ".join(sorted(edition.inherited)),
        )
        tx.emit(ProgrammeSet(programme=programme))
