"""An unusual value is refused, with the old one and the money that would move, until it is confirmed."""

from contextlib import contextmanager
from decimal import Decimal

from cornex import models
from cornex_runtime.peers.peers import Peers
from tests.grain import SOUTHERN, WHEAT, Grain
from tests.market import BRENT, day, refused
from tests.outages import unreachable


@contextmanager
def unusual(*figures):
    with refused("NEEDS_CONFIRMATION") as caught:
        yield
    assert [each for each in figures if each not in caught.value.message] == [], caught.value.message


def hold_three(market, contract=BRENT):
    """Three contracts long and three short, each worth 100,000."""
    a, b = market.trader("A", 150_000), market.trader("B")
    a.buy(100, 3, contract=contract)
    b.sell(100, 3, contract=contract)
    return a


def test_a_price_outside_its_range_moves_nothing_until_it_is_confirmed(quick_market):
    a, settlement = hold_three(quick_market), quick_market.operator.settlement
    limit = a.clearing.get_account().single_limit
    for at_next_clearing in (False, True):
        with unusual("from 100.00 to 100000.00", "90.00 to 110.00", "3 open contracts, 299700000.00"):
            settlement.set_price(contract=BRENT, price=100_000, reason="A slip", at_next_clearing=at_next_clearing)
    with unusual("to 89.99"):
        settlement.set_price(contract=BRENT, price=Decimal("89.99"), reason="A tick too far")
    quick_market.at("14:01")
    assert a.clearing.get_account().single_limit == limit
    assert settlement.set_price(contract=BRENT, price=90, reason="The range's end").price == 90
    assert settlement.set_price(contract=BRENT, price=70, reason="A crash", confirmed=True).price == 70

    quick_market.list_future("LAST", expiry="03-01")
    with unusual("from 100.00 to 1000.00"):
        settlement.set_final_price(contract="LAST", price=1000, reason="A slip")
    assert settlement.set_final_price(contract="LAST", price=1000, reason="Meant", confirmed=True).final_price == 1000


def test_clearing_is_asked_what_members_hold_only_for_a_value_that_is_unusual(quick_market, monkeypatch):
    hold_three(quick_market)
    registry, settlement, calls, call = quick_market.operator.registry, quick_market.operator.settlement, [], Peers.call

    def record_call(self, unit, name, *rest, **options):
        calls.append(name)
        return call(self, unit, name, *rest, **options)

    def import_range(price_range):
        return registry.import_risk_parameters(rows=[models.RiskParametersRow(contract=BRENT, price_range=price_range)])

    monkeypatch.setattr(Peers, "call", record_call)
    settlement.set_price(contract=BRENT, price=101, reason="Usual")
    settlement.set_price(contract=BRENT, price=150, reason="Meant", confirmed=True)
    registry.set_risk_parameters(contract=BRENT, price_range="0.2")
    assert import_range(Decimal("0.1")).changed == 1
    assert calls.count("GetExposures") == 0
    assert "Members hold 900000.00" in import_range(Decimal(2)).refusals[0].message
    assert calls.count("GetExposures") == 1


def test_risk_parameters_far_from_the_present_ones_need_confirming_by_call_and_by_import(quick_market, monkeypatch):
    hold_three(quick_market)
    registry = quick_market.operator.registry
    with unusual("price range from 0.1 to 9", "hold 600000.00", "5340000.00"):
        registry.set_risk_parameters(contract=BRENT, price_range=9)
    with unusual("risk rate 1 from 0.1 to 0.01", "concentration limit 2 from 2000 to 20000"):
        registry.set_risk_parameters(
            contract=BRENT, risk_rates=["0.01", "0.2", "0.3"], concentration_limits=[1000, 20_000]
        )
    with unusual("risk floor from 100.00 to 10000"):
        registry.set_risk_parameters(contract=BRENT, risk_floor=10_000)
    assert registry.set_risk_parameters(contract=BRENT, risk_floor=1).risk_floor == 1
    with unreachable(monkeypatch, "GetExposures"):
        with unusual("from 0.1 to 9", "Clearing cannot be reached"):
            registry.set_risk_parameters(contract=BRENT, price_range=9)
        assert registry.set_risk_parameters(contract=BRENT, price_range="0.2").price_range == Decimal("0.2")

    rows = [models.RiskParametersRow(contract=BRENT, price_range=Decimal(2))]
    (refusal,) = registry.import_risk_parameters(rows=rows).refusals
    assert (refusal.reason, refusal.field) == ("NEEDS_CONFIRMATION", "price_range")
    assert registry.import_risk_parameters(rows=rows, confirmed=True).changed == 1
    assert registry.set_risk_parameters(contract=BRENT, price_range="0.1", confirmed=True).price_range == Decimal("0.1")


