"""A T3 forward made on Monday 03-01 is checked on Tuesday at 10:00, and settles on Thursday 03-04 at 17:00."""

from decimal import Decimal

from tests.grain import S0, T1, T2, T5, WHEAT, measures, trade
from tests.market import day, refused

# 500 t x 15,000 x 1 x 0.25 / 365 = 5,136.986...
PENALTY = Decimal("5136.99")


def short_sale(grain, tonnes=0, **purchase):
    """SHORT sells 500 t that it does not have to BUYER, for 7,500,000 and 750,000 of VAT."""
    short, buyer = grain.firm("SHORT", 2_000_000, tonnes), grain.firm("BUYER", 9_000_000)
    trade(buyer, short, 50, **purchase)
    return short, buyer


def test_a_sale_without_goods_is_fined_and_bought_in_at_the_books_prices(postgres_grain):
    grain = postgres_grain
    (short, buyer), other = short_sale(grain, tonnes=5), grain.firm("OTHER", tonnes=600)
    grain.at("03-02 10:00")
    (default,) = short.defaults()
    assert (default.kind, default.quantity, default.settlement_date) == ("delivery", 500, day("03-04"))
    assert short.own().settlement_regime
    with refused("SETTLEMENT_REGIME"):
        short.buy(15_000, 1)
    with refused("SETTLEMENT_REGIME"):
        short.clearing.withdraw(account="SHORT", amount=Decimal(1))

    other.sell(15_100, 30, contract=T2)
    other.sell(15_200, 30, contract=T2)
    grain.market.restart()
    grain.at("03-02 10:15")
    # 300 t x 15,100 x 1.1 = 4,983,000, and 200 t x 15,200 x 1.1 = 3,344,000.
    assert short.owed() == [(4, -500, 8_250_000), (4, 300, -4_983_000), (4, 200, -3_344_000)]
    (default,) = short.defaults()
    assert measures(default) == [("penalty", PENALTY), "regime_set", "closing_trade", "closing_trade", "regime_lifted"]
    assert (default.open, short.own().settlement_regime) == (False, False)

    grain.at("03-04 17:00")
    # 2,000,000 - 5,136.99 + 8,250,000 - 8,327,000
    assert short.own().cash == Decimal("1917863.01")
    assert (buyer.own().cash, buyer.holds(), short.holds(), other.holds()) == (750_000, (0, 500), (5, 0), (600, -500))


def test_where_the_book_is_too_thin_the_operator_enters_the_balancing_trade(grain):
    (short, _), other = short_sale(grain), grain.firm("OTHER", tonnes=400)
    grain.at("03-02 10:00")
    other.sell(15_000, 10, contract=T2)
    grain.at("03-02 10:15")
    assert [(order.side, order.quantity) for order in short.defaults()[0].orders] == [("buy", 40)]

    def balance(price, counterparty="OTHER", **more):
        return grain.house.enter_balancing_trade(default_id=1, counterparty=counterparty, price=Decimal(price), **more)

    with refused("OUTSIDE_PRICE_RANGE", "from 13500 to 16500"):
        balance(16_501)
    with refused("OWN_ACCOUNT"):
        balance(15_500, "SHORT")
    with refused("BAD_QUANTITY", "from 1 to 40"):
        balance(15_500, quantity=41)
    with refused("NOT_ENOUGH_GOODS", "100.000 short"):
        balance(15_500)
    grain.credit("OTHER", 100)
    grain.operator.fees.set_tariff(exchange_rate=Decimal("0.0001"), clearing_rate=Decimal("0.0001"), confirmed=True)
    balance(15_500)
    listed = list(other.matching.list_trades(contract=T2))[-1]
    assert (listed.balancing_id, listed.delivery.quantity, listed.seller.trade_account) == (1, 400, "OTHER")
    assert (listed.price, listed.buyer, other.own().unpaid_charges) == (15_500, None, 0)
    assert short.own().unpaid_charges == PENALTY
    # The tariff is in force: a trade in the book pays 15.00 twice.
    trade(other, short, 1, T5)
    assert other.own().unpaid_charges == 30
    # 400 t x 15,500 x 1.1 = 6,820,000, at the same price for both.
    assert (short.owed()[-2], other.owed()[-2]) == ((4, 400, -6_820_000), (4, -400, 6_820_000))
    assert not short.own().settlement_regime
    assert [(each.buyer_account, each.seller_account) for each in other.clearing.list_balancing_trades()] == [
        ("", "OTHER")
    ]
    with refused("UNKNOWN_DEFAULT"):
        balance(15_500)


