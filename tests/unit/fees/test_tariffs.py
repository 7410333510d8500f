from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_core.explanation import Money
from cornex_fees.domain.tariffs.change import TariffChange
from cornex_fees.domain.tariffs.history import check_notice
from cornex_fees.domain.tariffs.tariff import FlatFee, GroupedCommodity, RatedFee, RateRule
from cornex_fees.domain.tariffs.tariff import TariffMarket as Market
from cornex_fees.domain.tariffs.tariff import TariffSide as Side
from tests.refusals import rule_refuses
from tests.unit.fees.examples import COMMODITIES, FIRST, changed, first_history, moscow, rates, rule, schedule, tariff

ENERGY = (GroupedCommodity("energy", "BR"), GroupedCommodity("energy", "NG"))
LAYERED = (
    rule("0.00006", group="NG"),
    rule("0.00005", group="energy", side=Side.ACTIVE),
    rule("0.00004", market=Market.FUTURES),
    rule("0.00003", market=Market.SWAPS),
    rule("0.00002", side=Side.PASSIVE),
)


@pytest.mark.parametrize(
    ("market", "commodity", "side", "rate"),
    [
        (Market.FUTURES, "NG", Side.ACTIVE, "0.00006"),
        (Market.FUTURES, "BR", Side.ACTIVE, "0.00005"),
        (Market.FUTURES, "BR", Side.PASSIVE, "0.00004"),
        (Market.SWAPS, "WHEAT", Side.PASSIVE, "0.00003"),
        (Market.FORWARDS, "WHEAT", Side.PASSIVE, "0.00002"),
        (Market.FORWARDS, "WHEAT", Side.ACTIVE, "0.0000253"),
    ],
)
@pytest.mark.parametrize("rules", [LAYERED, LAYERED[::-1]])
def test_a_commodity_comes_before_a_group_a_market_and_a_side(rules, market, commodity, side, rate):
    layered = tariff(rules=rules, groups=ENERGY)
    assert layered.rate(RatedFee.EXCHANGE, market, commodity, side) == Decimal(rate)
    assert layered.rate(RatedFee.CLEARING, market, commodity, side) == Decimal("0.0000187")


@pytest.mark.parametrize(
    ("change", "reason", "words"),
    [
        ({"rates": rates(clearing="0.1000000001")}, "OUT_OF_BOUNDS", "clearing rate is 0.1000000001; it must be"),
        ({"rates": rates(auction_client="-0.1")}, "OUT_OF_BOUNDS", "from 0 to 0.1"),
        ({"rules": (rule("0.2"),)}, "OUT_OF_BOUNDS", "exchange rate is 0.2"),
        ({"rules": (rule("0"),) * 201}, "OUT_OF_BOUNDS", "number of rules is 201"),
        ({"groups": ENERGY * 501}, "OUT_OF_BOUNDS", "commodities in groups is 1,002"),
        ({"rules": (rule("0.01", group="NONE"),)}, "BAD_RULE", "'NONE', which is neither"),
        ({"rules": (rule("0.01"), rule("0.02"))}, "BAD_RULE", "same market, group and side"),
        (
            {"rules": (rule("0.01", market=Market.AUCTIONS),)},
            "BAD_RULE",
            "gives exchange_rate; .* one or more of: auction_winner_rate, auction_client_rate.$",
        ),
        ({"rules": (RateRule({}, Market.FUTURES),)}, "BAD_RULE", "gives no rate; .*: exchange_rate, clearing_rate.$"),
        ({"rules": (RateRule(rates(auction_winner="0"), side=Side.ACTIVE),)}, "BAD_RULE", "gives auction_winner_rate"),
        ({"rules": (rule("0", market=Market.AUCTIONS, side=Side.ACTIVE),)}, "BAD_RULE", "no side for auctions"),
        ({"groups": (GroupedCommodity("g", "NONE"),)}, "UNKNOWN_COMMODITY", "'NONE'"),
        ({"groups": (GroupedCommodity("a b", "BR"),)}, "BAD_CODE", "group's name"),
        ({"groups": (*ENERGY, GroupedCommodity("oil", "BR"))}, "BAD_RULE", "named twice"),
    ],
)
def test_a_tariff_that_cannot_be_charged_by_is_refused_with_its_cause(change, reason, words):
    with rule_refuses(words, reason=reason):
        tariff(**change)


def test_the_subscription_must_cover_the_fixed_fee():
    with rule_refuses(reason="OUT_OF_BOUNDS", subscription=Money(300_00), fixed_fee=Money(300_01)) as caught:
        tariff(flat_fees={FlatFee.FIXED: 300_01})
    assert caught.value.clause == "NAMEX 1"


def test_a_tariff_is_announced_from_now_to_366_days_ahead():
    now = moscow("03-01 10:00")
    check_notice(now, now, schedule())
    check_notice(now.replace(year=2028), now, schedule())
    for wrong in (moscow("03-01 09:59:59.999999"), now.replace(year=2028, microsecond=1)):
        with rule_refuses("from now, 2027-03-01 10:00:00 MSK, to 366 days ahead", reason="BAD_DATES", given=wrong):
            check_notice(wrong, now, schedule())


