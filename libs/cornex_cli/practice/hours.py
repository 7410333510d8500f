"""The hours that the practice clock runs through: those in which both futures and forwards trade."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from cornex_core.venue import Venue

# Each auction opens while the one before has three minutes left.
_AUCTION_LENGTH = timedelta(minutes=11)
_AUCTION_INTERVAL = timedelta(minutes=8)
_LOTS_LEAD = timedelta(minutes=15)


class Hours:
    def __init__(self, venue: Venue) -> None:
        self._timetable = venue.timetable
        self._zone = venue.time_zone
        self._opens = max(venue.timetable.intraday_start, venue.clearing.books_open)
        self._closes = min(venue.timetable.evening_end, venue.clearing.books_close)

    def date_of(self, moment: datetime) -> date:
        return moment.astimezone(self._zone).date()

    def at(self, day: date, time_of_day: time) -> datetime:
        return datetime.combine(day, time_of_day, self._zone)

    def dawn(self, day: date) -> datetime:
        """When the futures books open, and the market maker's duty begins."""
        return self.at(day, self._timetable.morning_open)

    def lots_start(self, day: date) -> datetime:
        """Early enough for the pre-auction period to be over at the opening."""
        return self.opening(day) - _LOTS_LEAD

    def opening(self, day: date) -> datetime:
        return self.at(day, self._opens)

    def pause(self, day: date) -> tuple[datetime, datetime]:
        return self.at(day, self._timetable.intraday_end), self.at(day, self._timetable.evening_start)

    def close(self, day: date) -> datetime:
        return self.at(day, self._closes)

    def next_stop(self, now: datetime, passed: timedelta) -> datetime | None:
        """Where the clock goes on a business day once so much real time has passed; None if the day is over."""
        day = self.date_of(now)
        if now < self.opening(day):
            return min(stop for stop in (self.dawn(day), self.lots_start(day), self.opening(day)) if stop > now)
        (pause, resumption), to = self.pause(day), now + passed
        if now < resumption and to >= pause:
            to = resumption
        return to if to < self.close(day) else None

    def auctions(self, day: date) -> Iterator[tuple[datetime, datetime]]:
        """The start and end of each. The pause takes no real time, so an auction that spans it is that much longer."""
        pause, resumption = self.pause(day)

        def on_the_clock(running_time: timedelta) -> datetime:
            moment = self.opening(day) + running_time
            return min(moment if moment < pause else moment + (resumption - pause), self.close(day))

        start = timedelta()
        while True:
            ends_at = on_the_clock(start + _AUCTION_LENGTH)
            yield on_the_clock(start), ends_at
            if ends_at == self.close(day):
                return
            start += _AUCTION_INTERVAL