def test_goods_that_never_come_are_made_up_to_the_buyer_in_money(postgres_grain):
    grain = postgres_grain
    short, buyer = short_sale(grain, forwarding=True)
    grain.at("03-04 16:30")
    grain.price(15_400)
    grain.at("03-04 17:00")
    (default,) = short.defaults()
    # |500 t x 15,400 - 7,500,000| = 200,000, and the contract was fined once, on Tuesday.
    assert (default.penalty, default.compensation, default.open) == (PENALTY, 200_000, False)
    assert measures(default)[-2:] == [("compensation", 200_000), ("damages", 200_000)]
    assert (buyer.own().cash, buyer.holds(), buyer.owed()) == (9_200_000, (0, 0), [])
    assert short.own().cash == 2_000_000 - PENALTY - 200_000
    assert (grain.balance("house:own_funds"), grain.balance("house:vat")) == (PENALTY, 0)
    assert [each.status for each in buyer.clearing.list_forwardings()] == ["terminated"]
    # The reports on the pool are issued again, now with nothing to pay.
    totals = [
        list(buyer.clearing.list_report_rows(report_id=report.report_id))[-1].amount
        for report in buyer.clearing.list_reports(kind="net_cash")
    ]
    assert totals == [-8_250_000, 0]


def test_the_houses_own_goods_go_first_and_then_the_latest_buyer_is_compensated(grain):
    short, first, last = grain.firm("SHORT", 2_000_000, 500), *(grain.firm(code, 9_000_000) for code in ("A", "B"))
    trade(first, short, 30, T1)
    trade(last, short, 20, T1, price=15_200)
    grain.extract("SHORT", 250)
    grain.credit("HOUSE", 100)
    grain.price(14_800)
    grain.at("03-02 17:00")
    # 250 t are missing: all 200 of the later sale, and 50 of the earlier. Both contracts are fined in full:
    # 500 t x 14,800 x 0.25 / 365 = 5,068.49. The house gives its 100 t, so B loses its claim to 150:
    # |150 x 14,800 - 150 x 15,200| = 60,000. That costs the house 60,000 + 2,280,000 that B no longer pays
    # + 100 t x 14,800 - (200 x 15,200 + 50 x 15,000) that SHORT no longer gets = 30,000.
    assert measures(short.defaults()[0]) == [
        ("penalty", Decimal("5068.49")),
        "own_goods_used",
        ("compensation", 60_000),
        ("damages", 30_000),
    ]
    grain.execute()
    assert [each.holds() for each in (short, first, last)] == [(0, 0), (300, 0), (50, 0)]
    assert grain.balance(f"goods:HOUSE:{WHEAT}") == 0
    # B pays 50 t x 15,200 x 1.1 = 836,000. SHORT gets 250 t x 15,000 x 1.1 = 4,125,000.
    assert (last.own().cash, short.own().cash) == (9_000_000 - 836_000 + 60_000, Decimal("6089931.51"))


