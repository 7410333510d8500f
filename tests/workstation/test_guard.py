"""Sessions, forgery, limits and bad input, over plain HTTP."""

import asyncio
import time
from contextlib import closing
from dataclasses import replace
from http.client import HTTPConnection
from types import SimpleNamespace

import aiohttp
import pytest
from aiohttp import web
from pydantic import SecretStr

from cornex_cli.launcher.background import run_in_background
from cornex_files import MAX_BYTES
from cornex_workstation.sessions import SESSION_COOKIE, Cookies
from tests.market import BRENT, PASSWORD, eventually
from tests.site import COOKIE_KEY

ORDER = {"contract": BRENT, "side": "buy", "price": "99", "quantity": "1"}


def first_messages(site, user, path, count=1, origin=None):
    """What each of several sockets, open together, is first told of the page."""

    async def listen():
        async with aiohttp.ClientSession(headers={"Cookie": user.cookie}) as http:
            sockets, told = [], []
            for _ in range(count):
                sockets.append(await http.ws_connect(site.url + path, origin=origin or site.url))
                async with asyncio.timeout(30):
                    while not (message := await sockets[-1].receive_json()).keys() & {"html", "trouble", "signed_out"}:
                        pass
                told.append(message)
            return told

    return run_in_background(listen())


def test_the_cookie_is_locked_down_and_no_other_site_can_act_or_listen(new_site):
    site = new_site(workstation={"workstation_pages_per_login": 2})
    trader = site.market.trader("A")
    user = site.user()
    page = user.get("/sign-in")
    assert {"HttpOnly", "Secure", "SameSite=Lax", "Path=/"} <= set(page.headers["Set-Cookie"].split("; "))
    for answer in (page, user.get("/static/live.js"), user.get("/nothing"), user.request("PUT", "/")):
        assert answer.headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")
    assert user.post("/sign-in", csrf="", login="a", password=PASSWORD).status == 403
    assert "needs cookies" in site.user().post("/sign-in", login="a", password=PASSWORD).text
    assert "password is wrong" in user.post("/sign-in", login="a", password="guess").text
    for asked, led in (
        ("/account%3Fx=1", "/account?x=1"),
        *((each, "/") for each in ("//a.example", "/%5Ca.example", "/%09/a.example", "https://a.example")),
    ):
        assert user.get(f"/language/en?next={asked}").headers["Location"] == led

    user, stranger = site.user("a"), site.user("operator")
    forged = [
        user.post("/do/place-order", csrf="", **ORDER),
        user.post("/do/place-order", csrf="ключ", **ORDER),
        user.post("/do/place-order", csrf=stranger.csrf, **ORDER),
        user.post("/do/place-order", {"Origin": "http://127.0.0.1:1"}, **ORDER),
        user.post("/do/place-order", {"Origin": "null"}, **ORDER),
        user.post("/sign-out", csrf=""),
    ]
    assert [answer.status for answer in forged] == [403] * 6
    assert user.command("submit-batches").status == 404
    assert user.command("create-member", code="X", name="X").status == 403
    assert user.get("/do/place-order?contract=BR-4.27&side=buy&price=99&quantity=1").status == 200
    assert list(trader.matching.list_orders()) == []
    with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
        first_messages(site, user, "/account", origin="http://127.0.0.1:1")
    first, second, third = first_messages(site, user, "/account", 3)
    assert "Single Limit" in first["html"]
    assert (second, third) == (first, {"trouble": "Too many pages are open: 2 at most."})
    assert first_messages(site, site.user(), "/account") == [{"signed_out": True}]


