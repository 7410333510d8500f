"""Programmes as dated data: each has editions, and one holds until the next."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import cast

from cornex_core.explanation import Explanation, Term
from cornex_core.refusal import Refusal, against_rules, invalid, unknown
from cornex_core.text import check_code
from cornex_core.timetable import Timetable
from cornex_marketmakers.domain.programme import TERM_NAMES, Programme, Terms
from cornex_marketmakers.domain.programme_checks import Listed, check_misses_earn_nothing, check_programme

# A change makes each later edition again.
MAX_ANNOUNCED = 50


@dataclass(frozen=True)
class Edition:
    """A programme's terms as they were set for one effective date.

    `inherited` names the terms that were left out when it was set. They follow the edition before it.
    """

    programme: Programme
    inherited: frozenset[str] = frozenset()

    def following(self, before: Programme) -> "Edition":
        """Otherwise an edition that was announced earlier would undo a change on its own date."""
        taken = cast(Terms, {name: term for name, term in vars(before).items() if name in self.inherited})
        return Edition(replace(self.programme, **taken), self.inherited)


@dataclass(frozen=True)
class ProgrammeChange:
    """The operator's request for a new programme, or a new edition of one.

    The terms that it leaves out are copied from the programme that it is `based_on`, or else stay as they are.
    """

    code: str
    effective_date: date
    terms: Terms
    based_on: str = ""
    confirmed: bool = False


@dataclass(frozen=True)
class Programmes:
    """Every edition, by its programme's code and its effective date."""

    editions: Mapping[str, Mapping[date, Edition]] = field(default_factory=dict)

    def on(self, code: str, day: date) -> Programme:
        if code not in self.editions:
            raise unknown("programme", code)
        by_date = self.editions[code]
        if not (begun := [since for since in by_date if since <= day]):
            raise against_rules("TOO_EARLY.programme", programme=code, begins=min(by_date), day=day)
        return by_date[max(begun)].programme

    def public_codes(self) -> set[str]:
        """One private edition hides them all."""
        return {
            code
            for code, by_date in self.editions.items()
            if not any(each.programme.private for each in by_date.values())
        }

    def including(self, editions: Iterable[Edition]) -> "Programmes":
        all_editions = {code: dict(by_date) for code, by_date in self.editions.items()}
        for each in editions:
            all_editions.setdefault(each.programme.code, {})[each.programme.effective_date] = each
        return Programmes(all_editions)

    def check_room(self, code: str, effective_date: date, first_unopened: date) -> None:
        """An edition for the next day to open, or for a date that has one already, is always taken."""
        announced = {since for since in self.editions.get(code, ()) if since > first_unopened}
        if effective_date > first_unopened and effective_date not in announced and len(announced) >= MAX_ANNOUNCED:
            raise against_rules("TOO_MANY_CHANGES.editions", programme=code, most=MAX_ANNOUNCED)

    def editions_from(self, change: ProgrammeChange, timetable: Timetable, listed: Listed) -> list[Edition]:
        """What the change makes new: its own edition, and the later ones that inherit from it."""
        stored = self.editions.get(check_code(change.code, "programme's code"), {})
        made = [self._edition(change)]
        check_programme(made[0].programme, timetable)
        for obligation in change.terms.get("obligations", ()):
            listed.check(obligation)
        for since in sorted(since for since in stored if since > change.effective_date):
            made.append(stored[since].following(made[-1].programme))
            _check_later_edition(made[-1].programme, timetable)
        new = [each for each in made if each != stored.get(each.programme.effective_date)]
        if change.terms.keys() & {"s1", "s2"} and not change.confirmed:
            for edition in new:
                check_misses_earn_nothing(edition.programme)
        return new

    def _edition(self, change: ProgrammeChange) -> Edition:
        code, day, terms = change.code, change.effective_date, change.terms
        if change.based_on:
            return Edition(replace(self.on(change.based_on, day), code=code, effective_date=day, **terms))
        if code in self.editions:
            same_day = self.editions[code].get(day)
            left_out = (same_day.inherited if same_day else frozenset(TERM_NAMES)).difference(terms)
            return Edition(replace(self.on(code, day), effective_date=day, **terms), left_out)
        if missing := [name for name in TERM_NAMES if name not in terms and name != "private"]:
            raise invalid(
                "MISSING_FIELD.programme_terms", terms=tuple(Term(name.replace("_", " ")) for name in missing)
            )
        return Edition(Programme(code, day, **terms))


def _check_later_edition(programme: Programme, timetable: Timetable) -> None:
    try:
        check_programme(programme, timetable)
    except Refusal as refusal:
        raise refusal.about(Explanation("programme.in_edition", effective_date=programme.effective_date)) from None
