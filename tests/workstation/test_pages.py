"""Follows every link and opens every form, as each role, on an exchange that has one of everything."""

import html
import re
from urllib.parse import parse_qs, urlsplit

from cornex_cli.launcher.ports import free_port
from cornex_workstation.forms import FORMS
from cornex_workstation.pages import PAGES
from tests.integration.test_access import SECRET, give_the_victim_one_of_everything
from tests.market import BRENT, eventually


def links_in(text):
    return [html.unescape(each).split("#")[0] for each in re.findall(r'(?:href|data-dialog)="(/[^"]*)"', text)]


def crawl(user, *more):
    """Of addresses that differ only in their numbers, the first two."""
    pages, seen, queue = {}, [], ["/", *more]
    for path in queue:
        url = urlsplit(path)
        shape = re.sub(r"[0-9]+", "", url.path if url.path.startswith("/do/") else path)
        if path in pages or seen.count(shape) >= 2 or url.path.startswith(("/language", "/sign-in")):
            continue
        seen.append(shape)
        pages[path] = answer = user.get(path)
        assert answer.status in (200, 303), (path, answer.text)
        if answer.headers.get_content_type() == "text/html":
            queue += links_in(answer.text)
        queue += answer.headers.get_all("Location", [])
    return pages


def test_every_page_opens_for_those_it_is_offered_to_and_shows_nothing_of_another_member(new_site):
    site = new_site()
    give_the_victim_one_of_everything(site.market)
    site.market.login("viewer", "viewer", "SPY")
    site.market.login("elevator", "delivery_operator")
    public = ("/auctions/1", "/auctions/2", "/lots/1?lot=1", "/lots/2?lot=3", "/results?date=2027-04-01")
    seen = {
        login: crawl(site.user(login, language), *public)
        for login, language in (("", "ru"), ("victim", "ru"), ("operator", "en"), ("makler", "ru"), ("spy", "en"))
    }
    seen |= {login: crawl(site.user(login)) for login in ("viewer", "elevator")}

    opened = {urlsplit(path).path for pages in seen.values() for path in pages}
    for page in PAGES:
        assert any(re.fullmatch(re.sub(r"\{.*\}", "[^/]+", page.path), path) for path in opened), page.path
    assert not [
        path for login in ("", "spy", "viewer") for path, page in seen[login].items() if SECRET.encode() in page.body
    ]
    assert not [path for path in seen["viewer"] if path.startswith("/do/") and "change-password" not in path]

    documents = {path: page for path, page in seen["victim"].items() if path.startswith("/files/")}
    assert {path.split("/")[2] for path in documents} == {"extract", "report", "invoice", "contract", "statement"}
    spy = site.user("spy")
    for path, document in documents.items():
        assert document.headers["Content-Disposition"].startswith("attachment; ")
        assert spy.get(path).status == 404, path

    operator = site.user("operator", "ru")
    for name in FORMS:
        assert operator.get(f"/do/{name}").status == 200, name


def test_a_long_list_is_read_page_by_page_from_its_end(new_site):
    site = new_site()
    for number in range(1, 53):
        site.market.operator.matching.publish_notice(text=f"News {number}")
    user = site.user()
    first = user.get("/notices").text
    (more,) = (link for link in links_in(first) if "notices.after" in parse_qs(urlsplit(link).query))
    told = re.findall(r"News ([0-9]+)", first + user.get(more).text)
    assert told == [str(number) for number in range(52, 0, -1)]


def test_a_book_opens_and_an_order_is_cancelled_while_clearing_is_down(new_site):
    site = new_site(workstation={"peers": {"clearing": f"127.0.0.1:{free_port()}"}})
    trader = site.market.trader("A")
    trader.buy(99, 1)
    user = site.user("a")
    page = user.get(f"/books/{BRENT}").text
    assert "Clearing does not answer." in page
    assert "/do/cancel-order?order_id=1" in page
    assert user.command("cancel-order", order_id=1, request_id="1").status == 200
    assert list(trader.matching.list_orders()) == []


def test_an_outage_is_told_in_plain_words_and_passes(new_site):
    site = new_site()
    site.market.trader("A")
    user = site.user("a")
    with site.market.stopped():
        down = user.get(f"/books/{BRENT}")
        assert (down.status, "The exchange does not answer." in down.text) == (503, True)
        assert site.market.exchange.address not in down.text
        assert [" data-live>" in each.text for each in (down, user.get("/files/extract/1"))] == [True, False]
    eventually(lambda: user.get(f"/books/{BRENT}").status == 200)
