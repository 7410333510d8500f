"""Moves the practice clock along with real time, and keeps the sample firms trading."""

import time
from asyncio import sleep
from datetime import date, datetime, timedelta

import structlog

from cornex import CornexError, models
from cornex_cli.practice.auctions import Auctions
from cornex_cli.practice.books import Books
from cornex_cli.practice.cast import Cast, unless_refused
from cornex_cli.practice.hours import Hours
from cornex_cli.practice.lot_sessions import LotSessions
from cornex_core.venue import Venue

# After a longer stall the clock loses time, rather than close an auction that nobody could bid in.
_LONGEST_STEP_SECONDS = 5
_REST_AFTER_FAILURE_SECONDS = 3
# The end of a lot session's period makes no event, so the market is also looked at when nothing has happened.
_LOOK_EVERY = timedelta(seconds=10)
# Seldom enough to leave `cornex verify` the pause that it needs.
_TRADE_EVERY = timedelta(minutes=2)
# Longer than any run of days off.
_CALENDAR_AHEAD = timedelta(days=40)


class Keeper:
    """What it does follows from what it finds on the exchange, so it can be stopped and started at any point."""

    def __init__(self, cast: Cast, venue: Venue) -> None:
        self._operator = cast.operator
        self._venue = venue
        self._hours = hours = Hours(venue)
        self._books, self._auctions, self._lots = Books(cast), Auctions(cast, hours), LotSessions(cast, hours)
        self._business_day: date | None = None
        self._planned_day: date | None = None
        self._seen_events = 0
        self._looked_at: datetime | None = None
        self._traded_at: datetime | None = None

    async def run(self) -> None:
        counted_until, last_failure = time.monotonic(), ""
        while True:
            await sleep(counted_until + 1 - time.monotonic())
            seconds = max(1, int(time.monotonic() - counted_until))
            counted_until += seconds
            try:
                await self.step(timedelta(seconds=min(seconds, _LONGEST_STEP_SECONDS)))
                last_failure = ""
            except Exception as error:  # Whatever a person has done to the market, the exchange must outlive it.
                if str(error) != last_failure:
                    fault = None if isinstance(error, CornexError) else error
                    structlog.get_logger().warning("the practice clock waits", why=str(error), exc_info=fault)
                last_failure = str(error)
                await sleep(_REST_AFTER_FAILURE_SECONDS)

    async def step(self, passed: timedelta) -> None:
        """Move the clock by so much, or over closed hours to the next opening, tending the market at each stop."""
        while True:
            now = (await self._operator.registry.get_clock()).now
            if self._planned_day is None and now == self._hours.dawn(self._hours.date_of(now)):
                await self._tend(now)  # The last run may have ended before the maker's morning quotes.
            now = await self._next_stop(now, passed)
            try:
                await self._operator.registry.advance_clock(to=now)
            except CornexError as error:
                if error.reason == "BAD_ADVANCE":  # A person has just moved it further.
                    continue
                raise
            await self._tend(now)
            if now >= self._hours.opening(self._hours.date_of(now)):
                return

    async def _next_stop(self, now: datetime, passed: timedelta) -> datetime:
        today = self._hours.date_of(now)
        if today != self._business_day:
            self._business_day = (await self._business_days(today))[0]
        if today == self._business_day and (stop := self._hours.next_stop(now, passed)):
            return stop
        return self._hours.dawn((await self._business_days(today + timedelta(days=1)))[0])

    async def _business_days(self, first: date, calendar: models.CalendarKind | None = None) -> list[date]:
        days = self._operator.registry.list_calendar_days(
            first_date=first, last_date=first + _CALENDAR_AHEAD, calendar=calendar
        )
        return [each.date async for each in days if each.business_day]

    async def _tend(self, now: datetime) -> None:
        status = await self._operator.registry.get_status()
        events = sum(each.head for each in status.services)
        if events == self._seen_events and self._looked_at and now < self._looked_at + _LOOK_EVERY:
            return
        self._seen_events, self._looked_at = events, now
        if self._planned_day != (today := self._hours.date_of(now)):
            with unless_refused():
                await self._plan(today)
            self._planned_day, self._traded_at = today, max(now, self._hours.opening(today))
        if self._traded_at and now >= self._traded_at + _TRADE_EVERY:
            self._traded_at = now
            with unless_refused():
                await self._books.trade(now)
        for part in (self._books, self._auctions, self._lots):
            with unless_refused():
                await part.tend(now)

    async def _plan(self, today: date) -> None:
        """Do today what would be too late on the next business day."""
        ahead = await self._business_days(today + timedelta(days=1))
        await self._auctions.propose(ahead[self._venue.proposal_business_days])
        notice = timedelta(days=self._venue.lots.notice_days)
        lot_days = set(await self._business_days(today, "lots"))
        await self._lots.schedule(
            day for day in ahead if day in lot_days and today + notice <= day <= ahead[0] + notice
        )
        for day in (today, ahead[0]):
            await self._lots.file(day)
