"""No user's pages, streams, files or unread answers keep another user waiting."""

import asyncio
import socket
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from types import SimpleNamespace

import aiohttp

from cornex.catalogue import rpc_of
from cornex_cli.launcher.background import run_in_background
from cornex_runtime.peers import channels
from cornex_workstation import guard, turns, uploads
from cornex_workstation.live import LivePages
from cornex_workstation.pages import imports
from cornex_workstation.transport import TokenTransport
from cornex_workstation.turns import Turns
from tests.market import BRENT, PASSWORD, eventually


def test_a_party_with_many_heavy_pages_gets_one_slice_in_each_round(monkeypatch):
    monkeypatch.setattr(turns, "_SLICE_SECONDS", 0)
    done = []

    async def pages():
        shared = Turns()
        parties = ["busy"] * 30 + ["quiet"]
        await asyncio.gather(*(shared.make(party, map(done.append, [party] * 5)) for party in parties))

    asyncio.run(pages())
    assert done[:10] == ["busy", "quiet"] * 5
    assert len(done) == 31 * 5


def test_the_loop_runs_between_any_two_slices(monkeypatch):
    monkeypatch.setattr(turns, "_SLICE_SECONDS", 0)
    done = []

    async def pages_beside_a_command():
        shared = Turns()
        pages = asyncio.gather(*(shared.make(party, map(done.append, "ss")) for party in "ABCDE"))
        while not pages.done():
            done.append("-")
            await asyncio.sleep(0)

    asyncio.run(pages_beside_a_command())
    assert done.count("s") == 10
    assert "ss" not in "".join(done)


def test_a_member_with_many_live_pages_slows_only_its_own():
    live = LivePages(SimpleNamespace())
    live.watching.update({"busy": 300, "quiet": 1})
    assert (live.least_pause("quiet"), live.least_pause("busy")) == (0.2, 15)


def test_a_call_never_shares_a_full_connection_and_an_ended_one_frees_its_place(sqlite_market, monkeypatch):
    monkeypatch.setattr(channels, "CALLS_PER_CONNECTION", 2)
    token = sqlite_market.trader("A").registry.sign_in(login="a", password=PASSWORD).token

    async def calls_on_each_connection():
        pool = channels.Connections(sqlite_market.exchange.address)
        transport, seen = TokenTransport({"matching": pool}, token), []
        streams = [transport.news(rpc_of("matching", "WatchMarket"), contract=BRENT) for _ in range(4)]
        for stream in streams:
            await anext(stream)
        for closed in ((), streams[1:]):
            for stream in closed:
                await stream.aclose()
            await transport.read(rpc_of("matching", "GetBook"), contract=BRENT)
            seen.append(list(pool._calls_on.values()))
        await streams[0].aclose()
        await pool.close()
        return seen

    assert run_in_background(calls_on_each_connection()) == [[2, 2, 0], [1, 0, 0]]


def test_a_members_unfinished_files_take_only_its_own_places(new_site, monkeypatch):
    monkeypatch.setattr(uploads, "MOST_FILES", 4)
    site = new_site()
    site.market.bidders(*"ABC")
    a, b, c = map(site.user, "abc")

    def upload(user):
        return user.request("POST", "/imports/lots", b"a", {"X-CSRF-Token": user.csrf})

    def begin_two(user):
        headers = {"Cookie": user.cookie, "X-CSRF-Token": user.csrf, "Content-Length": "2"}
        for _ in range(2):
            unfinished.enter_context(closing(HTTPConnection(site.address))).request(
                "POST", "/imports/lots", b"a", headers
            )
        eventually(lambda: "2 of your files are being read" in upload(user).text)

    with ExitStack() as unfinished:
        begin_two(a)
        assert "Уже читаются ваши файлы: 2." in upload(site.user("a", "ru")).text
        assert upload(c).status == 200
        begin_two(b)
        assert "4 files are being read" in upload(c).text
    eventually(lambda: upload(a).status == 200)


def test_answers_that_a_browser_does_not_take_are_bounded_for_its_member(new_site, monkeypatch):
    monkeypatch.setattr(imports, "_template", lambda *_: bytes(guard.MAX_UNSENT_BYTES))
    site, path = new_site(), "/imports/lots/template.csv"
    site.market.bidders(*"AB")
    a, b = map(site.user, "ab")
    with closing(HTTPConnection(site.address)) as unread:
        unread.connect()
        unread.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        unread.request("GET", path, headers={"Cookie": a.cookie})
        assert unread.sock.recv(12) == b"HTTP/1.1 200"
        assert "8 MiB of answers wait" in a.get(path).text
        assert "8 МиБ ответов" in site.user("a", "ru").get(path).text
        assert (a.get("/notices").status, len(b.get(path).body)) == (200, guard.MAX_UNSENT_BYTES)
    eventually(lambda: a.get(path).status == 200)


def test_a_socket_that_never_stops_talking_is_closed(new_site):
    site = new_site()

    async def talk():
        async with aiohttp.ClientSession() as http, http.ws_connect(f"{site.url}/notices", origin=site.url) as page:
            for _ in range(300):
                await page.send_str("")
            async with asyncio.timeout(30):
                return [message async for message in page]

    run_in_background(talk())
