"""LATE buys 100 t for 1,650,000 with VAT on Monday 03-01, for that day's 17:00, and has too few roubles.

A forced swap's second part is due on Thursday 03-04. Monday 03-08 is a holiday.
"""

from decimal import Decimal

import pytest

from tests.grain import FUND, T0, T1, T3, T5, WHEAT, Grain, measures, trade
from tests.market import day, moscow, refused


def purchase(grain, roubles=700_000):
    late, seller = grain.firm("LATE", roubles), grain.firm("SELLER", tonnes=100)
    trade(late, seller, 10, T0)
    return late, seller


def withheld(firm):
    return sum(each.amount for each in firm.own().withheld_goods)


# 1,650,000 - 700,000 = 950,000 is missing. A lot brings 165,000, so 6 lots are swapped, for 990,000. They come back
# at 15,000 x (1 + 0.25 x 3 / 365) = 15,030.82: 60 t x 15,030.82 = 901,849.20, and 90,184.92 of VAT.
SECOND_PART = Decimal("992034.12")
# The second part then fails: 992,034.12 x 1 x 0.25 / 365 = 679.475...
PENALTY = Decimal("679.48")


def test_foreign_currency_is_sold_first(grain):
    late, seller = purchase(grain)
    grain.dollars("LATE", 20_000)
    grain.at("17:00")
    # 950,000 / 80 = USD 11,875.
    assert measures(late.defaults()[0]) == [("currency_sold", 950_000)]
    assert (late.own().cash, late.own().currencies[0].amount, late.holds()) == (0, 8125, (0, 100))
    assert seller.own().cash == 1_650_000


def test_what_is_still_missing_is_lent_by_a_three_day_swap(postgres_grain):
    grain = postgres_grain
    late, seller = purchase(grain)
    grain.at("16:01")
    for later_price in (15_300, 15_100):
        grain.price(later_price)
    grain.at("17:00")
    (default,) = late.defaults()
    assert (default.shortfall, measures(default), default.open) == (950_000, [("forced_swap", 990_000)], False)
    assert (late.own().cash, late.holds(), late.owed()) == (40_000, (0, 40), [(4, 60, -SECOND_PART)])
    assert (seller.own().cash, seller.holds()) == (1_650_000, (100, -100))
    assert [each.issued_at for each in late.clearing.list_reports(kind="net_cash")] == [
        moscow("16:05"),
        moscow("17:00"),
    ]
    exposure = [(net.asset, net.net) for net in grain.house.list_net_obligations() if not net.account]
    assert exposure == [("RUB", Decimal("901849.20")), (WHEAT, -60)]
    grain.execute()
    with refused("NOT_ENOUGH_GOODS"):
        grain.take_out("HOUSE", 1)

    grain.market.restart()
    grain.at("03-04 15:00")
    (report,) = late.clearing.list_reports(kind="net_cash", date=day("03-04"))
    assert list(late.clearing.list_report_rows(report_id=report.report_id))[-1].amount == -SECOND_PART
    grain.pay(SECOND_PART - 40_000, account="LATE")
    grain.at("03-04 17:00")
    assert (late.own().cash, late.holds(), len(late.defaults())) == (0, (40, 60), 1)
    assert grain.balance("house:own_funds") == Decimal("1849.20")


def test_if_the_swap_fails_too_the_member_is_fined_and_its_goods_are_sold(postgres_grain):
    grain = postgres_grain
    (late, _), bidder = purchase(grain), grain.firm("BIDDER", 5_000_000)
    grain.at("03-04 15:00")
    bidder.buy(14_900, 4)
    bidder.buy(14_500, 9)
    grain.at("03-04 15:30")
    # 992,034.12 - 40,000 = 952,034.12 is missing. 4 lots bring 40 t x 14,900 x 1.1 = 655,600, and the other
    # 296,434.12 takes 2 lots at 159,500. They settle on the third settlement day, 03-10.
    default = late.defaults()[-1]
    assert measures(default) == [("penalty", PENALTY), "regime_set", "closing_trade", "closing_trade", "regime_lifted"]
    assert late.owed()[1:] == [(10, -40, 655_600), (10, -20, 319_000)]

    grain.at("03-05 17:00")
    grain.execute()
    assert (late.own().debt, late.holds(), withheld(late)) == (Decimal("952034.12"), (40, 0), 60)
    assert late.own().unpaid_charges == PENALTY
    with refused("DEBT_UNPAID"):
        grain.take_out("LATE", 1)
    grain.at("03-10 17:00")
    # 974,600 - 952,034.12 - 679.48, and no fund was touched while the sale's money was on its way.
    assert (late.own().cash, late.holds(), len(late.defaults())) == (Decimal("21886.40"), (40, 0), 2)
    assert late.standing().fund == FUND


