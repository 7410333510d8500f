"""Reads of presence, and of how a maker stands."""

from dataclasses import dataclass

from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex_core.exact import decimal_text
from cornex_core.months import month_of
from cornex_marketmakers.agreements.arrangements import KeptArrangements
from cornex_marketmakers.agreements.register import find_agreement
from cornex_marketmakers.domain.duties import Roster
from cornex_marketmakers.domain.status import DutyStatus, Standing, statuses, why_no_duties
from cornex_marketmakers.presence.conditions import MarketConditions
from cornex_marketmakers.presence.rows import misses_of_month, percent_text, seconds_text
from cornex_marketmakers.store import presence
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import either, on_day
from cornex_runtime.wire import timestamp
from cornex_sentences import sentence

_STATES = {
    Standing.IN: api.QUOTE_STATE_IN,
    Standing.OUT: api.QUOTE_STATE_OUT,
    Standing.HALTED: api.QUOTE_STATE_HALTED,
    Standing.NOT_DUE: api.QUOTE_STATE_NOT_DUE,
}


@dataclass
class PresenceRpcs:
    _runtime: Runtime
    _arrangements: KeptArrangements
    _roster: Kept[Roster]
    _market: Kept[MarketConditions]

    async def list_presence(self, caller: Caller, request: api.ListPresenceRequest) -> api.ListPresenceResponse:
        conditions = either(presence.c.member, presence.c.client, caller.scope(request.member))
        conditions += on_day(presence.c.trading_day, request.trading_day)
        found, token = await self._runtime.reader.records(presence, api.Presence, conditions, request)
        return api.ListPresenceResponse(presence=found, next_page_token=token)

    async def get_status(self, caller: Caller, request: api.GetMakerStatusRequest) -> api.MakerStatus:
        """From the writer's own quotes, caught up: old orders would tell a maker that it is in when it is out."""
        await self._runtime.consumers.catch_up_with("matching")
        return await self._runtime.writer.run(lambda tx: self._status(tx, caller, request.agreement_id))

    def _status(self, tx: Transaction, caller: Caller, agreement_id: int) -> api.MakerStatus:
        days, programmes, agreements = self._arrangements.current
        agreement, found = find_agreement(agreements, caller, agreement_id), []
        duties = [each for each in self._roster.state.duties if each.assignment.agreement.agreement_id == agreement_id]
        if days.opened and duties:
            programme = programmes.on(agreement.programme, days.opened)
            missed = misses_of_month(tx, agreement_id, month_of(days.opened))
            found = statuses(duties, tx.now, self._market.state.of, programme, missed)
        return api.MakerStatus(
            agreement_id=agreement_id,
            member=agreement.member,
            as_of=timestamp(tx.now),
            trading_day=days.opened.isoformat() if days.opened else None,
            obligations=map(_status_message, found),
            note=None if found else sentence(why_no_duties(agreement, days.opened)),
        )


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