def test_a_session_outlives_a_restart_and_a_new_key_but_not_a_sign_out(new_site):
    site = new_site()
    site.market.trader("A")
    user, cookies = site.user("a"), Cookies([SecretStr(COOKIE_KEY)])
    session = cookies.read(SimpleNamespace(cookies={SESSION_COOKIE: user.cookies[SESSION_COOKIE].strip('"')}))
    assert PASSWORD not in repr(vars(session))
    cookies.write(due := web.Response(), replace(session, renew_at=time.time()))
    user.cookies[SESSION_COOKIE] = copied = due.cookies[SESSION_COOKIE].value

    site.stop()
    site.settings["workstation_keys"] = ["another key for cookies, long enough too", COOKIE_KEY]
    site.start()
    assert user.get("/account").status == 200
    assert user.cookies[SESSION_COOKIE].strip('"') != copied

    assert user.post("/sign-out").status == 303
    for cookie in (user.cookies[SESSION_COOKIE], copied, copied[:-9], "ÿ"):
        user.cookies[SESSION_COOKIE] = cookie
        assert user.get("/account").headers["Location"] == "/sign-in?next=/account"


def test_a_login_with_too_many_requests_is_refused_at_once_and_holds_up_no_other(new_site):
    site = new_site(workstation={"workstation_requests_per_login": 1})
    site.market.trader("A")
    user, other = site.user("a"), site.user("operator")
    with closing(HTTPConnection(site.address)) as slow:
        slow.request(
            "POST", "/imports/lots", b"a", {"Cookie": user.cookie, "X-CSRF-Token": user.csrf, "Content-Length": "2"}
        )
        assert user.get("/account").status == 429
        assert [each.get("/notices").status for each in (other, site.user())] == [200, 200]
    eventually(lambda: user.get("/account").status == 200)


def test_without_the_visitors_key_every_page_asks_to_sign_in(new_site):
    site = new_site(workstation={"visitor_key": None})
    assert site.user().get("/auctions").headers["Location"] == "/sign-in?next=/auctions"
    assert site.user("operator").get("/auctions").status == 200


def test_what_is_typed_is_read_exactly_or_refused_with_its_cause(new_site):
    site = new_site()
    trader = site.market.trader("A", roubles=10**9)
    english, russian = site.user("a"), site.user("a", "ru")
    assert (
        russian.command("place-order", request_id="1", **ORDER | {"price": "99,5", "quantity": "1 000"}).status == 200
    )
    for user, change, cause in (
        (english, {"price": "99,500"}, "Price: 99,500 is not a number such as 18400.50."),
        (english, {"price": "9 9"}, "Price: 9 9 is not a number"),
        (english, {"price": "NaN"}, "Price: NaN is not a number"),
        (english, {"quantity": "1.5"}, "Quantity: 1.5 is not a whole number."),
        (english, {"quantity": " "}, "Quantity: Fill this in."),
        (english, {"side": "up"}, "'up' is not one of buy, sell"),
        (english, {"contract": "a\0b"}, "contract"),
        (russian, {"price": "99,001"}, "Цена не кратна шагу. "),
    ):
        answer = user.command("place-order", request_id="2", **ORDER | change)
        assert (answer.status, cause in answer.text) == (400, True), answer.text
    assert english.command("place-order", request_id="3", **ORDER | {"type": "ioc"}).status == 202
    assert english.command("place-order", **ORDER | {"price": "9" * 70_000}).status == 413
    too_large = english.request("POST", "/imports/proposals", b"x" * (MAX_BYTES + 1), {"X-CSRF-Token": english.csrf})
    assert (too_large.status, too_large.text) == (400, "A file may have 4 MiB at most.")
    assert [(str(each.price), each.quantity) for each in trader.matching.list_orders()] == [("99.50", 1000)]

    for path in (
        *("/auctions?date=x", "/auctions?date=9999-12-31", "/auctions/999999999999999999", "/results?date=%ED%A0%80"),
        *("/prices?contract=%00", "/notices?notices.after=x", "/lots/7", "/books/%FF", "/account?account=B"),
        *("/documents/1", "/documents?member=B", "/proposals/0", "/proposals/1", "/files/extract/1?format=exe"),
        *(
            "/files/x/1",
            "/imports?kind=members",
            "/preview/order",
            "/preview/deadline?terms.starts_at=0001-01-01T00:00",
        ),
        *("/members", "/static/../settings.py", "/static/"),
    ):
        assert english.get(path).status in (400, 403, 404), path
