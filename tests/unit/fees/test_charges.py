from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from cornex_core.commodities import CommodityContract
from cornex_core.price_grid import PriceGrid
from cornex_fees.domain.charges.auctions import AgreementRates, DeliveredAgreement, auction_fee
from cornex_fees.domain.charges.charge import Charge, ChargeKind, Workings
from cornex_fees.domain.charges.makers import GroupEarnings
from cornex_fees.domain.charges.membership import MonthlyPayer, fine, monthly_fees, subscription_due
from cornex_fees.domain.charges.trades import EveningValues, lot_fee_base, trade_fee, trade_rates
from cornex_fees.domain.tariffs.change import TariffChange
from cornex_fees.domain.tariffs.tariff import FlatFee, RateRule, TariffMarket, TariffSide
from cornex_sentences import sentence
from tests.unit.contracts import brent
from tests.unit.fees.examples import changed, day, first_history, moscow, rates, rule, schedule, tariff


@pytest.mark.parametrize(
    ("value", "rate", "kopecks"),
    [(5_270_979, "0.0000253", 133 * 7), (5_270_979, "0.0000187", 99 * 7), (100, "0.0000253", 7), (100, "0", 0)],
)
def test_a_futures_fee_is_rounded_for_each_contract_and_is_at_least_a_kopeck(value, rate, kopecks):
    assert trade_fee(value, Decimal(rate), 7) == kopecks


def test_a_future_is_valued_at_its_listing_price_and_then_at_each_evenings_price_and_rate():
    values, future = EveningValues(), brent(underlying="BR")
    assert values.fee_base(future) == (TariffMarket.FUTURES, "BR", 5_270_979)
    values.note(future, 100, "2")
    assert values.fee_base(future).value == 154_122


def test_a_price_below_zero_bears_the_same_fee_as_one_above():
    values, future = EveningValues(), brent(listing_price=-6840, negative_prices=True)
    assert values.fee_base(future).value == 5_270_979
    values.note(future, -100, None)
    assert values.fee_base(future).value == 77_061


@pytest.mark.parametrize(("swap_days", "market"), [(0, TariffMarket.FORWARDS), (3, TariffMarket.SWAPS)])
def test_a_lot_is_valued_at_the_price_of_its_goods(swap_days, market):
    contract = CommodityContract("W", "WHEAT-N", "WHEAT", PriceGrid(Fraction(1)), 10_000, None, 0, swap_days)
    assert lot_fee_base(contract, 15_000_00) == (market, "WHEAT", 150_000_00)


@pytest.mark.parametrize(("is_active", "exchange"), [(True, "0.0000253"), (False, "0")])
def test_each_side_bears_both_fees_even_if_one_is_waived(is_active, exchange):
    waiving = tariff(rules=(rule("0", side=TariffSide.PASSIVE),))
    assert list(trade_rates(waiving, TariffMarket.FUTURES, "BR", is_active).items()) == [
        (ChargeKind.EXCHANGE_FEE, Decimal(exchange)),
        (ChargeKind.CLEARING_FEE, Decimal("0.0000187")),
    ]


def test_an_auction_fee_is_rounded_once_for_the_agreement():
    assert auction_fee(Fraction(1_523_775_00), Decimal("0.001")) == 1_523_78
    assert auction_fee(Fraction(1_799_10), Decimal("0.000001")) == 0
    assert auction_fee(Fraction("499.9"), Decimal("0.001")) == 0


def test_a_delivered_agreement_charges_its_winner_and_its_client_at_its_commoditys_rates():
    by_commodity = tariff(rules=(RateRule(rates(auction_winner="0.01"), TariffMarket.AUCTIONS, "BR"),))
    assert AgreementRates.by_tariff(by_commodity, "NG") == AgreementRates.general(by_commodity)
    agreement = DeliveredAgreement(7, "W", "C", Fraction(1_799_10))
    charges = AgreementRates.by_tariff(by_commodity, "BR").charges(agreement, day("03-01"))
    assert [(each.kind, each.member, each.amount, each.agreement_id, each.account) for each in charges] == [
        (ChargeKind.AUCTION_WINNER_FEE, "W", 17_99, 7, ""),
        (ChargeKind.AUCTION_CLIENT_FEE, "C", 0, 7, ""),
    ]


def test_a_reversal_is_the_same_charge_below_zero_on_a_later_day():
    charge = Charge(ChargeKind.AUCTION_WINNER_FEE, "W", day("03-01"), 17_99, agreement_id=7)
    assert charge.reversal(3, day("04-02")) == replace(charge, day=day("04-02"), amount=-17_99, reverses=3)


@pytest.mark.parametrize(("last_year_charged", "is_due"), [(None, True), (2026, True), (2027, False), (2028, False)])
def test_a_subscription_is_due_once_in_a_calendar_year_and_in_full(last_year_charged, is_due):
    due = Charge(ChargeKind.SUBSCRIPTION, "A", day("12-31"), 12_000_00, year=2027, fixed_fee=300_00)
    dearer = tariff(flat_fees={FlatFee.SUBSCRIPTION: 12_000_00})
    assert subscription_due("A", day("12-31"), last_year_charged, dearer) == (due if is_due else None)


def test_a_fine_shows_the_sum_for_each_violation():
    charge = fine("A", day("03-01"), 9000_00, violations=3, sanction_id=5)
    assert (charge.amount, charge.workings, charge.sanction_id) == (9000_00, Workings(3000_00, Decimal(1), 3), 5)


def test_a_month_is_charged_once_and_only_to_a_member_that_is_admitted():
    payer = MonthlyPayer("A")
    assert not payer.take_month("2027-03")
    assert not payer.set_admitted(True, day("03-31"))
    assert [payer.take_month(month) for month in ("2027-03", "2027-03", "2027-02", "2027-04")] == [1, 0, 0, 1]


def test_a_member_that_loses_its_admission_pays_that_month_at_once_and_only_once():
    payer = MonthlyPayer("A", is_admitted=True)
    steps = [(False, "03-02"), (True, "03-03"), (False, "03-04"), (False, "04-01"), (True, "04-02"), (False, "04-03")]
    assert [payer.set_admitted(admitted, day(when)) for admitted, when in steps] == [1, 0, 0, 0, 0, 1]


@pytest.mark.parametrize(
    ("now", "dated", "amount"),
    [("03-30 10:00", "03-30", 5000), ("03-31 20:00", "03-31", 9000), ("04-01 00:00", "03-31", 9000)],
)
def test_monthly_fees_stay_in_their_month_and_one_of_zero_is_no_charge(now, dated, amount):
    history = first_history()
    for at, fee in (("03-01 10:00", 5000), ("03-31 20:00", 9000), ("04-01 00:00", 1)):
        history = changed(history, TariffChange(flat_fees={FlatFee.TECHNICAL_CENTRE: fee}), at)
    assert monthly_fees("A", "MAIN", "2027-03", moscow(now), history, schedule()) == [
        Charge(ChargeKind.TECHNICAL_CENTRE_FEE, "A", day(dated), amount, account="MAIN", note="2027-03")
    ]


@pytest.mark.parametrize(
    ("client", "note"), [("", "agreement 1, group a, formula 2"), ("FUND", "agreement 1 for FUND, group a, formula 2")]
)
def test_compensation_is_a_charge_below_zero_for_each_formula_that_earns(client, note):
    (charge,) = GroupEarnings(1, "MM", client, "2027-03", "a", "C2", (0, 4687_50)).charges()
    assert (charge.amount, charge.day, charge.account, charge.client) == (-4687_50, day("03-31"), "C2", client)
    assert sentence(charge.note) == note
