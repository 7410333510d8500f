"""Programmes, between the API's messages, which are also the stored form, and the rules' own types."""

import re
from collections.abc import Callable, Mapping
from datetime import date, time
from decimal import Decimal
from functools import partial
from typing import Any, cast

from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex.api.marketmakers.v1.programmes_pb2 import ProgrammeObligation
from cornex_core.exact import money_kopecks, money_text, parse_decimal, parse_kopecks
from cornex_core.refusal import invalid
from cornex_core.text import TIME_OF_DAY
from cornex_marketmakers.domain.programme import Obligation, Programme, Quantum, Terms
from cornex_runtime.wire import set_fields

_MONTH_NUMBER = re.compile("0?[1-9]|1[0-2]")


def _decimal(text: str, name: str) -> Decimal:
    parse_decimal(text, name)
    return Decimal(text)


def _quantum(quantum: api.Quantum) -> Quantum:
    if not (TIME_OF_DAY.fullmatch(quantum.start) and TIME_OF_DAY.fullmatch(quantum.end)):
        raise invalid("BAD_QUANTUM.not_times", start=quantum.start, end=quantum.end)
    return Quantum(time.fromisoformat(quantum.start), time.fromisoformat(quantum.end))


def _expiry_months(text: str) -> tuple[int, ...]:
    words = text.replace(",", " ").split()
    if not all(map(_MONTH_NUMBER.fullmatch, words)):
        raise invalid("BAD_MONTH.expiry_months", given=text)
    return tuple(map(int, words))


def parse_obligation(message: ProgrammeObligation) -> Obligation:
    return Obligation(
        underlying=message.underlying,
        month=message.month,
        spread_rate=_decimal(message.spread_rate, "spread rate"),
        spread_floor=_decimal(message.spread_floor, "spread floor"),
        size=message.size,
        min_percent=_decimal(message.min_percent, "minimum percent"),
        expiry_months=_expiry_months(message.expiry_months),
        months_as_written=message.expiry_months,
        quantum=message.quantum if message.HasField("quantum") else None,
        contract=message.contract,
    )


_PARSERS: Mapping[str, Callable[[Any], object]] = {
    "name": str,
    "quanta": lambda quanta: tuple(map(_quantum, quanta)),
    "obligations": lambda obligations: tuple(map(parse_obligation, obligations)),
    "full_percent": partial(_decimal, name="full percent"),
    "index_power": int,
    "max_misses": int,
    "active_share": partial(_decimal, name="active share"),
    "passive_share": partial(_decimal, name="passive share"),
    "s1": partial(parse_kopecks, name="sum s1"),
    "s2": partial(parse_kopecks, name="sum s2"),
    "private": bool,
}


def parse_terms(request: api.SetProgrammeRequest) -> Terms:
    """Those that it states."""
    return cast(Terms, {name: _PARSERS[name](value) for name, value in set_fields(request).items() if name in _PARSERS})


def programme_from(record: api.Programme) -> Programme:
    return Programme(
        code=record.code,
        effective_date=date.fromisoformat(record.effective_date),
        name=record.name,
        quanta=tuple(map(_quantum, record.quanta)),
        obligations=tuple(map(parse_obligation, record.obligations)),
        full_percent=Decimal(record.full_percent),
        index_power=record.index_power,
        max_misses=record.max_misses,
        active_share=Decimal(record.active_share),
        passive_share=Decimal(record.passive_share),
        s1=money_kopecks(record.s1),
        s2=money_kopecks(record.s2),
        private=record.private if record.HasField("private") else None,
    )


def programme_message(programme: Programme) -> api.Programme:
    return api.Programme(
        code=programme.code,
        effective_date=programme.effective_date.isoformat(),
        name=programme.name,
        quanta=[api.Quantum(start=_time_text(each.start), end=_time_text(each.end)) for each in programme.quanta],
        obligations=map(obligation_message, programme.obligations),
        full_percent=format(programme.full_percent, "f"),
        index_power=programme.index_power,
        max_misses=programme.max_misses,
        active_share=format(programme.active_share, "f"),
        passive_share=format(programme.passive_share, "f"),
        s1=money_text(programme.s1),
        s2=money_text(programme.s2),
        private=programme.private,
    )


def obligation_message(obligation: Obligation) -> ProgrammeObligation:
    return ProgrammeObligation(
        underlying=obligation.underlying,
        month=obligation.month,
        spread_rate=format(obligation.spread_rate, "f"),
        spread_floor=format(obligation.spread_floor, "f"),
        size=obligation.size,
        min_percent=format(obligation.min_percent, "f"),
        expiry_months=obligation.months_as_written or " ".join(map(str, obligation.expiry_months)) or None,
        quantum=obligation.quantum,
        contract=obligation.contract or None,
    )


def _time_text(time_of_day: time) -> str:
    return time_of_day.isoformat("seconds" if time_of_day.second else "minutes")
