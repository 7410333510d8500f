"""Tariffs and their changes, between the API's messages, which are also the stored form, and the rules' own types."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from sqlalchemy import Row

from cornex.api.fees.v1 import fees_pb2 as api
from cornex.api.fees.v1 import tariffs_pb2
from cornex_core.exact import money_text, parse_decimal, parse_roubles
from cornex_core.refusal import invalid
from cornex_fees.domain.tariffs.change import TariffChange
from cornex_fees.domain.tariffs.history import ALWAYS, Edition
from cornex_fees.domain.tariffs.tariff import (
    FlatFee,
    GroupedCommodity,
    RatedFee,
    RateRule,
    Tariff,
    TariffMarket,
    TariffSide,
    in_words,
)
from cornex_runtime.wire import set_fields, timestamp

_MAX_FLAT_FEE_ROUBLES = "1000000000"


def parse_change(request: api.SetTariffRequest) -> TariffChange:
    """An empty list is one that is left out, unless the request clears the rules."""
    stated, is_cleared = set_fields(request), request.clear_rules
    return TariffChange(
        rates=_rates(stated),
        flat_fees=_flat_fees(stated),
        rules=tuple(map(_rule, request.rules)) if request.rules or is_cleared else None,
        groups=_groups(request.groups) if request.groups or is_cleared else None,
    )


def edition_from(row: Row[Any], first: Tariff) -> Edition:
    """A record that is older than one of the flat fees takes that from the `first` tariff, which the settings give."""
    record = api.Tariff.FromString(row.record)
    stated = set_fields(record)
    tariff = Tariff(
        rates=_rates(stated),
        flat_fees={**first.flat_fees, **_flat_fees(stated)},
        rules=tuple(map(_rule, record.rules)),
        groups=_groups(record.groups),
    )
    announced = parse_change(api.SetTariffRequest.FromString(row.change)) if row.change else None
    return Edition(row.effective_at, tariff, announced)


def edition_row(edition: Edition) -> dict[str, Any]:
    change = None
    if announced := edition.announced:
        is_cleared = () in (announced.rules, announced.groups)
        change = api.SetTariffRequest(**_fields(announced), clear_rules=is_cleared or None).SerializeToString()
    record = tariff_message(edition).SerializeToString()
    return {"effective_at": edition.effective_at, "record": record, "change": change}


def tariff_message(edition: Edition) -> api.Tariff:
    effective_at = None if edition.effective_at == ALWAYS else timestamp(edition.effective_at)
    return api.Tariff(**_fields(edition.tariff), effective_at=effective_at)


def _rates(stated: Mapping[str, Any]) -> dict[RatedFee, Decimal]:
    texts = {fee: stated[fee] for fee in RatedFee if fee in stated}
    for fee, text in texts.items():
        parse_decimal(text, in_words(fee))
    return {fee: Decimal(text) for fee, text in texts.items()}


def _flat_fees(stated: Mapping[str, Any]) -> dict[FlatFee, int]:
    return {
        fee: parse_roubles(stated[fee], in_words(fee), "0", _MAX_FLAT_FEE_ROUBLES) for fee in FlatFee if fee in stated
    }


def _rule(rule: tariffs_pb2.TariffRule) -> RateRule:
    try:
        market, side = TariffMarket(rule.market), TariffSide(rule.side)
    except ValueError:
        raise invalid("BAD_RULE.unknown_market_or_side") from None
    return RateRule(_rates(set_fields(rule)), market, rule.group, side)


def _groups(groups: Iterable[tariffs_pb2.GroupCommodity]) -> tuple[GroupedCommodity, ...]:
    return tuple(GroupedCommodity(each.group, each.commodity) for each in groups)


def _fields(terms: Tariff | TariffChange) -> dict[str, Any]:
    """A Tariff and a SetTariffRequest name these fields alike."""
    return {
        **_rate_fields(terms.rates),
        **{fee.value: money_text(amount) for fee, amount in terms.flat_fees.items()},
        "rules": [_rule_fields(rule) for rule in terms.rules or ()],
        "groups": [{"group": each.group, "commodity": each.commodity} for each in terms.groups or ()],
    }


def _rule_fields(rule: RateRule) -> dict[str, Any]:
    trades = {"market": int(rule.market) or None, "group": rule.group or None, "side": int(rule.side) or None}
    return {**trades, **_rate_fields(rule.rates)}


def _rate_fields(rates: Mapping[RatedFee, Decimal]) -> dict[str, str]:
    return {fee.value: format(rate, "f") for fee, rate in rates.items()}
