from contextlib import suppress

import pytest
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect

from tests.market import BRENT


def test_two_traders_bid_against_each_other_and_see_it_live(new_site, new_desk):
    site = new_site()
    market = site.market
    client, _, _ = market.bidders("CLIENT", "ALPHA", "BETA")
    client.propose(prolongation_increment_minutes=2, prolongation_period_minutes=10)
    market.at("03-05 11:59")
    alpha, beta = (new_desk(site, login, "/auctions/1") for login in ("alpha", "beta"))
    alpha.sees(".tile:has-text('Opens in')", "01:00")
    market.at("03-05 12:00")
    alpha.sees(".left", "20:00")

    alpha.page.fill("#ticket [name=lots]", "10")
    alpha.press("Bid to buy")
    alpha.sees("#confirmation", "This order cannot be withdrawn.")
    alpha.look("confirmation")
    alpha.page.keyboard.press("Escape")
    assert client.session().orders == ()
    alpha.command("Bid to buy", confirm=True)
    alpha.sees("#standing", "You are winning. Lots: 10 of 10.")

    beta.sees("#orders", "18 400")
    expect(beta.at("#ticket [name=price]")).to_have_value("18410")
    for key in ("t", *"18450", "Tab", *"10", "Enter"):
        beta.page.keyboard.press(key)
    beta.confirm()
    beta.done()
    alpha.sees("#standing", "You are outbid.")
    assert "BETA" not in alpha.page.content()

    market.at("03-05 12:19")
    alpha.command("Improve to 18 460", confirm=True)
    beta.sees("#standing", "You are outbid.")
    beta.sees("#prolonged", "prolonged by 2 min")
    beta.sees(".left", "03:00")
    beta.look("auction-room")
    beta.page.keyboard.press("Escape")
    beta.page.keyboard.press("i")
    beta.sees("#confirmation", "18 470")
    beta.confirm()
    beta.done()

    market.at("03-05 12:30")
    alpha.sees("#standing", "Lots that you won: 0 of 10.")
    beta.sees("#standing", "Lots that you won: 10 of 10.")
    expect(beta.at("#ticket")).to_have_count(0)
    assert [(each.winner, each.price, each.lots) for each in client.matching.list_agreements()] == [("BETA", 18470, 10)]
    visitor = new_desk(site, "", "/results")
    expect(visitor.row("main", "accomplished")).to_contain_text("18 470.00")
    visitor.look("results")


def test_the_ticket_shows_the_effect_on_the_limit_and_a_lost_answer_never_doubles_an_order(new_site, new_desk):
    site = new_site()
    trader, other = site.market.trader("A", roubles=50_000), site.market.trader("B")
    site.market.without_fees()
    desk = new_desk(site, "a", "/books")
    desk.page.fill("#ticket [name=quantity]", "6")
    desk.sees("#ticket .preview", "−10 000.00")
    expect(desk.at("#ticket .preview .bad")).to_be_visible()

    other.sell(100, 2)
    desk.press("100.00", desk.at("#depth"))
    desk.page.keyboard.type("3")
    desk.sees("#ticket .effect", "−30 000.00")
    desk.sees("#ticket .after-fill", "20 000.00")
    desk.page.route("**/do/place-order", lambda route: (route.fetch(), route.abort()), times=1)
    desk.page.keyboard.press("Enter")
    desk.sees("#ticket .answer", "No answer came.")
    desk.command("Place an order")
    desk.sees(".position", "+2")
    expect(desk.row("#tape", "100.00")).to_have_count(1)
    assert [(each.quantity, each.open) for each in trader.matching.list_orders()] == [(3, 1)]
    assert trader.clearing.get_account().single_limit == 20_000

    desk.command("Change", {"price": "99.5"})
    desk.sees("#depth", "99.50")
    assert [(each.quantity, each.open) for each in trader.matching.list_orders()] == [(3, 1)]
    desk.command("Cancel")
    assert list(trader.matching.list_orders()) == []
    desk.page.keyboard.press("4")
    expect(desk.row("#limit", "market risk")).to_contain_text("−20 000.00")
    expect(desk.row("#positions", BRENT)).to_be_visible()


def test_only_what_was_done_whole_is_told_in_green(new_site, new_desk):
    site = new_site()
    site.market.trader("A")
    other = site.market.trader("B")
    desk = new_desk(site, "a", f"/books/{BRENT}")
    desk.page.select_option("#ticket [name=type]", "ioc")
    desk.page.fill("#ticket [name=quantity]", "3")
    for tone, text in (("bad", "nothing was filled"), ("warn", "only 2 filled")):
        desk.press("Place an order")
        desk.confirm()
        desk.told(tone, text)
        other.sell(100, 2)
    other.sell(100, 1)
    desk.command("Place an order", confirm=True)


def test_a_lost_connection_is_shown_and_recovers_by_itself(new_site, new_desk):
    site = new_site()
    site.market.trader("A")
    other = site.market.trader("B")
    desk = new_desk(site, "a", f"/books/{BRENT}")
    desk.page.fill("#ticket [name=quantity]", "77")
    expect(desk.at("body")).to_have_attribute("data-state", "live")

    site.stop()
    desk.sees("#trouble", "The connection is lost.")
    desk.look("connection-lost")
    other.sell(101, 5)
    site.start()
    desk.sees("#depth", "101.00")
    expect(desk.at("#trouble")).to_be_hidden()

    with site.market.stopped():
        expect(desk.at("#trouble")).to_be_visible()
    other.sell(102, 5)
    desk.sees("#depth", "102.00")
    expect(desk.at("#trouble")).to_be_hidden()
    expect(desk.at("#ticket [name=quantity]")).to_have_value("77")

    site.market.operator.registry.update_login(login="a", disabled=True)
    desk.page.wait_for_url("**/sign-in?**")
    expect(desk.at(".who")).to_have_count(0)
    desk.look("sign-in")


def test_an_open_page_outlives_its_first_token(new_site, new_desk):
    """A stall of two thirds of a token's life rightly ends the session, so the life allows as long as any wait does."""
    site = new_site(settings={"limits": {"token_seconds": 30}})
    site.market.trader("A")
    desk = new_desk(site, "a", "/account")
    for _ in range(4):  # Each comes a third of a token's life after the one before.
        with desk.page.expect_response("**/renew") as renewal:
            pass
        assert renewal.value.status == 204
    site.market.operator.clearing.deposit(account="A", amount=5)
    desk.sees("#limit", "10 000 005.00")


def test_a_button_pressed_as_soon_as_it_shows_works_though_the_scripts_come_late(new_site, new_desk):
    desk, held = new_desk(new_site(), "operator", "/risk"), []
    desk.page.route("**/commands.js", lambda script: held.append(script))
    with desk.page.expect_request("**/commands.js"):
        desk.page.goto("/risk", wait_until="commit")
    with suppress(PlaywrightTimeout):
        desk.at("main").get_by_role("button", name="Halt trading").click(timeout=2000)
        pytest.fail("The button took a click that no script could hear.")
    held[0].continue_()
    desk.command("Halt trading", {"contract": BRENT, "reason": "A check"})
