"""How a maker stands now. Nothing here is stored: the time since matching's last event is only supposed."""

from dataclasses import dataclass, replace
from datetime import date

from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex.api.marketmakers.v1.programmes_pb2 import ProgrammeObligation
from cornex_core.exact import decimal_text
from cornex_core.months import month_of
from cornex_core.side import Side
from cornex_marketmakers.domain.compensation import count_misses
from cornex_marketmakers.duty import Duty, percent_of, percent_text, seconds_text
from cornex_marketmakers.monitor import Monitor
from cornex_marketmakers.programmes import Programmes
from cornex_marketmakers.roster import Roster
from cornex_marketmakers.statements import rows_of_month
from cornex_marketmakers.store import presence
from cornex_marketmakers.trading_days import TradingDays
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp


@dataclass
class Status:
    _days: TradingDays
    _programmes: Programmes
    _roster: Roster
    _monitor: Monitor

    def of(self, tx: Transaction, agreement: api.MakerAgreement) -> api.MakerStatus:
        day, duties = (
            self._days.opened,
            [d for d in self._roster.duties if d.record.agreement_id == agreement.agreement_id],
        )
        lines = [self._line(tx, duty) for duty in duties]
        if day and duties:
            self._add_misses(tx, agreement, day, list(zip(duties, lines, strict=True)))
        return api.MakerStatus(
            agreement_id=agreement.agreement_id,
            member=agreement.member,
            as_of=timestamp(tx.now),
            trading_day=day.isoformat() if day else None,
            obligations=lines,
            note=None if lines else _why_none(agreement, str(day or date.min)),
        )

    def _line(self, tx: Transaction, duty: Duty) -> api.QuoteStatus:
        meter, price, grid = replace(duty.meter), self._monitor.price_for(duty), duty.contract.grid
        is_halted, why = self._monitor.is_halted(duty), duty.describe_quote(price)
        meter.measure(tx.now, duty.quote, price, is_halted)
        if not duty.covers(tx.now):
            state, why = (
                api.QUOTE_STATE_NOT_DUE,
                f"{'Ended' if meter.complete else 'Not begun'}. {why}",
            )
        elif is_halted:
            state, why = api.QUOTE_STATE_HALTED, f"Halted. {why}"
        else:
            state = api.QUOTE_STATE_IN if meter.counts(duty.quote, price) else api.QUOTE_STATE_OUT
        bid, ask = (duty.quote.price_at_depth(side, meter.obligation.size) for side in (Side.BUY, Side.SELL))
        edition = self._programmes.on(duty.agreement.programme, date.fromisoformat(duty.record.trading_day))
        return api.QuoteStatus(
            group=duty.record.group,
            quantum=duty.record.quantum,
            contract=duty.contract.code,
            state=state,
            why=why,
            bid=None if bid is None else grid.text(bid),
            ask=None if ask is None else grid.text(ask),
            allowed_spread=decimal_text(meter.allowed(price) * grid.tick),
            seconds_present=seconds_text(meter.present),
            percent=percent_text(percent_of(meter.present, duty.time_due(meter))),
            seconds_left=seconds_text(meter.ends_at - meter.measured_until),
            starts_at=timestamp(meter.starts_at),
            ends_at=timestamp(meter.ends_at),
            microseconds_by_minute=meter.microseconds_by_minute,
            can_reach_minimum=duty.can_reach(duty.terms.min_percent, meter),
            can_reach_full=duty.can_reach(edition.full_percent, meter),
        )

    def _add_misses(
        self, tx: Transaction, agreement: api.MakerAgreement, day: date, today: list[tuple[Duty, api.QuoteStatus]]
    ) -> None:
        """Today counts as a miss as soon as the minimum is out of reach."""
        rows = tx.rows(rows_of_month(agreement.agreement_id, month_of(day)).where(presence.c.missed))
        missed = [
            (api.Presence.FromString(row.record), ProgrammeObligation.FromString(row.terms).underlying) for row in rows
        ]
        missed += [(duty.record, duty.contract.underlying) for duty, line in today if not line.can_reach_minimum]
        allowed = self._programmes.on(agreement.programme, day).max_misses
        for duty, line in today:
            misses = count_misses(
                (of, each.quantum, each.trading_day) for each, of in missed if each.group == line.group
            )
            line.misses_left = allowed - misses[duty.contract.underlying, line.quantum]


def _why_none(agreement: api.MakerAgreement, day: str) -> str:
    if agreement.last_day and agreement.last_day < max(day, agreement.first_day):
        return f"The agreement ended on {agreement.last_day}."
    if day < agreement.first_day:
        return f"The agreement begins with the trading day {agreement.first_day}, which has not opened."
    return "None of its contracts was listed as the day opened."
