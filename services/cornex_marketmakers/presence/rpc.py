"""Reads of presence, and of how a maker stands."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex_core.exact import decimal_text
from cornex_core.months import month_of
from cornex_marketmakers.agreements.arrangements import KeptArrangements
from cornex_marketmakers.agreements.register import find_agreement
from cornex_marketmakers.domain.status import DutyStatus, Standing, statuses, why_no_duties
from cornex_marketmakers.presence.committed import CommittedDuties
from cornex_marketmakers.presence.rows import miss_from, missed_rows, percent_text, seconds_text
from cornex_marketmakers.store import presence
from cornex_runtime.identity.caller import Caller
from cornex_runtime.reads import Reads
from cornex_runtime.storage.reader import either, on_day
from cornex_runtime.wire import changed, timestamp
from cornex_sentences import sentence

_STATES = {
    Standing.IN: api.QUOTE_STATE_IN,
    Standing.OUT: api.QUOTE_STATE_OUT,
    Standing.HALTED: api.QUOTE_STATE_HALTED,
    Standing.NOT_DUE: api.QUOTE_STATE_NOT_DUE,
}


@dataclass
class PresenceRpcs:
    _reads: Reads
    _catch_up_with_matching: Callable[[], Awaitable[None]]
    _arrangements: KeptArrangements
    _duties: CommittedDuties

    async def list_presence(self, caller: Caller, request: api.ListPresenceRequest) -> api.ListPresenceResponse:
        conditions = either(presence.c.member, presence.c.client, caller.scope(request.member))
        conditions += on_day(presence.c.trading_day, request.trading_day)
        found, token = await self._reads.reader.records(presence, api.Presence, conditions, request)
        return api.ListPresenceResponse(presence=found, next_page_token=token)

    async def get_status(self, caller: Caller, request: api.GetMakerStatusRequest) -> api.MakerStatus:
        """It needs matching's latest events: old orders would tell a maker that it is in when it is out."""
        find_agreement(self._arrangements.committed.agreements, caller, request.agreement_id)
        await self._catch_up_with_matching()
        reader, now = self._reads.reader, await self._reads.now()
        (days, programmes, agreements), own = self._arrangements.committed, self._duties.of(request.agreement_id)
        agreement = agreements.by_id[request.agreement_id]
        answer = api.MakerStatus(
            agreement_id=agreement.agreement_id,
            member=agreement.member,
            as_of=timestamp(now),
            trading_day=days.opened.isoformat() if days.opened else None,
        )
        if not (days.opened and own.duties):
            return changed(answer, note=sentence(why_no_duties(agreement, days.opened)))
        programme = programmes.on(agreement.programme, days.opened)
        missed = await reader.rows(missed_rows(agreement.agreement_id, month_of(days.opened)))

        def with_obligations() -> api.MakerStatus:
            found = statuses(own.duties, now, own.conditions_of, programme, map(miss_from, missed))
            return changed(answer, obligations=map(_status_message, found))

        return await reader.work(with_obligations)


def _status_message(status: DutyStatus) -> api.QuoteStatus:
    assignment, meter, grid = status.assignment, status.meter, status.assignment.contract.grid
    return api.QuoteStatus(
        group=assignment.group,
        quantum=assignment.quantum,
        contract=assignment.contract.code,
        state=_STATES[status.standing],
        why=sentence(status.why),
        bid=None if status.bid is None else grid.text(status.bid),
        ask=None if status.ask is None else grid.text(status.ask),
        allowed_spread=decimal_text(status.allowed_spread * grid.tick),
        seconds_present=seconds_text(meter.present),
        percent=percent_text(meter.percent),
        seconds_left=seconds_text(meter.time_left),
        starts_at=timestamp(meter.starts_at),
        ends_at=timestamp(meter.ends_at),
        microseconds_by_minute=meter.microseconds_by_minute,
        can_reach_minimum=status.can_reach_minimum,
        can_reach_full=status.can_reach_full,
        misses_left=status.misses_left,
    )