def test_goods_that_nobody_buys_are_taken_at_the_bottom_of_the_range(grain):
    late, _ = purchase(grain)
    grain.firm("OTHER", 5_000_000)
    grain.at("03-09 17:00")
    assert (late.own().settlement_regime, late.own().debt) == (True, Decimal("952034.12"))
    # 1 lot x 14,000 x 1.1 = 154,000.
    grain.house.enter_balancing_trade(default_id=2, counterparty="OTHER", price=Decimal(14_000), quantity=1)
    grain.at("03-10 17:00")
    # 952,034.12 - 154,000 = 798,034.12 is left. At 13,500 that takes 59.114 t, which bring 798,039.
    assert measures(late.defaults()[-1])[-2:] == ["regime_lifted", ("goods_taken", 798_039)]
    assert (late.own().debt, late.own().settlement_regime) == (Decimal("153995.12"), False)


def test_a_suspended_member_gets_no_swap_and_its_goods_are_sold_the_next_morning(grain):
    (late, _), bidder = purchase(grain), grain.firm("BIDDER", 5_000_000)
    grain.house.update_clearing_member(member="LATE", suspension_expected=True, reason="Its licence is in doubt")
    suspended = grain.firm("SUSPENDED", 700_000)
    grain.credit("BIDDER", 100)
    trade(suspended, bidder, 10, T0)
    grain.house.update_clearing_member(member="SUSPENDED", status="suspended", reason="It broke the rules")
    grain.at("17:00")
    assert measures(suspended.defaults()[0]) == measures(late.defaults()[0])
    # 1,650,000 x 0.25 / 365 = 1,130.14.
    assert measures(late.defaults()[0]) == [("penalty", Decimal("1130.14")), "regime_set", ("debt", 950_000)]
    grain.at("03-02 10:00")
    bidder.buy(15_000, 10)
    grain.at("03-02 10:15")
    # 950,000 takes 6 lots at 165,000.
    assert (late.owed(), late.own().settlement_regime) == ([(5, -60, 990_000)], False)


def test_force_majeure_makes_the_swap_free_unless_no_documents_come(grain):
    late, seller = purchase(grain)
    proven = grain.firm("PROVEN", 700_000)
    grain.credit("SELLER", 100)
    trade(proven, seller, 10, T0)
    notices = [each.clearing.declare_force_majeure(reason="A fire in the office") for each in (late, proven)]
    grain.at("17:00")
    assert late.owed() == proven.owed() == [(4, 60, -990_000)]
    with refused("DEADLINE_MISSED"):
        seller.clearing.declare_force_majeure(reason="Too late")
    for code in ("LATE", "PROVEN"):
        grain.pay(1_000_000, account=code)
    grain.at("03-08 23:59")
    grain.house.accept_documents(decision_id=notices[1].decision_id)
    grain.market.restart()
    grain.at("03-09 17:00")
    # 900,000 x 0.25 x 8 days / 365 = 4,931.51.
    assert [each.penalty for each in grain.house.list_default_decisions()] == [Decimal("4931.51"), None]
    assert (late.own().cash, proven.own().cash) == (Decimal("45068.49"), 50_000)
    with refused("DEADLINE_MISSED", "2027-03-08"):
        grain.house.accept_documents(decision_id=notices[0].decision_id)


def test_a_late_credit_earns_a_second_swap_and_no_fault_makes_it_free(grain):
    late, _ = purchase(grain)
    grain.at("03-04 12:00")
    for kind in ("late_credit", "no_fault"):
        grain.house.decide_on_default(account="LATE", kind=kind, reason="The payment system failed")
    with refused("ALREADY_DECIDED"):
        grain.house.decide_on_default(account="LATE", kind="no_fault", reason="Twice")
    grain.at("03-04 17:00")
    # 952,034.12 takes 6 lots again, now to be bought back at 15,000.
    assert (measures(late.defaults()[-1]), late.owed()) == ([("forced_swap", 990_000)], [(10, 60, -990_000)])


def test_force_majeure_earns_a_second_swap_only_with_its_documents(grain):
    (late, seller), proven = purchase(grain), grain.firm("PROVEN", 700_000)
    grain.credit("SELLER", 100)
    trade(proven, seller, 10, T0)
    grain.at("03-04 12:00")
    notices = [each.clearing.declare_force_majeure(reason="A fire in the office") for each in (late, proven)]
    grain.house.accept_documents(decision_id=notices[1].decision_id)
    grain.at("03-04 17:00")
    assert measures(late.defaults()[-1])[:2] == [("penalty", PENALTY), "regime_set"]
    assert measures(proven.defaults()[-1]) == [("forced_swap", 990_000)]


