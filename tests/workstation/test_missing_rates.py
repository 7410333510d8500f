"""A tick is worth ten cents, and the dollar's rate of 2 March comes after that day's first clearing."""

from cornex_cli.launcher.ports import free_port
from tests.workstation.test_commands import do, words


def hold_a_dollar_future(market):
    market.operator.registry.set_currency(code="USD", rate="80", haircut="0")
    market.list_future("OIL", tick_value="0.1", tick_currency="USD")
    a, b = market.trader("A"), market.trader("B")
    a.order("buy", 100, 2, "OIL")
    b.order("sell", 100, 2, "OIL")
    market.at("03-02 10:00")
    market.operator.settlement.set_price(contract="OIL", price="101", reason="News", at_next_clearing=True)
    return a


def test_staff_are_alerted_to_a_missing_rate_and_a_member_sees_what_it_changes(new_site):
    site = new_site()
    hold_a_dollar_future(site.market)
    site.market.login("makler", "makler")
    operator, makler, user = site.user("operator"), site.user("makler", "ru"), site.user("a")
    assert "is missing" not in operator.page("/clearing")
    site.market.at("03-02 14:05")
    assert words(operator, "/clearing", "alerts").startswith(
        "The USD rate for 2027-03-02 is missing. Futures were cleared at 80, the rate of 2027-03-01."
    )
    assert "Нет курса USD за 02.03.2027" in makler.page("/lots")
    assert "/do/set-currency" not in makler.page("/lots")
    assert "2027-03-02 intraday OIL 2 101.00 1 600.00 80 2027-03-01 at an earlier day" in words(
        user, "/account", "margins"
    )
    assert "80 2027-03-01" in words(site.user(), "/prices?contract=OIL", "history")

    do(operator, "set-currency", code="USD", date="2027-03-02", rate="81")
    site.market.at("03-02 19:05")
    assert "is missing" not in operator.page("/clearing")
    late = "20.00 81 2027-03-02 the difference for the late rate of 2027-03-02, intraday clearing"
    assert late in words(user, "/account", "margins")


def test_the_pages_of_staff_open_while_settlement_is_down(new_site):
    site = new_site(workstation={"peers": {"settlement": f"127.0.0.1:{free_port()}"}})
    assert "Admit a new member" in site.user("operator").page("/members")