def test_each_contract_passes_the_early_check_whole_and_purchases_for_its_date_count(grain):
    dealer, farm, buyer = (
        grain.firm("DEALER", 9_000_000, 250),
        grain.firm("FARM", tonnes=100),
        grain.firm("BUYER", 10**7),
    )
    trade(dealer, farm, 10)
    for lots in (30, 20, 5):
        trade(buyer, dealer, lots)
    grain.at("03-02 10:00")
    # Of 250 + 100 t, the first sale takes 300 and the third 50. The second fails in full:
    # 200 t x 15,000 x 0.25 / 365 = 2,054.79.
    (default,) = dealer.defaults()
    assert (default.quantity, default.penalty, farm.defaults()) == (200, Decimal("2054.79"), [])

    grain.credit("DEALER", 200)
    assert not dealer.own().settlement_regime
    with refused("NOT_ENOUGH_GOODS"):
        grain.take_out("DEALER", 1)
    grain.at("03-04 17:00")
    assert (buyer.holds(), len(dealer.defaults())) == ((0, 550), 1)


def test_the_second_part_of_a_swap_needs_its_goods_only_on_the_day(grain):
    borrower, lender = grain.firm("BORROWER", 100_000, 100), grain.firm("LENDER", 5_000_000)
    trade(borrower, lender, 10, S0, price="0.1825")
    grain.at("03-02 12:00")
    grain.execute()
    grain.take_out("LENDER", 100)
    grain.at("03-04 16:59")
    assert lender.defaults() == []
    grain.at("03-04 17:00")
    # The goods were to come back at 15,000 x (1 + 0.1825 x 3 / 365) = 15,022.50, so the borrower gets
    # |100 x 15,000 - 1,502,250| = 2,250. The penalty is 100 t x 15,000 x 0.25 / 365 = 1,027.40.
    assert measures(lender.defaults()[0]) == [
        ("penalty", Decimal("1027.40")),
        ("compensation", 2250),
        ("damages", 2250),
    ]


def test_nothing_is_bought_in_for_an_insolvent_member_and_its_penalty_is_not_collected(grain):
    (short, buyer), other = short_sale(grain), grain.firm("OTHER", tonnes=500)
    grain.house.update_clearing_member(member="SHORT", insolvent=True, reason="Licence revoked")
    grain.at("03-02 10:00")
    other.sell(15_000, 50, contract=T2)
    grain.at("03-04 17:00")
    assert (other.owed(), other.holds(), buyer.holds()) == ([], (500, 0), (0, 0))
    assert [each.penalty for each in short.defaults()] == [PENALTY, 0]
    assert (short.own().cash, short.own().unpaid_charges) == (2_000_000, PENALTY)


def test_a_buyer_that_has_sold_the_goods_on_is_the_last_to_lose_them(grain):
    short, final = grain.firm("SHORT", 3_000_000, 200), grain.firm("FINAL", 10**7)
    keeper, dealer = grain.firm("KEEPER", 10**7, 100), grain.firm("DEALER", 2_000_000, category="c")
    trade(keeper, short, 10, T1, forwarding=True)
    trade(dealer, short, 10, T1)
    trade(final, dealer, 10, T2)
    grain.extract("SHORT", 140)
    grain.at("03-03 17:00")
    assert (dealer.defaults(), final.holds()) == ([], (0, 100))
    # Only the 40 t that came are forwarded, at 1,000 a tonne.
    assert [(each.quantity, each.fee) for each in keeper.clearing.list_forwardings()] == [(40, 40_000)]
    assert (keeper.holds(), keeper.holds("KEEPER.D")) == ((100, 0), (0, 40))


def test_a_day_without_forced_contracts_only_pauses_a_buy_in(grain):
    short, buyer, other = grain.firm("SHORT", 2_000_000), grain.firm("BUYER", 10**7), grain.firm("OTHER", 0, 200)
    trade(buyer, short, 10)
    grain.at("03-02 10:00")
    grain.house.decide_on_default(account="SHORT", kind="no_contracts", reason="Its goods are on their way")
    other.sell(15_000, 10, contract=T2)
    grain.at("03-03 10:00")
    assert (len(short.owed()), short.own().settlement_regime) == (1, True)
    other.sell(15_000, 10, contract=T1)
    grain.at("03-03 10:15")
    assert measures(short.defaults()[0])[-2:] == ["closing_trade", "regime_lifted"]
