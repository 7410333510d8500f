"""The exchange carries out a command, and its answer never reaches the page."""

from playwright.sync_api import expect

from tests.market import BRENT, PASSWORD


def bids(client):
    return [(each.member, each.price, each.lots) for each in client.session().orders]


def test_a_bid_whose_answer_was_lost_stays_as_it_was_and_counts_once(new_site, new_desk):
    site = new_site()
    client, _, beta = site.market.bidders("CLIENT", "ALPHA", "BETA")
    client.propose(opening_price="16000")
    site.market.at("03-05 12:00")
    desk = new_desk(site, "alpha", "/auctions/1")
    price, lots = desk.at("#ticket [name=price]"), desk.at("#ticket [name=lots]")
    lots.fill("4")
    desk.lose_answer("**/do/place-auction-order", "confirmed=yes")
    desk.press("Bid to buy")
    desk.confirm()
    desk.sees("#ticket .answer", "No answer came.")
    desk.sees("#orders", "Improve to 16 010")
    lots.click()
    desk.page.keyboard.type("9")
    assert (price.input_value(), lots.input_value()) == ("16000", "4")
    desk.press("Improve to 16 010")
    desk.told("bad", "Nothing was sent")
    desk.look("unanswered")

    desk.command("Bid to buy")
    assert bids(client) == [("ALPHA", 16000, 4)]
    expect(price).to_have_value("16010")
    expect(desk.at("#unanswered > *")).to_have_count(0)

    desk.lose_answer("**/do/place-auction-order", "confirmed=yes")
    desk.press("Bid to buy")
    desk.confirm()
    desk.sees("#ticket .answer", "No answer came.")
    beta.bid(16050, 1)
    site.market.at("03-05 12:30")
    expect(desk.at("#ticket")).to_have_count(0)
    desk.command("Send it again", within=desk.at("#unanswered"))
    assert bids(client) == [("BETA", 16050, 1), ("ALPHA", 16010, 4), ("ALPHA", 16000, 4)]


def test_an_unanswered_order_outlasts_its_tab_its_language_and_its_session(new_site, new_desk):
    site = new_site()
    trader, other = site.market.trader("A"), site.market.trader("B")
    other.sell(101, 1)
    trader.buy(98, 1)
    desk = new_desk(site, "a", f"/books/{BRENT}", "ru")
    desk.page.fill("#ticket [name=price]", "99,5")
    desk.lose_answer("**/do/place-order")
    desk.page.keyboard.press("Enter")
    desk.sees("#ticket .answer", "Ответ не получен.")
    desk.press("101,00", desk.at("#depth"))
    desk.page.keyboard.press("s")
    expect(desk.at("#ticket [name=price]")).to_have_value("99,5")
    expect(desk.at("#ticket [value=buy]")).to_be_checked()

    desk.page.route("**/do/place-order", lambda route: route.fulfill(status=403, body="A proxy's"), times=1)
    desk.press("Отправить ещё раз", desk.at("#unanswered"))
    desk.sees("#ticket .answer", "Forbidden")
    desk.context.clear_cookies()
    desk.new_tab()
    desk.sign_in("b", "/books")
    expect(desk.at("#unanswered > *")).to_have_count(0)
    desk.sign_in("a", f"/language/en?next=/books/{BRENT}")
    desk.sees("#unanswered", "Купить · Цена: 99,5 · Количество: 1")
    desk.press("Place an order")
    desk.sees("#ticket .answer", "Nothing was sent")
    desk.press("Cancel", desk.row("#orders", "98.00"))
    desk.told("good", "Cancel: done.")
    desk.press("Send it again", desk.at("#unanswered"))
    desk.told("good", "Place an order: done. Order: 3")
    assert [(each.order_id, str(each.price)) for each in trader.matching.list_orders()] == [(3, "99.50")]


def test_two_tabs_that_send_one_unanswered_order_again_place_it_once(new_site, new_desk):
    site = new_site()
    trader = site.market.trader("A")
    desk = new_desk(site, "a", f"/books/{BRENT}")
    other = desk.context.new_page()
    other.goto(f"/books/{BRENT}")
    desk.lose_answer("**/do/place-order")
    desk.press("Place an order")
    desk.sees("#ticket .answer", "No answer came.")
    expect(other.locator("#unanswered")).to_contain_text("Buy · Price: 100.00 · Quantity: 1")
    other.get_by_role("button", name="Place an order").dblclick()
    expect(other.locator("#toasts .good")).to_contain_text("Order: 1")
    desk.press("Place an order")
    desk.told("good", "Order: 1")
    assert [each.order_id for each in trader.matching.list_orders()] == [1]


def test_a_deposit_is_made_once_through_a_reload_and_an_unanswered_command_can_be_given_up(new_site, new_desk):
    site = new_site()
    trader = site.market.trader("A", roubles=100)
    desk = new_desk(site, "operator", "/members")

    def reload_once_it_is_done(route):
        if "confirmed=yes" not in route.request.post_data:
            return route.fallback()
        route.fetch()
        return desk.page.evaluate("setTimeout(() => location.reload())")

    desk.page.route("**/do/deposit", reload_once_it_is_done, times=2)
    desk.press("Deposit")
    desk.fill({"amount": "50"})
    desk.at("#form .primary").dblclick()
    with desk.page.expect_navigation():
        desk.confirm()
    desk.sees("#unanswered", "Deposit · Account: A · Amount: 50")
    desk.press("Enter a payment")
    desk.told("bad", "Nothing was sent")
    desk.command("Send it again", within=desk.at("#unanswered"))
    assert trader.clearing.get_account().cash == 150

    desk.lose_answer("**/do/create-login")
    desk.press("Create a login")
    desk.fill({"login": "new", "password": PASSWORD, "role": "viewer", "member": "A"})
    desk.at("#form .primary").click()
    desk.sees("#form .answer", "No answer came.")
    expect(desk.at("#form [name=role]")).to_be_disabled()
    assert desk.page.evaluate("localStorage.length") == 0
    assert PASSWORD not in desk.at("#unanswered").inner_text()
    desk.press("Back", desk.at("#form"))
    desk.press("Give it up", desk.at("#unanswered"))
    desk.sees("#confirmation", "This does not undo it.")
    desk.press("Give it up", desk.at("#confirmation"))
    desk.command("Deposit", {"amount": "50"}, confirm=True)
    assert trader.clearing.get_account().cash == 200
