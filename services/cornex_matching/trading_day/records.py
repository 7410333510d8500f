"""The futures' day and its halts, as their rows and messages hold them."""

from datetime import date

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex_core.timetable import Period, Phase
from cornex_matching import store
from cornex_matching.domain.trading_day.futures_day import FuturesDay, SettlementPeriod
from cornex_matching.domain.trading_day.halts import Halt, OpenHalts
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.explanations import explanation_from, explanation_message
from cornex_runtime.wire import changed, moment, timestamp
from cornex_sentences import sentence

# The key of the day's one row, and of its timers.
FUTURES = "futures"


def period_key(period: SettlementPeriod) -> str:
    """As stored: "2027-03-01 intraday"."""
    return f"{period.trading_day} {period.period.value}"


def _period_of(key: str) -> SettlementPeriod:
    day, period = key.split()
    return SettlementPeriod(date.fromisoformat(day), Period(period))


def load_day(tx: Transaction) -> FuturesDay:
    if not (row := tx.row(store.phases.select())):
        return FuturesDay()
    phase = Phase(row.starts_at, row.trading_day, row.open, Period(row.period) if row.period else None)
    return FuturesDay(phase, _period_of(row.uncleared_period) if row.uncleared_period else None, row.announced_day)


def save_day(tx: Transaction, day: FuturesDay) -> None:
    if phase := day.phase:
        tx.put(
            store.phases,
            market=FUTURES,
            starts_at=phase.starts_at,
            trading_day=phase.trading_day,
            open=phase.open,
            period=phase.period.value if phase.period else None,
            uncleared_period=period_key(day.uncleared) if day.uncleared else "",
            announced_day=day.announced_day,
        )


def load_open_halts(tx: Transaction) -> OpenHalts:
    return OpenHalts(tuple(map(halt_from, tx.records(store.halts, api.Halt, store.halts.c.open))))


def save_halt(tx: Transaction, halt: Halt) -> None:
    tx.put(store.halts, halt_id=halt.halt_id, open=not halt.ended_at, record=_record(halt).SerializeToString())


def halt_from(message: api.Halt) -> Halt:
    return Halt(
        halt_id=message.halt_id,
        contract=message.contract,
        reason=explanation_from(message.explanation) if message.HasField("explanation") else message.reason,
        started_at=moment(message.started_at),
        automatic=message.automatic,
        ended_at=moment(message.ended_at) if message.HasField("ended_at") else None,
    )


def halt_message(halt: Halt) -> api.Halt:
    return with_sentence(_record(halt))


def with_sentence(record: api.Halt) -> api.Halt:
    """A stored halt as it leaves in an answer or an event."""
    if not record.HasField("explanation"):
        return record
    return changed(record, reason=sentence(explanation_from(record.explanation)))


def _record(halt: Halt) -> api.Halt:
    record = api.Halt(
        halt_id=halt.halt_id,
        contract=halt.contract or None,
        started_at=timestamp(halt.started_at),
        ended_at=timestamp(halt.ended_at) if halt.ended_at else None,
        automatic=halt.automatic,
    )
    if isinstance(halt.reason, str):
        record.reason = halt.reason
    else:
        record.explanation.CopyFrom(explanation_message(halt.reason))
    return record
