"""Past, present and announced tariffs. A charge pays the tariff of its moment, so no change alters a past one."""

from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from cornex_core.refusal import against_rules
from cornex_core.timetable import Schedule
from cornex_fees.domain.tariffs.change import TariffChange
from cornex_fees.domain.tariffs.tariff import Tariff
from cornex_fees.domain.tariffs.unusual import check_usual

# When the first tariff is said to have come into force.
ALWAYS = datetime(1970, 1, 1, tzinfo=UTC)
MAX_NOTICE = timedelta(days=366)
# A change makes each later edition again.
MAX_ANNOUNCED = 50


@dataclass(frozen=True, eq=False)
class Edition:
    """A tariff from its effective time on.

    One that was announced ahead keeps the change that made it, which is made again if an earlier edition changes.
    """

    effective_at: datetime
    tariff: Tariff
    announced: TariffChange | None = None


def check_notice(effective_at: datetime, now: datetime, schedule: Schedule) -> None:
    if not now <= effective_at <= now + MAX_NOTICE:
        given, earliest = schedule.local(effective_at), schedule.local(now)
        raise against_rules("BAD_DATES.tariff_notice", given=given, now=earliest, most_days=MAX_NOTICE.days)


class TariffHistory:
    """Tells which tariff holds at any moment, past or announced. The editions are in order of time."""

    def __init__(self, editions: Sequence[Edition]) -> None:
        self.editions = tuple(editions)
        self._effective_times = [each.effective_at for each in editions]

    def edition_at(self, moment: datetime) -> Edition:
        return self.editions[bisect_right(self._effective_times, moment) - 1]

    def at(self, moment: datetime) -> Tariff:
        return self.edition_at(moment).tariff

    def editions_from(
        self, change: TariffChange, effective_at: datetime, now: datetime, commodities: Collection[str], confirmed: bool
    ) -> list[Edition]:
        """The edition that the change makes, and then each one announced for later, as it follows from that."""
        count = bisect_right(self._effective_times, effective_at)
        earlier, later = self.editions[:count], self.editions[count:]
        replaced = earlier[-1]
        is_one_more = effective_at > now and effective_at != replaced.effective_at
        if is_one_more and len(self.editions) - bisect_right(self._effective_times, now) >= MAX_ANNOUNCED:
            raise against_rules("TOO_MANY_CHANGES.tariffs", most=MAX_ANNOUNCED)
        tariff = change.applied_to(replaced.tariff, commodities)
        if not confirmed:
            check_usual(tariff, [each.tariff for each in reversed(earlier)])
        if replaced.effective_at == effective_at and replaced.announced:
            change = replaced.announced.followed_by(change)
        made = [Edition(effective_at, tariff, change if effective_at > now else None)]
        for each in later:
            tariff = (each.announced or TariffChange()).applied_to(tariff, commodities)
            made.append(Edition(each.effective_at, tariff, each.announced))
        return made

    def ending_with(self, editions: Sequence[Edition]) -> "TariffHistory":
        """These take the place of all from the first one's time on."""
        kept = (each for each in self.editions if each.effective_at < editions[0].effective_at)
        return TariffHistory([*kept, *editions])
