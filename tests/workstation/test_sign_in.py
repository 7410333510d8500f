"""Strangers at the sign-in page can neither lock a known browser out nor crowd it out."""

from contextlib import ExitStack, closing
from http.client import HTTPConnection

from cornex_workstation.devices import DEVICES_COOKIE, MOST_LOGINS, BrowserDevices
from tests.market import PASSWORD, eventually


def try_signing_in(user, login, password=PASSWORD, headers=None):
    user.request("GET", "/sign-in", headers=headers)
    return user.post("/sign-in", headers, login=login, password=password)


def signed_out(user):
    assert user.post("/sign-out").status == 303
    return user


def test_a_known_browser_passes_a_strangers_lock_for_each_of_its_logins_also_under_new_keys(new_site):
    site = new_site()
    for login in ("olga", "ivan"):
        site.market.login(login, "makler")
    known, stranger = signed_out(site.user("olga")), site.user()
    (cookie,) = [
        each for each in try_signing_in(known, "ivan").headers.get_all("Set-Cookie") if each.startswith(DEVICES_COOKIE)
    ]
    assert {"HttpOnly", "Secure", "SameSite=Lax", "Max-Age=34560000"} <= set(cookie.split("; "))
    assert "ivan" not in cookie
    for login in ("olga", "ivan", "nobody"):
        told = [try_signing_in(stranger, login, "a guess").text for _ in range(6)]
        assert ["is locked until" in each for each in told] == [False] * 5 + [True]

    site.stop()
    site.settings["workstation_keys"] = ["another key for cookies, long enough"]
    site.start()
    assert [try_signing_in(known, login).status for login in ("olga", "ivan")] == [303, 303]
    for junk in ("", "ÿ", "|||", f"{'0' * 32}|{'0' * 16}:x", known.cookies[DEVICES_COOKIE].replace(".", ".9")):
        stranger.cookies[DEVICES_COOKIE] = junk
        assert "is locked until" in try_signing_in(stranger, "olga").text


def test_a_flood_at_the_sign_in_page_takes_only_its_own_places(new_site):
    site = new_site(workstation={"workstation_requests_per_login": 12})
    site.market.login("olga", "makler")
    known = signed_out(site.user("olga"))
    flooders = [site.user() for _ in range(4)]
    for each in flooders:
        each.page("/sign-in")

    with ExitStack() as stack:

        def hold(user, count, address):
            """Forms that are never finished. It returns once the next would be refused."""
            headers = {"Cookie": user.cookie, "X-Forwarded-For": address}
            for _ in range(count):
                form = {"Content-Length": "2", "Content-Type": "application/x-www-form-urlencoded"}
                stack.enter_context(closing(HTTPConnection(site.address))).request(
                    "POST", "/sign-in", b"a", headers | form
                )
            eventually(lambda: user.request("GET", "/sign-in", headers=headers).status == 429)

        def newcomer_from(address):
            return try_signing_in(site.user(), "olga", headers={"X-Forwarded-For": address}).status

        hold(flooders[0], 4, "10.0.0.1")
        assert newcomer_from("10.0.0.1") == 303
        hold(flooders[1], 2, "10.0.0.1")
        assert (newcomer_from("10.0.0.1"), newcomer_from("10.0.0.2")) == (429, 303)
        hold(flooders[2], 4, "10.0.0.3")
        hold(flooders[3], 2, "10.0.0.3")
        forger = site.user()
        forger.cookies[DEVICES_COOKIE] = "0" * 32 + known.cookies[DEVICES_COOKIE][32:]
        assert (newcomer_from("10.0.0.2"), forger.get("/sign-in").status) == (429, 429)
        assert try_signing_in(known, "olga").status == 303


def test_a_browser_remembers_its_latest_logins():
    devices = BrowserDevices()
    for number, login in enumerate("abcdeaf"):
        devices = devices.signed_in(login, str(number))
    assert [devices.token_for(login) for login in "abf"] == ["5", None, "6"]
    assert (len(devices.tokens), devices.tokens[devices.last_login]) == (MOST_LOGINS, "6")
