"""The periods of an electronic session, which the Makler starts one after another (BUCE 3.7.2, 3.7.18)."""

import math
from dataclasses import replace
from datetime import timedelta

from cornex_core.exact import check_count
from cornex_core.explanation import Explanation, Term
from cornex_core.refusal import against_rules, invalid
from cornex_matching.domain.lots.board import Board
from cornex_matching.domain.lots.context import LotContext
from cornex_matching.domain.lots.control import open_if_waiting, trading_lasts_until
from cornex_matching.domain.lots.records import Form, LotStatus, Period, PeriodKind

MAX_PERIOD_SECONDS = 7 * 24 * 3600
_NEXT = {
    None: PeriodKind.PRE_AUCTION,
    PeriodKind.PRE_AUCTION: PeriodKind.AUCTION,
    PeriodKind.AUCTION: PeriodKind.ADJUSTMENT,
    PeriodKind.ADJUSTMENT: PeriodKind.FINAL,
    PeriodKind.FINAL: PeriodKind.AUCTION,
}


def start_period(
    board: Board, context: LotContext, kind: PeriodKind | None, seconds: int, prices_fixed: bool = False
) -> None:
    """The first period opens the session, and an auction period after the final one begins another round."""
    board.check_may_trade(Form.ELECTRONIC)
    length = _checked_length(seconds)
    last = board.session.period.kind if board.session.period else None
    if kind is not (due := _NEXT[last]):
        raise against_rules("OUT_OF_ORDER.next_period", "BUCE 3.7.2", period=Term(due.value))
    if prices_fixed and due is not PeriodKind.PRE_AUCTION:
        raise invalid("BAD_PERIOD.prices_fixed", "BUCE 3.7.4")
    if last and (until := trading_lasts_until(board, context.now)):
        raise against_rules(
            "PERIOD_RUNNING.next_period", "BUCE 3.7.9", period=Term(last.value), until=context.schedule.local(until)
        )

    open_if_waiting(board, context)
    if last is PeriodKind.ADJUSTMENT:
        _lapse_counter_bids(board)
    period = Period(due, seconds, context.now + length, prices_fixed)
    board.put_session(replace(board.session, period=period, round=board.session.round + (last is PeriodKind.FINAL)))


def set_period_length(board: Board, context: LotContext, seconds: int) -> None:
    """Time that has been used stays in the period. One that is over can be given more, until the next starts."""
    board.check_form(Form.ELECTRONIC)
    board.check_not_ending()
    session = board.session
    if not (period := session.period):
        raise against_rules("NOT_OPEN.no_period", session=session.session_id)
    starts_at = period.ends_at - timedelta(seconds=period.seconds)
    used_until = min(session.suspended_at or context.now, period.ends_at)
    ends_at = max(starts_at + _checked_length(seconds), used_until)
    period = replace(period, seconds=math.ceil((ends_at - starts_at).total_seconds()), ends_at=ends_at)
    board.put_session(replace(session, period=period))


def _checked_length(seconds: int) -> timedelta:
    return timedelta(seconds=check_count(seconds, "period's length in seconds", 1, MAX_PERIOD_SECONDS))


def _lapse_counter_bids(board: Board) -> None:
    for lot in board.in_parts(each for each in board.lots_that_are(LotStatus.OPEN) if each.counter_bids):
        board.clear_lot(lot, LotStatus.OPEN, Explanation("lot_bid.not_adopted"))