def test_the_operator_may_decide_that_no_contract_is_forced(grain):
    late, _ = purchase(grain)
    grain.house.decide_on_default(account="LATE", kind="no_contracts", reason="It pays tomorrow morning")
    grain.at("17:00")
    assert (measures(late.defaults()[0]), late.own().debt, late.owed()) == ([("debt", 950_000)], 950_000, [])
    grain.at("03-02 12:00")
    grain.pay(950_000, account="LATE")
    grain.at("03-02 17:00")
    assert (late.own().cash, len(late.defaults())) == (0, 1)


def test_unpaid_goods_stay_with_the_house_until_they_are_paid_for(postgres_grain):
    grain = postgres_grain
    late, seller = purchase(grain)
    limit = late.own().single_limit
    grain.house.decide_on_default(account="LATE", kind="no_contracts", reason="It pays tomorrow morning")
    grain.at("17:05")
    grain.execute()
    grain.market.restart()
    assert (seller.own().cash, late.holds(), withheld(late), late.own().single_limit) == (1_650_000, (0, 0), 100, limit)
    assert [(each.open, each.awaits_payment) for each in late.defaults()] == [(True, True)]
    (report,) = late.clearing.list_reports(kind="collateral")
    rows = late.clearing.list_report_rows(report_id=report.report_id)
    assert [row.closing for row in rows if row.item == "goods withheld"] == [100]
    with refused("NOT_ENOUGH_GOODS"):
        grain.take_out("HOUSE", 1)
    with refused("DEBT_UNPAID"):
        grain.take_out("LATE", 1)
    grain.pay(Decimal("949999.99"), account="LATE")
    grain.market.assert_verifies()
    assert withheld(late) == 100
    grain.pay(Decimal("0.01"), account="LATE")
    assert (late.holds(), withheld(late), late.defaults()[0].open) == ((0, 100), 0, False)
    grain.execute()
    grain.take_out("LATE", 100)


def test_no_writ_takes_unpaid_goods_from_under_the_debt(grain):
    late, seller = purchase(grain)
    grain.house.update_clearing_member(member="LATE", insolvent=True, reason="Bankruptcy")
    grain.at("17:00")
    grain.execute()
    grain.house.seize_goods(reference="Writ 1", sub_account="LATE", goods=WHEAT, quantity=Decimal(100))
    grain.at("03-04 17:00")
    # Nobody bids. 950,000 takes 70.371 t at 13,500, and the rest is released.
    assert measures(late.defaults()[0])[-1] == ("goods_taken", Decimal("950008.50"))
    assert (late.holds(), late.standing().fund, seller.standing().fund) == ((0, Decimal("29.629")), FUND, FUND)


def test_all_contracts_of_a_member_about_to_be_suspended_can_be_made_due_today(postgres_grain):
    grain = postgres_grain
    going, other = grain.firm("GOING", 1_000_000, 100), grain.firm("OTHER", 9_000_000, 300)
    trade(other, going, 10, T3)
    trade(going, other, 30, T5, price=15_100)
    with refused("NOT_SUSPENDED"):
        grain.house.decide_on_default(account="GOING", kind="acceleration", reason="Too soon")
    grain.house.update_clearing_member(member="GOING", suspension_expected=True, reason="It is being wound up")
    grain.house.decide_on_default(account="GOING", kind="acceleration", reason="It is being wound up")
    # The house gets the 300 t only on 03-09, so it buys them back at 15,000: 4,950,000 with VAT.
    assert going.owed() == [(1, -100, 1_650_000), (1, 300, -4_983_000), (1, -300, 4_950_000)]
    grain.market.restart()
    grain.at("17:00")
    assert (going.own().cash, going.owed(), going.holds()) == (2_617_000, [], (100, -100))
    assert other.owed() == [(4, 100, -1_650_000), (9, -300, 4_983_000)]
    grain.at("03-09 17:00")
    grain.execute()
    assert (other.own().cash, other.holds(), grain.balance(f"goods:HOUSE:{WHEAT}")) == (12_333_000, (100, 0), 300)


def test_a_sale_that_was_made_due_early_and_fails_costs_no_other_buyer_its_goods(grain):
    going, farm = grain.firm("GOING", 3_000_000), grain.firm("FARM", 0, 100)
    mill = grain.firm("MILL", 10**7)
    trade(mill, going, 10, T5)
    trade(mill, farm, 10, T0)
    grain.house.update_clearing_member(member="GOING", status="suspended", reason="It is being wound up")
    grain.house.decide_on_default(account="GOING", kind="acceleration", reason="It is being wound up")
    grain.at("17:00")
    assert (mill.holds(), going.defaults()[0].quantity) == ((0, 100), 100)


