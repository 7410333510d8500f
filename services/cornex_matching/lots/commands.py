"""The writes of MatchingService that are about lot sessions. Each reads its request, applies a rule, and answers."""

from collections.abc import Iterator
from contextlib import contextmanager

from cornex.api.auctions.v1.lots_pb2 import LotDeal
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_core.exact import parse_decimal
from cornex_core.lot_numbers import as_written
from cornex_core.refusal import unknown
from cornex_matching.domain import daily_quotas
from cornex_matching.domain.lots import (
    acceptances,
    adjustments,
    bidding,
    calls,
    control,
    deals,
    leave,
    periods,
    registration,
)
from cornex_matching.domain.lots.context import Actor
from cornex_matching.domain.lots.records import Lot
from cornex_matching.lots import messages
from cornex_matching.lots.live_boards import BoardChange, LiveBoards
from cornex_matching.lots.requests import actor_of, leave_changes_of, move_of, term_changes_of
from cornex_matching.lots.views import lot_view
from cornex_matching.store import lot_deals
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.daily_counts import DailyCounts
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Service


class LotCommands:
    def __init__(self, boards: LiveBoards, counts: Kept[DailyCounts]) -> None:
        self._boards = boards
        self._counts = counts

    def register(self, service: Service) -> None:
        service.write(api.RegisterLotTraderRequest, self.register_lot_trader)
        service.write(api.StartLotPeriodRequest, self.start_lot_period)
        service.write(api.SetLotPeriodLengthRequest, self.set_lot_period_length)
        service.write(api.SuspendLotSessionRequest, self.suspend_lot_session)
        service.write(api.ResumeLotSessionRequest, self.resume_lot_session)
        service.write(api.EndLotSessionRequest, self.end_lot_session, reach=["auctions"])
        service.write(api.DeleteLotDealRequest, self.delete_lot_deal)
        service.write(api.BidOnLotRequest, self.bid_on_lot)
        service.write(api.FileCounterBidRequest, self.file_counter_bid)
        service.write(api.AdjustLotRequest, self.adjust_lot)
        service.write(api.CallLotRequest, self.call_lot)
        service.write(api.MoveLotPriceRequest, self.move_lot_price)
        service.write(api.DivideLotRequest, self.divide_lot)
        service.write(api.GiveLotLeaveRequest, self.give_lot_leave)
        service.write(api.AcceptLotCallRequest, self.accept_lot_call)
        service.write(api.EnterCardsRequest, self.enter_cards)
        service.write(api.CloseLotRequest, self.close_lot)

    def register_lot_trader(self, tx: Transaction, command: Command[api.RegisterLotTraderRequest]) -> api.LotTrader:
        request, actor = command.request, actor_of(command.actor)
        with self._boards.changing(tx, request.session_id) as change:
            trader = registration.register_trader(change.board, change.context, actor, request.login)
        return messages.trader_record(request.session_id, trader)

    def start_lot_period(self, tx: Transaction, command: Command[api.StartLotPeriodRequest]) -> api.LiveLotSession:
        request = command.request
        with self._boards.changing(tx, request.session_id) as change:
            kind = messages.PERIODS.get(request.period)
            periods.start_period(change.board, change.context, kind, request.seconds, request.prices_fixed)
        return _session(change)

    def set_lot_period_length(
        self, tx: Transaction, command: Command[api.SetLotPeriodLengthRequest]
    ) -> api.LiveLotSession:
        with self._boards.changing(tx, command.request.session_id) as change:
            periods.set_period_length(change.board, change.context, command.request.seconds)
        return _session(change)

    def suspend_lot_session(
        self, tx: Transaction, command: Command[api.SuspendLotSessionRequest]
    ) -> api.LiveLotSession:
        with self._boards.changing(tx, command.request.session_id) as change:
            control.suspend(change.board, change.context, command.request.reason)
        return _session(change)

    def resume_lot_session(self, tx: Transaction, command: Command[api.ResumeLotSessionRequest]) -> api.LiveLotSession:
        with self._boards.changing(tx, command.request.session_id) as change:
            control.resume(change.board, change.context)
        return _session(change)

    def end_lot_session(self, tx: Transaction, command: Command[api.EndLotSessionRequest]) -> api.LiveLotSession:
        with self._boards.changing(tx, command.request.session_id) as change:
            control.end(change.board, change.context, command.request.reason)
        return _session(change)

    def delete_lot_deal(self, tx: Transaction, command: Command[api.DeleteLotDealRequest]) -> LotDeal:
        request = command.request
        if not (record := tx.record(lot_deals, LotDeal, request.deal_id)):
            raise unknown("deal", request.deal_id)
        with self._boards.changing(tx, record.session_id) as change:
            deal = deals.delete_deal(change.board, change.context, messages.deal_from(record), request.reason)
        return messages.deal_record(deal)

    def bid_on_lot(self, tx: Transaction, command: Command[api.BidOnLotRequest]) -> api.LotBid:
        request = command.request
        with self._boards.changing(tx, request.session_id) as change:
            price = parse_decimal(request.price, "price") if request.HasField("price") else None
            bid = bidding.bid_on_lot(change.board, change.context, command.actor.login, request.lot, price)
        return messages.bid_message(change.board.session, bid)

    def file_counter_bid(self, tx: Transaction, command: Command[api.FileCounterBidRequest]) -> api.LotBid:
        request, login = command.request, command.actor.login
        with self._boards.changing(tx, request.session_id) as change:
            bid = bidding.file_counter_bid(change.board, change.context, login, request.lot, term_changes_of(request))
        return messages.bid_message(change.board.session, bid)

    def adjust_lot(self, tx: Transaction, command: Command[api.AdjustLotRequest]) -> api.LotAdjustment:
        request, actor = command.request, actor_of(command.actor)
        adopted = request.counter_bid_id if request.HasField("counter_bid_id") else None
        with self._boards.changing(tx, request.session_id) as change, self._counted(change, actor):
            asked = term_changes_of(request)
            lot, rest = adjustments.adjust_lot(change.board, change.context, actor, request.lot, asked, adopted)
        return _adjustment(change, lot, rest)

    def call_lot(self, tx: Transaction, command: Command[api.CallLotRequest]) -> api.Lot:
        request = command.request
        with self._boards.changing(tx, request.session_id) as change:
            lot = calls.call_lot(change.board, change.context, request.lot if request.HasField("lot") else None)
        return change.stored_lots[lot.number]

    def move_lot_price(self, tx: Transaction, command: Command[api.MoveLotPriceRequest]) -> api.Lot:
        request = command.request
        with self._boards.changing(tx, request.session_id) as change:
            calls.move_price(change.board, change.context, request.lot, move_of(request))
        return change.stored_lots[request.lot]

    def divide_lot(self, tx: Transaction, command: Command[api.DivideLotRequest]) -> api.LotAdjustment:
        request = command.request
        with self._boards.changing(tx, request.session_id) as change:
            quantity = as_written(request.quantity, "quantity")
            lot, rest = calls.divide_lot(change.board, change.context, request.lot, quantity)
        return _adjustment(change, lot, rest)

    def give_lot_leave(self, tx: Transaction, command: Command[api.GiveLotLeaveRequest]) -> api.Lot:
        request, actor = command.request, actor_of(command.actor)
        with self._boards.changing(tx, request.session_id) as change:
            asked, lot = leave_changes_of(request), change.board.lots.get(request.lot)
            with self._counted(change, actor, is_free=bool(lot and asked.only_takes_back(lot.terms.leave))):
                leave.give_leave(change.board, change.context, actor, request.lot, asked)
        return lot_view(command.actor, change.stored_lots[request.lot])

    def accept_lot_call(self, tx: Transaction, command: Command[api.AcceptLotCallRequest]) -> api.Lot:
        request = command.request
        with self._boards.changing(tx, request.session_id) as change:
            acceptances.accept_call(change.board, change.context, command.actor.login, request.lot, request.call)
        return lot_view(command.actor, change.stored_lots[request.lot])

    def enter_cards(self, tx: Transaction, command: Command[api.EnterCardsRequest]) -> api.Lot:
        request = command.request
        with self._boards.changing(tx, request.session_id) as change:
            acceptances.enter_cards(change.board, change.context, request.lot, request.call, request.cards)
        return change.stored_lots[request.lot]

    def close_lot(self, tx: Transaction, command: Command[api.CloseLotRequest]) -> api.Lot:
        request = command.request
        card = request.card if request.HasField("card") else None
        with self._boards.changing(tx, request.session_id) as change:
            acceptances.close_lot(change.board, change.context, request.lot, card)
        return change.stored_lots[request.lot]

    @contextmanager
    def _counted(self, change: BoardChange, actor: Actor, is_free: bool = False) -> Iterator[None]:
        """Around an owner's change to its lot, which counts against the member's quota if it is made."""
        if is_free or actor.is_staff:
            yield
            return
        counts, quota, today = self._counts.state, daily_quotas.LOT_CHANGES, change.context.market.today
        quota.check(actor.member, counts.today(quota.name, actor.member, today))
        yield
        counts.add(quota.name, actor.member, today)


def _session(change: BoardChange) -> api.LiveLotSession:
    return messages.worded_session(messages.session_record(change.board.session))


def _adjustment(change: BoardChange, lot: Lot, rest: Lot | None) -> api.LotAdjustment:
    stored = change.stored_lots
    return api.LotAdjustment(lot=stored[lot.number], rest=stored[rest.number] if rest else None)