def test_a_commoditys_price_terms_and_taxes_and_a_currencys_rate_need_confirming(grain):
    grain.firm("A", tonnes=100)
    grain.dollars("A", 1000)
    registry, settlement = grain.operator.registry, grain.operator.settlement
    with unusual("from 15000 to 150000", "13500 to 16500", "by 13500000.00"):
        settlement.set_commodity_price(commodity="WHEAT", price=150_000, reason="A slip")
    with unusual("penalty rate from 0.25 to 2.5", "hold 1500000.00"):
        registry.set_clearing_terms(commodity="WHEAT", penalty_rate="2.5")
    with unusual("interest rate after 0 days from 0 to 9"):
        registry.set_clearing_terms(commodity="WHEAT", interest_rates=[{"from_days": 0, "rate": 9}])
    with unusual("from 0.1 to 0.01", "10000.00 in place of 100000.00"):
        registry.set_vat_rate(vat_class="grain", effective_date=day("04-01"), rate="0.01")
    with unusual("rate from 80 to 800", "worth 80000.00", "by 720000.00"):
        registry.set_currency(code="USD", rate=800)
    with unusual("haircut from 0.1 to 0.01", "by 7200.00"):
        registry.set_currency(code="USD", haircut="0.01")
    assert [(each.rate, each.haircut) for each in registry.list_currencies()] == [(80, Decimal("0.1"))]
    assert registry.set_currency(code="USD", rate=120, confirmed=True).rate == 120
    assert registry.set_clearing_terms(commodity="WHEAT", penalty_rate="2.5", confirmed=True).penalty_rate == 2.5

    registry.set_official_rate(currency="RUB", date=day("03-01"), rate="3.6", units=100)
    with unusual("for 1 RUB would go from 0.036 to 3.6", "3600000.00 BYN, not 36000.00"):
        registry.set_official_rate(currency="RUB", date=day("03-02"), rate="3.6")
    rows = [
        models.FxRateRow(type="clearing", currency="USD", rate=Decimal(12)),
        models.FxRateRow(type="official", currency="RUB", date=day("03-02"), rate=Decimal(36), units=100),
        models.FxRateRow(type="clearing", currency="CNY", rate=Decimal(1000), haircut=Decimal(0)),
    ]
    refusals = registry.import_fx_rates(rows=rows).refusals
    assert [(each.row, each.field, each.reason) for each in refusals] == [
        (n, "rate", "NEEDS_CONFIRMATION") for n in (1, 2)
    ]
    assert registry.import_fx_rates(rows=rows, confirmed=True).changed == 3

    registry.set_lot_commodity(
        commodity="WHEAT", hs_code="1001", vat_rate="0.1", limits=[{"currency": "BYN", "floor": 500}]
    )
    with unusual("floor in BYN from 500 to 50"):
        registry.set_lot_commodity(commodity="WHEAT", limits=[{"currency": "BYN", "floor": 50}])


def test_a_tariff_far_from_the_last_that_was_charged_needs_confirming_but_a_waiver_does_not(quick_market):
    fees = quick_market.operator.fees
    with unusual("exchange rate from 0.0000253 to 0.00253", "2530.00 in place of 25.30"):
        fees.set_tariff(exchange_rate="0.00253")
    with unusual("clearing rate from 0.0000187 to 0.00187"):
        fees.set_tariff(rules=[{"market": "swaps", "clearing_rate": "0.00187"}])
    fees.set_tariff(exchange_rate=0, technical_centre_fee=5000, subscription_fee=12_000)
    quick_market.at("10:01")
    with unusual("from 0.0000253 to 0.00253"):
        fees.set_tariff(exchange_rate="0.00253")
    with unusual("subscription fee from 12000.00 to 120000.00"):
        fees.set_tariff(subscription_fee=120_000)
    with unusual("from 5000.00 to 500000.00", "495000.00 more"):
        fees.set_tariff(technical_centre_fee=500_000)
    assert fees.set_tariff(exchange_rate="0.00253", confirmed=True).exchange_rate == Decimal("0.00253")
    assert fees.set_tariff(fixed_fee=fees.get_tariff().fixed_fee).exchange_rate == Decimal("0.00253")


def test_money_and_goods_above_the_venues_bounds_need_confirming_and_are_then_credited_once(new_market):
    bounds = {"usual_deposit": 2_000_000, "usual_goods_credit": 1_500_000}
    grain = Grain(new_market(settings={"venue": {"clearing": bounds}}))
    a, house = grain.firm("A", 2_000_000, tonnes=100), grain.house
    with unusual("from 2000000.00 to 4000000.01", "credits 2000000.01", "bound of 2000000.00"):
        house.deposit(account="A", amount="2000000.01")
    with unusual("credits 2400000.00 roubles"):
        grain.dollars("A", 30_000)
    bank, payment = (
        grain.market.login("bank", "bank").clearing,
        {"reference": "P-1", "account": "A", "amount": 3_000_000},
    )
    with refused("NEEDS_CONFIRMATION", "collateral:A would rise by 3000000.00"):
        bank.report_payment(**payment)
    assert bank.report_payment(**payment, confirmed=True) == bank.report_payment(**payment)
    assert a.own().cash == 5_000_000

    with unusual("A would be charged 2000001.00"):
        grain.fine("A", 2_000_001)
    with unusual("from 100.000 to 201.000", "worth 1515000.00", "bound of 1500000.00"):
        grain.credit("A", 101)
    with unusual("from 100.000 to 1000.000"):
        grain.extract("A", 1000)
    grain.southern_wheat()
    rows = [models.GoodsExtractRow(sub_account="A", goods=SOUTHERN, quantity=Decimal(1), reference="X-1")]
    (refusal,) = house.import_goods_extracts(rows=rows).refusals
    assert refusal.reason == "NEEDS_CONFIRMATION"
    assert f"no line for {WHEAT}, worth 1500000.00" in refusal.message
    assert a.holds() == (100, 0)
    assert house.import_goods_extracts(rows=rows, confirmed=True).changed == 1
    house.credit_goods(reference="G-1", sub_account="A", goods=WHEAT, quantity=101, confirmed=True)
    assert a.holds() == (101, 0)
    grain.market.assert_verifies()
