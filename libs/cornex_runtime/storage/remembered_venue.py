"""A database remembers its venue settings, so that a start which leaves one out does not return to its default."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from cornex_core.venue import Venue
from cornex_runtime.settings import StartError

# Values by the names of their variables after CORNEX_VENUE__, such as LOTS__COUNTRY.
Values = dict[str, Any]
# Stored dates, timers, calendars and prices mean what they do only under these, so they never change.
FIXED = ("TIME_ZONE", "COUNTRY", "LOTS__TIME_ZONE", "LOTS__COUNTRY", "LOTS__CURRENCY")


def to_remember(venue: Venue) -> Values:
    """Other defaults are left out, so that a later release may revise them."""
    every = _flat(venue.model_dump(mode="json"))
    return {name: every[name] for name in FIXED} | _given(venue)


def recalled(venue: Venue, remembered: Values, whose: str) -> Venue:
    """What is given, and for the rest what is remembered."""
    given = _given(venue)
    _check_fixed(given, remembered, whose)
    try:
        return Venue.model_validate(_nested(remembered | given))
    except ValidationError as error:
        problems = "; ".join(each["msg"] for each in error.errors())
        raise StartError(f"The venue settings do not fit those that {whose} remembers: {problems}.") from None


def check_agrees(venue: Venue, others: Values, whose: str) -> None:
    """For a unit that remembers nothing yet, such as a new shard, against what a running one remembers."""
    own, given = _flat(venue.model_dump(mode="json")), _given(venue)
    _check_fixed(given, others, whose)
    for name, value in others.items():
        if name not in given and own.get(name, value) != value:
            raise StartError(f"CORNEX_VENUE__{name} is not set, but {whose} runs with {value}. Set it to that.")


def _check_fixed(given: Values, remembered: Values, whose: str) -> None:
    for name in FIXED:
        if name in given and remembered.get(name, given[name]) != given[name]:
            raise StartError(
                f"CORNEX_VENUE__{name} is {given[name]}, but the data of {whose} was made with {remembered[name]}. "
                "Set it to that. If that was a mistake, `cornex forget venue` lets it be set anew."
            )


def _given(venue: Venue) -> Values:
    return _flat(venue.model_dump(mode="json", exclude_unset=True))


def _flat(nested: Mapping[str, Any], prefix: str = "") -> Values:
    values: Values = {}
    for key, value in nested.items():
        name = prefix + key.upper()
        values |= _flat(value, f"{name}__") if isinstance(value, dict) else {name: value}
    return values


def _nested(values: Values) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for name, value in values.items():
        group, _, key = name.lower().rpartition("__")
        (nested.setdefault(group, {}) if group else nested)[key] = value
    return nested