def test_another_members_failure_does_not_end_a_forced_swap(grain):
    (late, _), short = purchase(grain, roubles=950_000), grain.firm("SHORT", 2_000_000)
    trade(late, short, 10, T3)
    grain.at("03-04 12:00")
    grain.pay(1_000_000, account="LATE")
    grain.at("03-04 17:00")
    # The forward was at the settlement price, so it costs nothing. The swap's 50 t would have cost 50 x 30.82.
    assert (short.defaults()[0].compensation, late.holds()) == (0, (0, 100))


def test_an_insolvent_buyer_gets_no_swap_and_its_goods_are_sold(grain):
    (late, _), bidder = purchase(grain), grain.firm("BIDDER", 5_000_000)
    grain.house.update_clearing_member(member="LATE", insolvent=True, reason="Bankruptcy")
    grain.at("03-02 10:00")
    assert measures(late.defaults()[0]) == ["regime_set", ("debt", 950_000)]
    bidder.buy(15_000, 10)
    grain.at("03-05 17:00")
    # 950,000 takes 6 lots at 165,000.
    assert (late.own().cash, late.holds(), bidder.holds(), late.standing().fund) == (40_000, (0, 40), (0, 60), FUND)


@pytest.mark.parametrize("bid_at", ["14:50", "15:05"], ids=["the close-out sells first", "both at one instant"])
def test_two_defaults_of_one_account_sell_no_goods_twice(grain, bid_at):
    (late, _), bidder = purchase(grain, roubles=450_000), grain.firm("BIDDER", 10**7)
    grain.house.update_clearing_member(member="LATE", insolvent=True, reason="Bankruptcy")
    grain.at("17:30")
    grain.price(13_000)
    grain.at(f"03-02 {bid_at}")
    bidder.buy(13_000, 30)
    grain.at("03-02 15:25")
    assert [each.kind for each in late.defaults()] == ["payment", "margin_call"]
    sold = -sum(quantity for _, quantity, _ in late.owed())
    # The Debt of 1,200,000 takes 9 lots at 143,000, and there are only 10.
    assert 90 <= sold <= 100
    grain.at("03-05 17:30")
    assert (bidder.holds(), [each for each in late.defaults() if each.kind == "delivery"]) == ((0, sold), [])


def test_rounding_the_vat_takes_no_cash_that_secures_a_later_contract(quick_market):
    terms = {"lot": Decimal(1), "tick": Decimal("0.01"), "listing_price": Decimal(5000), "vat_class": "standard"}
    grain = Grain(quick_market, **terms)
    farm, exact = grain.firm("FARM", 10**6, 50), grain.firm("EXACT", Decimal("67100.20"), category="c")
    # Each contract's VAT is 1,100.00, and the invoice's 11,000.04. Tomorrow's contract takes the other 6,100.
    farm.sell("5000.02", 10, contract=T0)
    for _ in range(10):
        exact.buy("5000.02", 1, contract=T0)
    trade(exact, farm, 1, T1, price=5000)
    grain.at("17:30")
    assert (exact.own().cash, grain.balance("house:own_funds")) == (6100, Decimal("-0.04"))
    grain.at("03-02 17:30")
    assert (exact.own().cash, exact.defaults(), exact.holds()) == (0, [], (0, 11))
    quick_market.assert_verifies()


def test_a_day_without_forced_contracts_only_pauses_the_sale_of_an_insolvent_buyers_goods(grain):
    (late, _), bidder = purchase(grain), grain.firm("BIDDER", 5_000_000)
    grain.house.update_clearing_member(member="LATE", insolvent=True, reason="Bankruptcy")
    # From the day of the default to the last day for a sale.
    for date in ("03-01", "03-02", "03-03", "03-04"):
        grain.at(f"{date} 12:00")
        grain.house.decide_on_default(account="LATE", kind="no_contracts", reason="Not today")
        bidder.buy(15_000, 10)
    with refused("NOTHING_TO_CLOSE", "no contract is forced"):
        grain.house.enter_balancing_trade(default_id=1, counterparty="BIDDER", price=Decimal(15_000))
    grain.at("03-05 10:00")
    assert (measures(late.defaults()[0]), withheld(late), late.owed()) == (["regime_set", ("debt", 950_000)], 100, [])
    bidder.buy(15_000, 10)
    grain.at("03-05 10:15")
    assert (late.owed(), late.own().settlement_regime) == ([(11, -60, 990_000)], False)
