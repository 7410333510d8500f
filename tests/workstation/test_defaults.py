"""What the pages tell of a member that has not paid."""

from tests.grain import T0, Grain, trade
from tests.workstation.test_commands import words


def test_the_pages_show_withheld_goods_a_calls_rest_and_a_loss_to_repay(new_site):
    site = new_site()
    grain = Grain(site.market)
    late, farm = grain.firm("LATE", 700_000), grain.firm("FARM", 0, 100)
    grain.firm("BAD", category="c")
    trade(late, farm, 10, T0)
    grain.house.decide_on_default(account="LATE", kind="no_contracts", reason="It pays tomorrow")
    grain.fine("BAD", 20_000)
    grain.at("03-02 10:00")
    grain.pay(5000, account="BAD")
    operator, russian = site.user("operator"), site.user("late", "ru")
    assert words(russian, "/account", "withheld").startswith("Товар, удерживаемый до оплаты")
    assert "WHEAT-N 100.000" in words(operator, "/account?account=LATE", "withheld")
    assert "15 000.00 20 000.00" in words(operator, "/clearing", "calls")
    grain.pay(950_000, account="LATE")
    grain.at("03-03 17:00")
    assert "15 000.00 0.00 0.00 15 000.00 yes" in words(operator, "/clearing", "defaults")
    assert "К возмещению" in site.user("bad", "ru").page("/account")
