"""What all features use to keep each commit short and each member within its quotas."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from cornex.api.registry.v1 import events_pb2 as registry
from cornex_auctions.commands.backlog import Backlog
from cornex_auctions.commands.daily_use import DailyUse
from cornex_auctions.commands.long_commands import LongCommands
from cornex_runtime.commit.daily_counts import DailyCounts
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.fairness.shares import paying
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service

# The topic of the registry's data that is the same for all members: calendars, commodities and rates.
MARKET_TOPIC = "market"
_MARKET_EVENTS = (
    registry.CalendarChanged,
    registry.CalendarYearConfirmed,
    registry.CommodityChanged,
    registry.LotCalendarChanged,
    registry.LotCommodityChanged,
    registry.OfficialRateSet,
)


def member_topic(member: str) -> tuple[str, str]:
    """For what the registry says of a member."""
    return "member", member


@dataclass(frozen=True)
class Pacing:
    """Holds the backlog, the commands that are checked over many turns, and the counts of the daily quotas."""

    backlog: Backlog
    long_commands: LongCommands
    daily_use: DailyUse


def wire_pacing(runtime: Runtime, service: Service) -> Pacing:
    async def in_turn(command: Callable[[Transaction], Any]) -> Any:
        """A caller rests between the turns of a long command as it would between as many short ones."""
        if share := paying.get():
            await share.turn()
        return await runtime.writer.run(command)

    long_commands = LongCommands(in_turn)

    def market_changed(_: Transaction, __: object, ___: datetime) -> None:
        long_commands.note_change(MARKET_TOPIC)

    for event in _MARKET_EVENTS:
        service.on(event, market_changed)
    service.on(registry.MemberChanged, lambda _, event, __: long_commands.note_change(member_topic(event.member.code)))
    service.on(
        registry.LotMemberChanged, lambda _, event, __: long_commands.note_change(member_topic(event.member.member))
    )
    backlog = Backlog(service, real_clock=runtime.settings.clock == "real")
    return Pacing(backlog, long_commands, DailyUse(service.keep(DailyCounts), runtime.settings.venue.time_zone))
