"""However much there is to show, a page reads and shows a part of it, and leads to the rest."""

import html
import re

from cornex_workstation.pages import auctions, books, lots, operations, results
from cornex_workstation.transport import TokenTransport
from tests.grain import T5, Grain, trade
from tests.lots import NEW_YEAR, Lots, lot
from tests.market import BRENT
from tests.workstation.test_results import rows


def more(page, name):
    (link,) = (each for each in re.findall(r'href="([^"]*)">More<', page.text) if f"{name}.after" in each)
    return html.unescape(link)


def noting_calls(monkeypatch):
    calls, send = [], TokenTransport.send
    monkeypatch.setattr(TokenTransport, "send", lambda self, *call: calls.append(call[0].name) or send(self, *call))
    return calls


def test_the_room_shows_the_best_orders_and_the_members_own_and_counts_them_all(new_site, monkeypatch):
    monkeypatch.setattr(auctions, "SHOWN_ORDERS", 2)
    site = new_site()
    client, a, b = site.market.bidders(*"CAB")
    client.propose()
    site.market.at("03-05 12:00")
    for number, bidder in enumerate((b, b, a, b, a, a, b)):
        bidder.bid(19_000 - 100 * number, 2)
    page = site.user("a").get("/auctions/1")
    assert [(row[0], row[4], row[5]) for row in rows(page)[1:]] == [
        ("1", "2", "–"),
        ("2", "2", "–"),
        ("5", "2", "you"),
        ("6", "0", "you"),
    ]
    for words in ("Orders not shown: 3.", "You are winning. Lots: 4 of 6.", "10 / 10"):
        assert words in page.text
    assert "Orders not shown: 5." in site.user().page("/auctions/1")


def test_results_ask_matching_only_for_the_auctions_on_the_page(new_site, monkeypatch):
    monkeypatch.setattr(results, "RESULTS_PER_PAGE", 2)
    site = new_site()
    (client,) = site.market.bidders("C")
    for _ in range(3):
        client.propose()
    site.market.at("03-05 12:20")
    user, calls = site.user("c"), noting_calls(monkeypatch)
    first = user.get("/results")
    assert calls.count("GetMiniSession") == 2
    assert [row[0] for page in (first, user.get(more(first, "results"))) for row in rows(page)] == ["3", "2", "1"]
    assert rows(user.get("/results?results.after=99")) == rows(first)


def test_open_defaults_come_by_pages_and_any_default_can_be_chosen(new_site, monkeypatch):
    monkeypatch.setattr(operations, "_OPEN_DEFAULTS_PER_PAGE", 1)
    site = new_site()
    grain = Grain(site.market)
    seller = grain.firm("FARM", 10**7, 1000)
    for code in "AB":
        trade(grain.firm(code, 460_000), seller, 10, T5)
    grain.at("17:00")
    grain.price(13_600)
    grain.at("03-02 16:00")
    user = site.user("operator")

    def shown(path):
        return re.findall(r'<section id="default-(\d+)"', user.page(path))

    paths = "/clearing", more(user.get("/clearing"), "open_defaults"), "/clearing?default=1", "/clearing?default=2"
    assert list(map(shown, paths)) == [["1"], ["2"], ["1"], ["2", "1"]]


def test_a_member_with_many_accounts_has_one_page_of_them_read(new_site, monkeypatch):
    monkeypatch.setattr(books, "_ACCOUNTS_IN_TICKET", 3)
    site = new_site()
    site.market.trader("A")
    user = site.user("a")
    assert '<select name="account">' in user.page(f"/books/{BRENT}")
    for number in range(51):
        site.market.operator.clearing.open_account(member="A", code=f"A{number:02}")
    ticket = user.page(f"/books/{BRENT}")
    assert ('<input name="account" list="codes"' in ticket, ticket.count("<option>A")) == (True, 3)
    first = user.get("/account")
    assert ("A48<" in first.text, "A49<" in first.text) == (True, False)
    assert "Account A49<" in user.page(more(first, "accounts"))


def test_the_board_finds_a_members_acceptance_among_its_latest_orders(new_site, monkeypatch):
    monkeypatch.setattr(lots, "_LATEST_ORDERS", 1)
    site = new_site(start=NEW_YEAR)
    hall = Lots(site.market)
    seller, a, b = hall.firms("S", "A", "B")
    hall.set_scene(seller, [a, b], [lot(), lot()], form="mixed")
    hall.makler.floor.call_lot()
    a.floor.accept_lot_call(lot=1, call=1)
    hall.makler.floor.close_lot(lot=1)
    hall.makler.floor.call_lot()
    a.floor.accept_lot_call(lot=2, call=1)
    assert ["you have accepted" in site.user(login).page("/lots/1") for login in "ab"] == [True, False]