def test_an_announced_tariff_keeps_what_it_stated_and_follows_changes_to_the_rest():
    history = changed(first_history(), TariffChange(rates(exchange="0.0001")), at="03-01 12:00")
    history = changed(history, TariffChange(rules=LAYERED[2:]), at="03-01 12:00")
    history = changed(history, TariffChange(rates(exchange="0.00005", clearing="0.00001")))
    assert [history.at(moscow(f"03-01 {when}")) for when in ("09:59", "10:00", "11:59", "12:00")] == [
        FIRST,
        *[tariff(rates=rates(exchange="0.00005", clearing="0.00001"))] * 2,
        tariff(rates=rates(exchange="0.0001", clearing="0.00001"), rules=LAYERED[2:]),
    ]


def test_a_change_is_refused_if_an_announced_tariff_could_not_follow_it():
    history = changed(first_history(), TariffChange(groups=ENERGY))
    history = changed(history, TariffChange(rules=LAYERED), at="04-01 00:00")
    with rule_refuses(reason="BAD_RULE", group="energy"):
        changed(history, TariffChange(groups=()))


CHANGES = st.builds(
    TariffChange,
    st.dictionaries(st.sampled_from(RatedFee), st.decimals(0, "0.1", places=4)),
    st.dictionaries(st.just(FlatFee.TECHNICAL_CENTRE), st.integers(0, 10**6)),
    st.sampled_from([None, (), LAYERED[2:]]),
    st.sampled_from([None, (), ENERGY]),
)


@given(CHANGES, CHANGES)
def test_two_changes_joined_have_the_effect_of_one_after_the_other(first, second):
    in_turn = second.applied_to(first.applied_to(FIRST, COMMODITIES), COMMODITIES)
    assert first.followed_by(second).applied_to(FIRST, COMMODITIES) == in_turn


@given(st.lists(st.tuples(CHANGES, st.integers(11, 14)), max_size=6))
def test_announced_tariffs_come_out_as_if_each_change_were_made_at_its_time(announcements):
    history = first_history()
    for change, hour in announcements:
        history = changed(history, change, at=f"03-01 {hour}:00")
    expected = FIRST
    for hour in range(10, 15):
        for change in (change for change, at in announcements if at == hour):
            expected = change.applied_to(expected, COMMODITIES)
        assert history.at(moscow(f"03-01 {hour}:00")) == expected


def fees(**roubles):
    return TariffChange(flat_fees={FlatFee[fee.upper()]: amount * 100 for fee, amount in roubles.items()})


@pytest.mark.parametrize(
    ("before", "change", "words"),
    [
        ([], TariffChange(rates(exchange="0.0001264")), None),
        (
            [],
            TariffChange(rates(exchange="0.0001265", auction_winner="0.0002")),
            "^The tariff would change by a factor of five or more: exchange rate from 0.0000253 to 0.0001265, auction "
            "winner rate from 0.001 to 0.0002. On each 1,000,000 traded, the fee would be 126.50 in place of 25.30. ",
        ),
        ([], TariffChange(rates(exchange="0")), None),
        ([TariffChange(rates(exchange="0"))], TariffChange(rates(exchange="0.01")), "from 0.0000253 to 0.01"),
        ([], TariffChange(rules=(rule("0.01", group="BR"),)), "exchange rate from 0.0000253 to 0.01"),
        ([TariffChange(rules=(rule("0.01"),))], TariffChange(rules=(rule("0.02"),)), None),
        ([TariffChange(rules=(rule("0"),))], TariffChange(rules=(rule("0.01"),)), "from 0.0000253 to 0.01"),
        ([], fees(subscription=12_000, technical_centre=700), None),
        ([fees(subscription=1000)], fees(subscription=12_000), "1000.00 to 12000.00. .* 11000.00 more each time"),
        ([fees(technical_centre=700)], fees(technical_centre=7), "Each member would pay 693.00 less each time"),
    ],
)
def test_a_figure_far_from_the_last_that_was_chosen_and_not_waived_needs_confirmation(before, change, words):
    history = first_history()
    for earlier in before:
        history = changed(history, earlier, "02-01 10:00", "02-01 10:00")
    if words:
        with rule_refuses(words, reason="NEEDS_CONFIRMATION"):
            changed(history, change, confirmed=False)
    assert len(changed(history, change, confirmed=bool(words)).editions) == len(before) + 2


def test_the_first_tariff_has_the_rulebooks_figures():
    assert FIRST.flat_fees == dict(zip(FlatFee, (300_00, 300_00, 0, 0), strict=True))
    assert FIRST.rates == rates(
        exchange="0.0000253", clearing="0.0000187", auction_winner="0.001", auction_client="0.000001"
    )


def test_only_so_many_tariffs_are_announced_ahead(monkeypatch):
    monkeypatch.setattr("cornex_fees.domain.tariffs.history.MAX_ANNOUNCED", 1)
    history, now = first_history(), moscow("03-01 10:00")

    def change_from(when):
        return history.editions_from(TariffChange(), moscow(when), now, COMMODITIES, confirmed=False)

    history = history.ending_with(change_from("04-01 00:00"))
    assert [len(change_from(when)) for when in ("03-01 10:00", "04-01 00:00")] == [2, 1]
    with rule_refuses(reason="TOO_MANY_CHANGES", most=1):
        change_from("05-01 00:00")
