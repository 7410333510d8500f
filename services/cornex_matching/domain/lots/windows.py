"""A bid leads its lot for the length of a window. The bid that leads when one ends becomes the deal (BUCE 3.7.9)."""

from dataclasses import replace
from datetime import datetime, timedelta

from cornex_matching.domain.lots.bidders import NO_LONGER_ALLOWED, may_still_deal
from cornex_matching.domain.lots.board import Board
from cornex_matching.domain.lots.context import LotContext
from cornex_matching.domain.lots.deals import make_deal
from cornex_matching.domain.lots.events import WindowRuns, WindowStopped
from cornex_matching.domain.lots.records import Lot, LotStatus, SessionStatus


def start_window(board: Board, context: LotContext, lot: Lot) -> None:
    _run_until(board, lot, context.actual_time + board.session.bid_window)


def close_window(board: Board, context: LotContext, number: int) -> None:
    """If nobody could outbid the leader at the last moment, its window starts afresh."""
    lot = board.lots[number]
    (bid,) = board.bids(lot)
    if lot.window_ends_at and context.was_down_at(lot.window_ends_at):
        start_window(board, context, lot)
    elif may_still_deal(board, context, lot, bid):
        make_deal(board, context, lot, bid)
    else:
        board.clear_lot(lot, LotStatus.OPEN, NO_LONGER_ALLOWED)


def restart_after_outage(board: Board, context: LotContext) -> None:
    """Nobody could outbid a leader while the trading system was down."""
    if board.session.status is SessionStatus.RUNNING:
        for lot in board.lots_that_are(LotStatus.BIDDING):
            start_window(board, context, lot)


def stop_windows(board: Board) -> None:
    for lot in board.lots_that_are(LotStatus.BIDDING):
        board.record(WindowStopped(lot.number))


def resume_windows(board: Board, pause: timedelta) -> None:
    """Each has as long to run as when it was stopped."""
    for lot, ends_at in window_ends(board):
        _run_until(board, lot, ends_at + pause)


def window_ends(board: Board) -> list[tuple[Lot, datetime]]:
    """Each lot that has a leader, with the end of its window."""
    return [(lot, lot.window_ends_at) for lot in board.lots_that_are(LotStatus.BIDDING) if lot.window_ends_at]


def _run_until(board: Board, lot: Lot, ends_at: datetime) -> None:
    board.put_lot(replace(lot, status=LotStatus.BIDDING, window_ends_at=ends_at))
    board.record(WindowRuns(lot.number, ends_at))
