from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cornex_clearing.domain.defaults.acceleration import bring_forward
from cornex_clearing.domain.ledger import SETTLEMENT, Balances, collateral
from cornex_clearing.domain.legs import Cover, Deal, Instalment, Party, legs_of
from cornex_clearing.domain.obligations import (
    Obligation,
    Origin,
    Source,
    add_to_nets,
    due_dates,
    end_dates,
    pass_cover_check,
    postponed_dates,
)
from cornex_clearing.domain.settlement_day.invoice_lines import InvoiceSums, LikeObligations, VatRates
from cornex_clearing.domain.settlement_day.pool import (
    CashPosition,
    NetDelivery,
    cash_position,
    forfeits_delivery,
    net_pool,
    vat_for_the_budget,
    vat_rounding,
)
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_core.side import Side
from tests.unit.defaults.scene import CALENDAR, ROUBLE, TODAY, TONNE, account, forward, march

TEN_PERCENT = Fraction("0.1")
RATES = VatRates({"W": TEN_PERCENT}, [TEN_PERCENT, Fraction("0.2")])


def place(code, *legs, settlement_account=None):
    trade_account = TradeAccount(code, code, settlement_account or code, code, "")
    for leg in legs:
        add_to_nets(trade_account, leg, Origin.ORDER)
    return trade_account


@pytest.mark.parametrize(
    ("position", "total_net", "shortfall", "to_raise"),
    [
        (CashPosition(cash=700, under_contracts=-1650), -1650, 950, 950),
        (CashPosition(cash=700, under_contracts=100), 100, -800, -800),
        # Debt from before today is in the pool, as far as it is still unpaid.
        (CashPosition(cash=-200, morning_debt=500, under_contracts=-100), -300, 300, 300),
        # Debt that arose today waits for the next pool, but a sale of goods is for it too.
        (CashPosition(cash=-500, morning_debt=200), -200, 200, 500),
        (CashPosition(cash=-500, morning_debt=500, closing_proceeds=450), -500, 50, 50),
    ],
)
def test_an_accounts_total_net_and_what_it_lacks(position, total_net, shortfall, to_raise):
    assert (position.total_net, position.shortfall, position.to_raise) == (total_net, shortfall, to_raise)


def test_the_pool_has_what_was_due_earlier_and_of_later_dates_only_the_proceeds_of_closing_sales():
    mill = place("A", forward(10, day=1), forward(10, day=2), forward(10, day=3))
    add_to_nets(mill, forward(-20, day=5), Origin.CLOSING_SALE)
    assert cash_position([mill], 7, 0, march(2)) == CashPosition(7, 0, -330_000 * ROUBLE, 330_000 * ROUBLE)


def test_cash_is_netted_for_a_settlement_account_and_goods_for_a_trade_account_with_sellers_first():
    house = place("")
    places = [
        place("A1", forward(30), settlement_account="A"),
        place("A2", forward(-10), settlement_account="A"),
        place("B", forward(-30), forward(10), forward(10, day=2)),
        house,
    ]
    netting = net_pool(places, house, TODAY)
    assert (netting.payments, netting.vat) == ({"A": -330_000 * ROUBLE, "B": 330_000 * ROUBLE}, 0)
    assert netting.deliveries == (
        NetDelivery("A", "A2", "W", -10 * TONNE),
        NetDelivery("B", "B", "W", -20 * TONNE),
        NetDelivery("A", "A1", "W", 30 * TONNE),
    )


@pytest.mark.parametrize(("total_net", "cash", "forfeits"), [(-1, -1, True), (-1, 0, False), (0, -1, False)])
def test_goods_are_withheld_only_from_a_buyer_whose_total_net_obligation_leaves_debt(total_net, cash, forfeits):
    assert forfeits_delivery(total_net, cash) is forfeits


@pytest.mark.parametrize(("difference", "spare", "got"), [(3, 0, 3), (-3, 100, -3), (-3, 1, -1), (-3, 0, 0)])
def test_an_account_pays_for_the_rounding_of_vat_only_what_it_has_spare(difference, spare, got):
    amount, postings = vat_rounding(account("A"), difference, spare, TODAY)
    after = Balances().draft().post(*postings)
    assert (amount, after.of(collateral(account("A"))), after.of(SETTLEMENT)) == (got, got, -difference)


def invoice(obligations, rates):
    """Each party's lines, and each account's difference in VAT."""
    sums, by_party, differences = InvoiceSums(), {}, Counter()
    for party in sorted({sums.add(each, rates) for each in obligations}):
        by_party[party], difference = sums.invoice(party)
        differences[party.account] += difference
    return by_party, differences


def lines(*obligations, rates=RATES):
    by_party, differences = invoice(obligations, rates)
    found = [(party.side, line.quantity, line.vat, line.vat_rate) for party, each in by_party.items() for line in each]
    return found, differences["A"]


