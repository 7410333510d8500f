"""Two lot sessions each day: an electronic one that the keeper runs, and a mixed one that waits for a Makler."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, timedelta

from cornex import AsyncClient, models
from cornex_cli.practice.cast import RIVAL, Cast, unless_refused
from cornex_cli.practice.hours import Hours
from cornex_cli.sample_market import sample_lot

_LOTS = {
    "FARM": [
        sample_lot("BUTTER", "20.5", 19_800, 50),
        sample_lot("BUTTER", "40", 19_650, 50),
        sample_lot("BUTTER", "7.2", 20_100, 50),
        sample_lot("HIDES", "12", 3_700, 20),
    ],
    "GROWER": [
        sample_lot("HIDES", "18.25", 3_650, 20),
        sample_lot("HIDES", "30", 3_580, 20),
        sample_lot("BUTTER", "15", 19_900, 50),
    ],
}
_WANTED = [sample_lot("BUTTER", "20", 19_500, 50), sample_lot("HIDES", "15", 3_500, 20)]
_BUYERS = ("mill", "bakery", "fund")
# What follows each period, and for how many minutes.
_NEXT: dict[models.LotPeriod, tuple[models.LotPeriod, int]] = {
    "pre_auction": ("auction", 30),
    "auction": ("adjustment", 2),
    "adjustment": ("final", 5),
    "final": ("auction", 30),
}
# So that the day's deals are final, and have their contracts, before the clock skips the evening.
_END_BEFORE_CLOSE = timedelta(minutes=2)


class LotSessions:
    def __init__(self, cast: Cast, hours: Hours) -> None:
        self._cast = cast
        self._hours = hours
        self._registered: set[int] = set()

    async def schedule(
        self, days: Iterable[date], forms: Iterable[models.LotSessionForm] = ("electronic", "mixed")
    ) -> None:
        for day in days:
            announced = {each.form for each in await self.of_day(day)}
            for form in (each for each in forms if each not in announced):
                with unless_refused():
                    await self._cast.operator.auctions.schedule_lot_session(starts_at=self._start(day, form), form=form)

    async def of_day(self, day: date) -> list[models.LotSession]:
        """Those that people have scheduled for other times are left to them."""
        sessions = self._cast.operator.auctions.list_lot_sessions(date=day)
        return [each async for each in sessions if each.starts_at == self._start(day, each.form)]

    def _start(self, day: date, form: models.LotSessionForm) -> datetime:
        return self._hours.lots_start(day) if form == "electronic" else self._hours.opening(day)

    async def file(self, day: date) -> None:
        """The sample firms' preliminary bids let whoever signs in as one of them bid for any lot."""
        for session in (each for each in await self.of_day(day) if each.status == "filing"):
            for member, lots in _LOTS.items():
                if session.form != "electronic":
                    lots = [replace(each, may_lower=True, may_divide=True) for each in lots]
                await self._file(self._cast.members[member], session, "sell", lots)
            for buyer in (self._cast.rival, *await self._people(_BUYERS)):
                await self._file(buyer, session, "buy", _WANTED)

    async def _file(
        self, trader: AsyncClient, session: models.LotSession, side: models.Side, lots: list[models.LotTerms]
    ) -> None:
        with unless_refused():
            await trader.auctions.file_lots(
                request_id=f"practice lots {session.session_id}",
                session_id=session.session_id,
                side=side,
                lots=lots,
                valid_until=session.date if side == "buy" else None,  # Or each day's would be carried over.
            )

    async def tend(self, now: datetime) -> None:
        for session in await self.of_day(self._hours.date_of(now)):
            if session.status == "handed_over":
                with unless_refused():
                    live = await self._cast.operator.matching.get_lot_session(session_id=session.session_id)
                    if live.status == "registration":
                        await self._register(live.session_id)
                    if live.form == "electronic" and now >= live.starts_at:
                        await self._run(live, now)

    async def _register(self, session_id: int) -> None:
        """Nobody can register after the start, so the logins that people use are registered for them."""
        if session_id not in self._registered:
            people = await self._people([*_BUYERS, *(member.lower() for member in _LOTS)])
            for trader in (*people, *(self._cast.members[member] for member in (*_LOTS, RIVAL))):
                with unless_refused():
                    await trader.matching.register_lot_trader(session_id=session_id)
            self._registered.add(session_id)

    async def _run(self, live: models.LiveLotSession, now: datetime) -> None:
        """A Makler's suspension, and its changes to a period's length, stand."""
        matching, session_id = self._cast.operator.matching, live.session_id
        if live.status == "registration":
            seconds = max(1, int((self._hours.opening(live.date) - now).total_seconds()))
            await matching.start_lot_period(session_id=session_id, period="pre_auction", seconds=seconds)
        elif live.status == "running" and live.period and live.period_ends_at and now >= live.period_ends_at:
            period, minutes = _NEXT[live.period]
            left = self._hours.close(live.date) - _END_BEFORE_CLOSE - now
            if (seconds := int(min(left, timedelta(minutes=minutes)).total_seconds())) > 0:
                await matching.start_lot_period(session_id=session_id, period=period, seconds=seconds)
            else:
                await matching.end_lot_session(session_id=session_id, reason="The trading day is over")

    async def _people(self, logins: Iterable[str]) -> list[AsyncClient]:
        return [client for login in logins if (client := await self._cast.person(login))]
