"""Keeps an open page current. It opens a WebSocket at its own address, and is sent its main part whenever that changes.

Nothing is sent as a difference, so a page that reconnects is whole again with the first message.
"""

import asyncio
import time
from collections import Counter
from contextlib import aclosing, suppress
from dataclasses import replace
from typing import Any

from aiohttp import WSCloseCode, WSMsgType, web

from cornex import CornexError
from cornex.tasks import cancel_all
from cornex_workstation.exchange import Recent
from cornex_workstation.guard import explain
from cornex_workstation.page import Page
from cornex_workstation.settings import WorkstationSettings
from cornex_workstation.visit import Visit

_BEAT_SECONDS = 1
_LEAST_PAUSE_SECONDS = 0.2
_SLOW_READER_SECONDS = 10
# Each refresh is several reads, which share the services with orders.
_WOKEN_REFRESHES_PER_SECOND = 40
_MOST_NEWS_PER_REFRESH = 50
_FLOOD_SECONDS = 5
_MOST_MESSAGES_PER_SECOND = 100


class LivePages:
    def __init__(self, settings: WorkstationSettings) -> None:
        self._settings = settings
        self._open: Counter[str] = Counter()
        self._sockets: set[web.WebSocketResponse] = set()
        self.watching: Counter[str] = Counter()
        self.visitors_pages = Recent(_BEAT_SECONDS)

    async def serve(self, page: Page, visit: Visit) -> web.WebSocketResponse:
        socket = web.WebSocketResponse(heartbeat=20, autoping=False, max_msg_size=64, timeout=1)
        await socket.prepare(visit.request)
        login, settings = visit.session.login, self._settings
        most = settings.workstation_pages_per_login if login else settings.workstation_visitors_pages
        self._open[login] += 1
        self._sockets.add(socket)
        try:
            if self._open[login] <= most:
                await _LivePage(self, page, replace(visit, is_refresh=True), socket).run()
            else:
                trouble = visit.language("Too many pages are open: {most} at most.", most=most)
                with suppress(ConnectionError):
                    await socket.send_json({"trouble": trouble})
        finally:
            self._open[login] -= 1
            self._sockets.discard(socket)
            await socket.close()
        return socket

    def least_pause(self, party: str) -> float:
        """The parties with pages that follow a stream share the refreshes equally, however many pages each has."""
        pages = max(1, self.watching[party]) * len(self.watching)
        return max(_LEAST_PAUSE_SECONDS, pages / _WOKEN_REFRESHES_PER_SECOND)

    async def close_all(self, _: web.Application) -> None:
        await asyncio.gather(*(socket.close(code=WSCloseCode.GOING_AWAY) for socket in list(self._sockets)))


class _LivePage:
    def __init__(self, all_pages: LivePages, page: Page, visit: Visit, socket: web.WebSocketResponse) -> None:
        self._all = all_pages
        self._page = page
        self._visit = visit
        self._socket = socket
        self._woken = asyncio.Event()
        self._news = 0

    async def run(self) -> None:
        jobs = [self._listen(), self._beat(), self._refresh(), self._keep_time()]
        watching: Counter[str] = Counter()
        if self._page.watch and self._visit.session.token:
            jobs.append(self._watch())
            watching[self._visit.party] = 1
        self._all.watching += watching
        tasks = [asyncio.create_task(job) for job in jobs]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            with suppress(ConnectionError, TimeoutError):
                await asyncio.gather(*done)
        finally:
            self._all.watching -= watching
            await cancel_all(tasks)

    async def _send(self, **message: Any) -> None:
        async with asyncio.timeout(_SLOW_READER_SECONDS):
            await self._socket.send_json(message)

    async def _listen(self) -> None:
        """The page says something after each of its user's commands. One that never stops talking is closed."""
        second, heard = 0, 0
        async for message in self._socket:
            now = int(time.monotonic())
            second, heard = now, heard + 1 if now == second else 1
            if heard > _MOST_MESSAGES_PER_SECOND:
                return
            if message.type is WSMsgType.PING:
                await self._socket.pong(message.data)
            elif message.type is not WSMsgType.PONG:
                self._woken.set()

    async def _beat(self) -> None:
        """Waits for nothing else, so that silence means a lost connection. Only an HTTP answer can renew the cookie."""
        while True:
            await asyncio.sleep(_BEAT_SECONDS)
            await self._send(renew=self._visit.session.needs_renewal)

    async def _keep_time(self) -> None:
        visit = replace(self._visit)
        while True:
            with suppress(CornexError):
                await visit.read_clock()
                await self._send(now=visit.now.timestamp() * 1000, zone=visit.zone.key)
            await asyncio.sleep(_BEAT_SECONDS)

    async def _html(self) -> str:
        visit, page = self._visit, self._page
        if visit.session.token:
            return await page.html(visit)
        return await self._all.visitors_pages.get((visit.request.rel_url, visit.language), lambda: page.html(visit))

    async def _refresh(self) -> None:
        shown = None
        while True:
            self._woken.clear()
            self._news = 0
            try:
                latest, seconds = {"html": await self._html(), "login": self._visit.session.login}, self._page.seconds
            except Exception as error:
                status, message = explain(self._visit, error)
                if status == 401:
                    await self._send(signed_out=True)
                    return
                latest, seconds = {"trouble": message}, 1 if status == 503 else self._page.seconds
            if latest != shown:
                await self._send(**(shown := latest))
            pause = min(seconds, self._all.least_pause(self._visit.party))
            await asyncio.sleep(pause)
            with suppress(TimeoutError):
                await asyncio.wait_for(self._woken.wait(), seconds - pause)

    async def _watch(self) -> None:
        """A stream that breaks wakes the page too, which then finds out whether the exchange is gone."""
        while True:
            with suppress(CornexError):
                await self._follow_stream()
            self._woken.set()
            await asyncio.sleep(self._page.seconds)

    async def _follow_stream(self) -> None:
        """A market that never rests always has news, so for a while its stream is not worth reading."""
        assert self._page.watch
        while True:
            async with aclosing(self._page.watch(self._visit)) as stream:
                async for _ in stream:
                    self._woken.set()
                    self._news += 1
                    if self._news > _MOST_NEWS_PER_REFRESH:
                        break
                else:
                    return
            for _ in range(int(_FLOOD_SECONDS / _LEAST_PAUSE_SECONDS)):
                await asyncio.sleep(_LEAST_PAUSE_SECONDS)
                self._woken.set()
