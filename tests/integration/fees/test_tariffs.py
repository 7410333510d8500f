"""A future is worth 100,000, and a lot of wheat 150,000."""

from decimal import Decimal

from cornex import models
from cornex.api.fees.v1.fees_pb2 import ListTariffsRequest
from cornex.catalogue import rpc_of
from tests.grain import S0, T3, Grain, trade
from tests.integration.auctions.played import play_auction
from tests.market import BRENT, day, moscow, refused
from tests.outages import stop_alone


def rule(exchange_rate=None, **more):
    return models.TariffRule(exchange_rate=exchange_rate and Decimal(exchange_rate), **more)


def fees_of(member, kind="exchange_fee"):
    return [each.amount for each in member.fees.list_charges() if each.kind == kind]


def test_the_most_particular_rule_gives_each_rate(grain):
    market = grain.market
    a, b = grain.firm("A", 10**7, 100), grain.firm("B", 10**7, 100)
    market.operator.registry.create_commodity(code="NG", name="Gas", unit="MMBtu")
    market.list_future("GAS", underlying="NG")
    market.operator.fees.set_tariff(
        exchange_rate=Decimal("0.00001"),
        clearing_rate=Decimal("0.00002"),
        groups=[models.GroupCommodity(group="energy", commodity=code) for code in ("BR", "NG")],
        rules=[
            rule("0.00006", group="NG"),
            rule("0.00005", group="energy", side="active"),
            rule("0.00004", market="futures", clearing_rate=Decimal(0)),
            rule("0.00003", market="swaps"),
            rule("0.00002", side="passive"),
        ],
    )
    market.restart()
    for contract, price in ((BRENT, 100), ("GAS", 100), (T3, 15_000), (S0, "0.15")):
        trade(a, b, 1, contract, price)
    assert fees_of(a) == [5, 6, Decimal("1.5"), Decimal("4.5")]
    assert fees_of(b) == [4, 6, 3, Decimal("4.5")]
    assert fees_of(b, "clearing_fee") == [0, 0, 3, 3]


def test_a_tariff_holds_from_its_time_and_alters_no_past_charge(market):
    a, b, fees = market.trader("A"), market.trader("B"), market.operator.fees

    def trade_one():
        a.buy(100, 1)
        b.sell(100, 1)

    trade_one()
    fees.set_tariff(effective_at=moscow("12:00"), exchange_rate=Decimal("0.0001"))
    fees.set_tariff(effective_at=moscow("12:00"), rules=[rule(0, side="passive", clearing_rate=Decimal(0))])
    market.restart()
    fees.set_tariff(exchange_rate=Decimal("0.00005"), clearing_rate=Decimal("0.00001"))
    trade_one()
    market.at("12:00")
    trade_one()
    fees.set_tariff(clear_rules=True)
    trade_one()
    assert (fees_of(b), fees_of(b, "clearing_fee")) == ([Decimal("2.53"), 5, 10, 10], [Decimal("1.87"), 1, 1, 1])
    assert fees_of(a, "clearing_fee")[2:] == [0, 1]
    assert [each.effective_at for each in a.fees.list_tariffs()] == [None, moscow("10:00"), moscow("12:00")]


def test_an_announced_tariff_that_clears_the_rules_still_does_after_a_second_announcement(market):
    fees, noon = market.operator.fees, moscow("12:00")
    fees.set_tariff(effective_at=noon, clear_rules=True)
    fees.set_tariff(effective_at=noon, clear_rules=False, clearing_rate=Decimal(0))
    market.restart()
    fees.set_tariff(rules=[rule(0, side="passive")])
    assert [len(each.rules) for each in fees.list_tariffs()] == [0, 1, 0]


def test_tariffs_are_listed_a_page_at_a_time(market):
    def page(**request):
        found = market.operator.fees._transport.send(rpc_of("fees", "ListTariffs"), ListTariffsRequest(**request))
        return [each.exchange_rate for each in found.tariffs], found.next_page_token

    for hour in (11, 12):
        market.operator.fees.set_tariff(effective_at=moscow(f"{hour}:00"), exchange_rate=Decimal(f"0.0000{hour}0"))
    assert [page(page_size=2), page(page_token="2"), page(page_token="9" * 18)] == [
        (["0.0000253", "0.0000110"], "2"),
        (["0.0000120"], ""),
        ([], ""),
    ]


