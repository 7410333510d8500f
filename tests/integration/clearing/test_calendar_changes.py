"""The calendar changes after things are scheduled. Monday 03-01 is the first day, and Monday 03-08 a holiday."""

from decimal import Decimal

from tests.grain import S0, T1, T2, T3, WHEAT, measures, trade
from tests.market import day


def set_day(grain, date, works):
    grain.operator.registry.set_calendar_day(date=day(date), business_day=works)


def test_all_that_was_due_on_a_new_day_off_moves_to_the_next_settlement_day(postgres_grain):
    grain = postgres_grain
    mill, farm, short = grain.firm("MILL", 10**7), grain.firm("FARM", 100_000, 300), grain.firm("SHORT", 10**6)
    trade(mill, farm, 2, T3, forwarding=True)
    trade(farm, mill, 1, S0, price="0.1825")
    trade(mill, short, 3, T3)
    grain.at("03-02 10:00")
    trade(mill, farm, 1, T3)
    set_day(grain, "03-04", False)
    # The swap keeps its three days of interest: 10 t x 15,022.50 x 1.1.
    assert sorted(farm.owed()) == [(5, -20, 330_000), (5, -10, 165_000), (5, 10, Decimal("-165247.50"))]
    nets = [(each.settlement_date, each.net) for each in farm.clearing.list_net_obligations()]
    assert nets == [(day("03-05"), Decimal("329752.50")), (day("03-05"), -20)]
    assert [each.due_date for each in mill.clearing.list_forwardings()] == [day("03-05")]
    (default,) = short.defaults()
    assert (default.settlement_date, default.orders[0].settlement_date) == (day("03-05"), day("03-05"))
    grain.market.assert_verifies()
    grain.market.restart()
    farm.sell(15_000, 3, contract=T2)
    grain.at("03-02 10:15")
    assert measures(short.defaults()[0])[-2:] == ["closing_trade", "regime_lifted"]

    grain.at("03-05 17:05")
    assert (mill.owed(), len(short.defaults()), mill.holds("MILL.D")) == ([], 1, (0, 20))
    assert [(each.status, each.penalty) for each in mill.clearing.list_forwardings()] == [("paid", 0)]
    assert list(grain.house.list_reports(date=day("03-04"))) == []
    (before,) = short.clearing.list_reports(kind="obligations", date=day("03-01"))
    assert [row.settlement_date for row in short.clearing.list_report_rows(report_id=before.report_id)] == [
        day("03-04")
    ]


def test_a_day_off_that_is_taken_back_brings_no_contract_forward(grain):
    mill, farm, other = grain.firm("MILL", 10**7), grain.firm("FARM", 10**6, 10), grain.firm("OTHER", 0, 10)
    trade(mill, farm, 1, T1, forwarding=True)
    trade(farm, other, 1, T2)
    assert farm.owed() == [(2, -10, 165_000), (3, 10, -165_000)]
    set_day(grain, "03-02", False)
    # The sale now nets with the purchase, so the goods in store are free.
    grain.take_out("FARM", 10)
    set_day(grain, "03-02", True)
    assert (mill.owed(), next(mill.clearing.list_forwardings()).due_date) == ([(3, 10, -165_000)], day("03-03"))
    grain.at("03-03 17:30")
    assert (farm.defaults(), mill.holds("MILL.D")) == ([], (0, 10))


def test_deadlines_of_one_settlement_day_follow_the_calendar_both_ways(grain):
    used, farm, mill = grain.firm("USED"), grain.firm("FARM", 1000, 10), grain.firm("MILL", 10**6)
    grain.fine("USED", 250_000)
    grain.at("03-03 12:00")
    trade(mill, farm, 1, T1)
    grain.house.seize_goods(reference="Writ 1", sub_account="FARM", goods=WHEAT, quantity=Decimal(10))
    grain.fine("FARM", 100)
    farm.clearing.declare_force_majeure(reason="A flood")
    grain.at("03-03 17:30")

    def last_days():
        return {used.standing().restore_by, farm.clearing.get_settlement_day().date}

    for date in ("03-04", "03-05", "03-10"):
        set_day(grain, date, False)
    assert last_days() == {day("03-09")}
    set_day(grain, "03-06", True)
    assert (last_days(), next(farm.clearing.list_seizures()).usable_until) == ({day("03-06")}, day("03-09"))
    assert next(farm.clearing.list_default_decisions()).documents_due == day("03-10")
    grain.at("03-06 12:00")
    grain.pay(250_000, purpose="default_fund", member="USED")
    assert (used.standing().category, farm.own().cash) == ("b", 1000)
    grain.at("03-06 17:05")
    assert (farm.own().cash, farm.owed()) == (900, [(9, -10, 165_000)])
    grain.at("03-09 17:05")
    # The sale has kept its later date, and the seized goods still meet it.
    assert (farm.defaults(), farm.own().cash, mill.holds()) == ([], 165_900, (0, 10))
    assert {each.date.day for each in farm.clearing.list_reports()} == {1, 2, 3, 6, 9}


def test_a_start_mends_a_stored_contract_on_a_day_off_and_a_stored_default_that_hides_its_loss(grain, monkeypatch):
    mill, farm = grain.firm("MILL", 10**6), grain.firm("FARM", 0, 10)
    grain.firm("BAD", category="c")
    trade(mill, farm, 1, T3)
    grain.fine("BAD", 20_000)
    with monkeypatch.context() as as_released:
        as_released.setattr("cornex_clearing.wiring.upkeep.Upkeep.follow_calendar", lambda *_: None)
        as_released.setattr("cornex_clearing.domain.defaults.default.Default.borne_by_funds", 0)
        set_day(grain, "03-04", False)
        grain.at("03-03 17:05")
        assert (mill.owed()[0][0], list(grain.house.list_defaults(open=True))) == (4, [])
    grain.market.restart()
    assert (mill.owed()[0][0], [each.to_repay for each in grain.house.list_defaults(open=True)]) == (5, [20_000])
