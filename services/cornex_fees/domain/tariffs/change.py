"""A change of the tariff, and what the tariff must satisfy after it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from cornex_core.exact import check_count, out_of_bounds
from cornex_core.explanation import Explanation, Money, Term
from cornex_core.refusal import invalid, unknown
from cornex_core.text import check_code
from cornex_fees.domain.tariffs.tariff import FlatFee, GroupedCommodity, RatedFee, RateRule, Tariff, in_words

MAX_RATE = Decimal("0.1")
MAX_RULES = 200
MAX_GROUPED_COMMODITIES = 1000


@dataclass(frozen=True)
class TariffChange:
    """The operator's request to change the tariff.

    What it leaves out stays as it is. `rules` and `groups` each replace their whole list.
    """

    rates: Mapping[RatedFee, Decimal] = field(default_factory=dict)
    flat_fees: Mapping[FlatFee, int] = field(default_factory=dict)
    rules: tuple[RateRule, ...] | None = None
    groups: tuple[GroupedCommodity, ...] | None = None

    def followed_by(self, later: "TariffChange") -> "TariffChange":
        """One change with the effect of both."""
        return TariffChange(
            rates={**self.rates, **later.rates},
            flat_fees={**self.flat_fees, **later.flat_fees},
            rules=self.rules if later.rules is None else later.rules,
            groups=self.groups if later.groups is None else later.groups,
        )

    def applied_to(self, before: Tariff, commodities: Collection[str]) -> Tariff:
        """The tariff that results, if it is one that the exchange can charge by."""
        _check_rates(self.rates)
        tariff = Tariff(
            rates={**before.rates, **self.rates},
            flat_fees={**before.flat_fees, **self.flat_fees},
            rules=before.rules if self.rules is None else self.rules,
            groups=before.groups if self.groups is None else self.groups,
        )
        _check_subscription(tariff)
        check_count(len(tariff.rules), "number of rules", 0, MAX_RULES)
        _check_groups(tariff.groups, commodities)
        _check_rules(tariff.rules, {*commodities, *(each.group for each in tariff.groups)})
        return tariff


def _check_rates(rates: Mapping[RatedFee, Decimal]) -> None:
    for fee, rate in rates.items():
        if not 0 <= rate <= MAX_RATE:
            raise out_of_bounds(in_words(fee), rate, Decimal(0), MAX_RATE)


def _check_subscription(tariff: Tariff) -> None:
    """The subscription includes the fixed Trading Exchange Fee (NAMEX 1, Subscription Fee)."""
    subscription, fixed = tariff.flat_fees[FlatFee.SUBSCRIPTION], tariff.flat_fees[FlatFee.FIXED]
    if subscription < fixed:
        raise invalid("OUT_OF_BOUNDS.subscription", "NAMEX 1", subscription=Money(subscription), fixed_fee=Money(fixed))


def _check_groups(groups: tuple[GroupedCommodity, ...], commodities: Collection[str]) -> None:
    check_count(len(groups), "number of commodities in groups", 0, MAX_GROUPED_COMMODITIES)
    for each in groups:
        if each.commodity not in commodities:
            raise unknown("commodity", each.commodity)
        check_code(each.group, "group's name")
    if len({each.commodity for each in groups}) < len(groups):
        raise invalid("BAD_RULE.commodity_twice")


def _check_rules(rules: tuple[RateRule, ...], groups_and_commodities: Collection[str]) -> None:
    if len({(rule.market, rule.group, rule.side) for rule in rules}) < len(rules):
        raise invalid("BAD_RULE.same_trades")
    for rule in rules:
        if rule.group and rule.group not in groups_and_commodities:
            raise invalid("BAD_RULE.unknown_group", group=rule.group)
        _check_can_apply(rule)
        _check_rates(rule.rates)


def _check_can_apply(rule: RateRule) -> None:
    """A rate that no trade could ever pay is a slip."""
    if rule.rates and rule.rates.keys() <= set(rule.fees_in_reach):
        return
    given = tuple(Term(fee.value) for fee in rule.rates) or Explanation("tariff.no_rate")
    if not rule.fees_in_reach:
        raise invalid("BAD_RULE.side_in_auctions", given=given)
    raise invalid("BAD_RULE.wrong_rates", given=given, accepted=tuple(Term(fee.value) for fee in rule.fees_in_reach))