def test_auction_rates_can_differ_by_commodity_and_a_bad_tariff_is_refused_whole(quick_market):
    fees = quick_market.operator.fees
    tariff = fees.set_tariff(
        rules=[rule(market="auctions", group="BR", auction_winner_rate=Decimal("0.01"))], confirmed=True
    )
    for reason, change in (
        ("BAD_DATES", {"effective_at": moscow("09:59")}),
        ("BAD_RULE", {"rules": [rule("0.01", group="NONE")]}),
        ("BAD_RULE", {"rules": [rule("0.01"), rule("0.02")]}),
        ("BAD_RULE", {"rules": [rule("0.01", market="auctions")]}),
        ("BAD_RULE", {"rules": [rule(market="futures")]}),
        ("OUT_OF_BOUNDS", {"rules": [rule("0.2")]}),
        ("UNKNOWN_COMMODITY", {"groups": [models.GroupCommodity(group="g", commodity="NONE")]}),
        ("BAD_AMOUNT", {"technical_centre_fee": Decimal("0.001")}),
    ):
        with refused(reason):
            fees.set_tariff(exchange_rate=Decimal(0), **change)
    assert fees.get_tariff() == tariff
    client, _, b = play_auction(quick_market)
    client.auctions.report_delivery(agreement_id=1, status="delivered")
    assert fees_of(b, "auction_winner_fee") == [Decimal("35516.25")]


def test_monthly_fees_fall_on_the_last_settlement_day_or_on_a_suspension(late_march):
    grain = Grain(late_march)
    grain.operator.fees.set_tariff(technical_centre_fee=Decimal(700), delivery_operator_fee=Decimal(300))
    stays, leaves = grain.firm("STAYS", 10_000), grain.firm("LEAVES", 10_000)
    grain.account("STAYS", "SECOND", 50)
    grain.operator.registry.suspend_member(member="LEAVES", reason="It asked")
    grain.at("03-30 17:00")
    assert (stays.own().single_limit, leaves.own().cash) == (10_000, 9000)
    late_march.restart()
    grain.at("03-31 12:00")
    late = grain.firm("LATE", 10_000)
    grain.fine("LEAVES", 5)
    grain.at("03-31 17:00")
    assert (stays.own().single_limit, stays.own().cash, leaves.own().cash) == (9000, 10_000, 9000)
    grain.at("04-01 17:00")
    assert [each.own().cash for each in (stays, leaves, late)] == [9000, 8995, 9000]
    assert [[each.total for each in firm.fees.list_invoices()] for firm in (stays, leaves, late)] == [
        [1000],
        [1005],
        [1000],
    ]


def test_monthly_fees_follow_the_calendar_and_a_termination(new_market):
    grain = Grain(new_market(start=moscow("03-26 12:00")))
    registry = grain.operator.registry
    grain.operator.fees.set_tariff(technical_centre_fee=Decimal(700))
    stays, ends = grain.firm("STAYS", 10_000), grain.firm("ENDS", 10_000)
    registry.impose_sanction(member="ENDS", kind="termination", reason="It asked")

    def charged(firm):
        return [(each.day, each.amount) for each in firm.fees.list_charges()]

    for when in ("03-31", "03-30", "03-29"):
        assert (charged(stays), charged(ends)) == ([], [(day("03-26"), 700)])
        registry.set_calendar_day(date=day(when), business_day=False)
        grain.market.settle()
    assert charged(stays) == [(day("03-26"), 700)]
    registry.set_calendar_day(date=day("03-27"), business_day=True)
    grain.at("03-27 18:00")
    assert (stays.own().cash, stays.own().single_limit, ends.own().cash) == (10_000, 9300, 9300)
    grain.at("04-01 17:00")
    assert (charged(stays), stays.own().cash) == ([(day("03-26"), 700)], 9300)


def test_monthly_fees_are_the_same_when_fees_reads_a_later_suspension_first(new_market):
    grain = Grain(market := new_market(start=moscow("03-30 10:00")))
    grain.operator.fees.set_tariff(technical_centre_fee=Decimal(5000))
    grain.operator.fees.set_tariff(technical_centre_fee=Decimal(9000), effective_at=moscow("03-31 20:00"))
    stop_alone(market.exchange, "fees")
    firm = grain.firm("NEW", 100_000)
    grain.operator.registry.advance_clock(to=moscow("04-01 09:00"), without=["fees"])
    grain.operator.registry.suspend_member(member="NEW", reason="It asked")
    market.restart()
    assert fees_of(firm, "technical_centre_fee") == [5000, 9000]
    market.assert_verifies()