def test_a_lines_vat_is_rounded_once_and_the_buyer_gets_back_what_its_contracts_rounded_up():
    purchases = LikeObligations("A", "A", "W", price=1005, quantity=TONNE, vat=-101, number=10)
    assert lines(purchases) == ([(Side.BUY, 10 * TONNE, 1005, TEN_PERCENT)], 5)


@pytest.mark.parametrize(("undone", "left"), [(4, [(Side.SELL, 6 * TONNE, 600, TEN_PERCENT)]), (10, [])])
def test_a_termination_is_taken_off_the_line_of_what_it_undoes(undone, left):
    sale = LikeObligations("A", "A", "W", 1000, -10 * TONNE, 1000)
    assert lines(sale, LikeObligations("A", "A", "W", 1000, undone * TONNE, -100 * undone, True)) == (left, 0)


@pytest.mark.parametrize(("vat", "rate"), [(0, None), (2000, Fraction("0.2")), (1800, Fraction("0.18"))])
def test_a_sale_keeps_the_vat_that_it_was_made_with(vat, rate):
    assert lines(LikeObligations("A", "A", "W", 1000, -10 * TONNE, vat)) == ([(Side.SELL, 10 * TONNE, vat, rate)], 0)


@pytest.mark.parametrize(("exempt", "rate"), [((), 0), (("A",), None)])
def test_a_sale_at_a_rate_of_zero_is_exempt_only_if_its_seller_is(exempt, rate):
    sale, rates = LikeObligations("A", "A", "W", 1000, -TONNE, 0), VatRates({"W": Fraction(0)}, exempt=exempt)
    assert lines(sale, rates=rates) == ([(Side.SELL, TONNE, 0, rate)], 0)


def test_the_early_check_makes_what_waited_for_it_count_in_the_cover_up_to_its_date():
    seller = place("A", *(forward(-10, day, cover=Cover.AT_THE_CHECK) for day in (3, 4)))
    assert [pass_cover_check(seller, march(3)) for _ in range(2)] == [True, False]
    assert [(net.covered, net.unchecked) for net in seller.nets.values()] == [(-10 * TONNE, 0), (0, -10 * TONNE)]


def test_only_a_coming_day_off_is_postponed_and_to_the_next_settlement_day():
    days = march(6), march(12), march(13), march(14)
    assert postponed_dates(days, CALENDAR, march(10)) == {march(13): march(15), march(14): march(15)}


@st.composite
def markets(draw):
    """Forwards between three members, of which C is exempt, with some terminated in part and some accelerated."""
    made = []

    def add(code, leg, origin=Origin.ORDER):
        made.append(Obligation(len(made), code, code, code, leg, Source(0, origin)))

    for _ in range(draw(st.integers(1, 6))):
        instalment = Instalment(march(draw(st.integers(1, 4))), draw(st.integers(1, 10**6)), TEN_PERCENT)
        quantity = draw(st.integers(1, 50_000))
        for code, side in zip(draw(st.permutations("ABC")), Side, strict=False):
            (leg,) = legs_of(Deal("W", side, quantity, [instalment], True), Party(True, False, False, code == "C"))
            fate = draw(st.sampled_from(["stands", "terminated", "accelerated"]))
            if fate == "accelerated":
                early = bring_forward(Obligation(0, code, code, code, leg, Source(0, Origin.ORDER)), TODAY)
                for whose, each in zip((code, "", ""), (early.leg, *early.house_legs), strict=True):
                    add(whose, each)
                continue
            add(code, leg)
            if fate == "terminated":
                undoing = leg.undoing(draw(st.integers(1, quantity)))
                add(code, undoing, Origin.TERMINATION)
                add("", undoing.opposite(), Origin.TERMINATION)
    return made


@settings(derandomize=True)
@given(markets(), st.integers(0, 2))
def test_every_date_nets_to_zero_in_cash_and_in_goods(obligations, spare):
    places = {code: place(code, *(each.leg for each in obligations if each.account == code)) for code in ("", *"ABC")}
    accounts = {code: account(code) for code in "ABC"}
    for day in sorted(due_dates(places.values())):
        netting = net_pool(places.values(), places[""], day)
        like = LikeObligations("", "", "W", 0, 0, 0)
        pooled = [
            like._replace(
                account=each.account,
                price=each.leg.price,
                quantity=each.leg.quantity,
                vat=each.leg.vat,
                is_termination=each.origin is Origin.TERMINATION,
            )
            for each in obligations
            if each.account and each.settlement_date == day
        ]
        _, differences = invoice(pooled, replace(RATES, exempt={"C"}))
        ledger = Balances().draft().post(*netting.postings(accounts), vat_for_the_budget(netting, differences))
        for code, difference in differences.items():
            ledger.post(*vat_rounding(accounts[code], difference, spare, day)[1])
        assert ledger.of(SETTLEMENT) == 0
        goods = Counter(places[""].due_by(day))
        goods.update(W=sum(each.quantity for each in netting.deliveries))
        assert goods["W"] == 0
        for each in places.values():
            end_dates(each, {day})
    assert due_dates(places.values()) == set()
