from tests.integration.clearing.simulation import Simulation


def test_the_books_balance_after_every_day_of_random_trading_and_failures(sqlite_market):
    simulation = Simulation(sqlite_market, seed=3, members=12)
    for number in range(10):
        simulation.play_day()
        if number == 4:
            sqlite_market.restart()
    # The days would prove little if nobody had failed.
    assert simulation.measures().keys() >= {
        "penalty",
        "closing_trade",
        "compensation",
        "currency_sold",
        "forced_swap",
        "goods_taken",
        "fund_contribution",
        "other_members",
    }
