"""One contract that one group of accounts must quote in one quantum of a day: a row of the presence table."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction

from cornex.api.marketmakers.v1.marketmakers_pb2 import MakerAgreement, Presence
from cornex.api.marketmakers.v1.programmes_pb2 import ProgrammeObligation
from cornex_core.exact import decimal_text, scaled_text
from cornex_core.futures import FuturesContract
from cornex_core.side import Side
from cornex_marketmakers import store
from cornex_marketmakers.domain.presence import Meter, Quote
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import MICROSECOND

_MICROSECONDS = 10**6


def seconds_text(span: timedelta) -> str:
    return decimal_text(Fraction(span // MICROSECOND, _MICROSECONDS))


def read_seconds(text: str) -> timedelta:
    return int(Fraction(text) * _MICROSECONDS) * MICROSECOND


def percent_of(part: timedelta, whole: timedelta) -> Fraction:
    return Fraction(part // MICROSECOND * 100, whole // MICROSECOND) if whole else Fraction(0)


def percent_text(percent: Fraction) -> str:
    """Rounded down, so that a miss never reads as the minimum."""
    return scaled_text(int(percent * 100), 2)


@dataclass(eq=False)
class Duty:
    presence_id: int
    record: Presence
    agreement: MakerAgreement
    terms: ProgrammeObligation
    contract: FuturesContract
    starts_at: datetime
    meter: Meter
    quote: Quote
    is_out: bool = False

    def covers(self, moment: datetime) -> bool:
        return self.starts_at <= moment < self.meter.ends_at

    def time_due(self, meter: Meter) -> timedelta:
        return meter.ends_at - self.starts_at - meter.halted

    def can_reach(self, percent: str, meter: Meter) -> bool:
        """By quoting for all that remains. Nothing is asked of a quantum that is halted throughout."""
        best, due = meter.present + (meter.ends_at - meter.measured_until), self.time_due(meter)
        return not due or percent_of(best, due) >= Fraction(percent)

    def describe_quote(self, intraday_price: int) -> str:
        size, grid = self.meter.obligation.size, self.contract.grid
        if (spread := self.quote.spread(size)) is None:
            bought, sold = self.quote.quantity(Side.BUY), self.quote.quantity(Side.SELL)
            return f"It has {bought:,} contracts to buy and {sold:,} to sell; each side needs {size:,}."
        relation = "within" if self.meter.counts(self.quote, intraday_price) else "over"
        allowed = decimal_text(self.meter.allowed(intraday_price) * grid.tick)
        return f"At {size:,} a side its spread is {grid.text(spread)}, {relation} the allowed {allowed}."

    def note_measurement(self, intraday_price: int) -> None:
        record, meter = self.record, self.meter
        if meter.allowed_spread is not None and not record.allowed_spread:
            record.allowed_spread = decimal_text(meter.allowed_spread * self.contract.grid.tick)
            record.settlement_price = self.contract.grid.text(intraday_price)
        record.seconds_present, record.halted_seconds = seconds_text(meter.present), seconds_text(meter.halted)
        record.percent = percent_text(percent_of(meter.present, self.time_due(meter)))
        record.microseconds_by_minute[:] = meter.microseconds_by_minute
        record.measured_until.FromDatetime(meter.measured_until)
        record.complete = meter.complete

    def save(self, tx: Transaction) -> None:
        record = self.record
        tx.put(
            store.presence,
            presence_id=self.presence_id,
            member=record.member,
            trading_day=date.fromisoformat(record.trading_day),
            complete=record.complete,
            record=record.SerializeToString(),
            agreement_id=record.agreement_id,
            client=self.agreement.client,
            terms=self.terms.SerializeToString(),
            is_out=self.is_out,
            missed=record.complete and not self.can_reach(self.terms.min_percent, self.meter),
        )
