"""Rates and fees that are far from those before them. Zero never is: it waives a fee, and is no misplaced point."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from cornex.api.fees.v1.fees_pb2 import Tariff
from cornex.api.fees.v1.tariffs_pb2 import TariffRule
from cornex_core.exact import money_kopecks, money_text
from cornex_core.unusual import PARAMETER_BOUND, effect_on_a_million, needs_confirmation
from cornex_fees.tariff_rules import RATES, rate_for
from cornex_runtime.wire import set_fields


def check_usual_tariff(earlier: Sequence[Tariff], new: Tariff) -> None:
    """`earlier` has the latest first. A fee that was waived is compared with what it was before that."""
    far = [
        (name, old, value)
        for name, olds, value in _figures(earlier, new)
        if (old := next((each for each in olds if Fraction(each)), ""))
        and Fraction(value)
        and PARAMETER_BOUND.is_passed(Fraction(old), Fraction(value))
    ]
    if not far:
        return
    moves = ", ".join(f"{name.replace('_', ' ')} from {old} to {value}" for name, old, value in far)
    name, old, value = far[0]
    if name in RATES:
        effect = effect_on_a_million("fee", Fraction(old), Fraction(value))
    else:
        difference = money_kopecks(value) - money_kopecks(old)
        effect = f"Each member would pay {money_text(abs(difference))} {'more' if difference > 0 else 'less'} each time"
    raise needs_confirmation(f"The tariff would change by {PARAMETER_BOUND.words}: {moves}", effect)


def _figures(earlier: Sequence[Tariff], new: Tariff) -> Iterator[tuple[str, list[str], str]]:
    """Each general figure, and each rate of a new rule: its name, what the same payers paid before, and its value."""
    for name, value in set_fields(new, "rules", "groups", "effective_at").items():
        # A subscription that only covers the fixed fee is the least that there can be: the venue has yet to choose one.
        chosen = (each for each in earlier if name != "subscription_fee" or each.subscription_fee != each.fixed_fee)
        yield name, [getattr(tariff, name) for tariff in chosen], value
    for rule in (each for each in new.rules if each not in earlier[0].rules):
        for name, value in set_fields(rule, "market", "group", "side").items():
            yield name, [_rate_in(tariff, rule, name) for tariff in earlier], value


def _rate_in(tariff: Tariff, rule: TariffRule, name: str) -> str:
    """Where an older rule waived the fee, the tariff's general rate is the measure."""
    rate = rate_for(tariff, name, rule.market, rule.group, rule.side)
    return rate if Fraction(rate) else str(getattr(tariff, name))
