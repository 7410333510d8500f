"""The writes of MatchingService that are about lot sessions."""

from dataclasses import dataclass

from cornex.api.auctions.v1.lots_pb2 import LotDeal
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_matching.lots.adjustments import Adjustments
from cornex_matching.lots.arrivals import Arrivals
from cornex_matching.lots.bidding import Bidding
from cornex_matching.lots.calls import Calls
from cornex_matching.lots.control import Control
from cornex_matching.lots.deals import delete_deal
from cornex_matching.lots.floor import Floors
from cornex_matching.lots.hammer import Hammer
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime


@dataclass(frozen=True)
class LotRpcs:
    _runtime: Runtime
    _floors: Floors
    _arrivals: Arrivals
    _control: Control
    _bidding: Bidding
    _adjustments: Adjustments
    _hammer: Hammer
    _calls: Calls

    async def register_lot_trader(self, caller: Caller, request: api.RegisterLotTraderRequest) -> api.LotTrader:
        return await self._runtime.write(
            caller, request, api.LotTrader, lambda tx: self._arrivals.register(tx, caller, request)
        )

    async def start_lot_period(self, caller: Caller, request: api.StartLotPeriodRequest) -> api.LiveLotSession:
        return await self._runtime.write(
            caller, request, api.LiveLotSession, lambda tx: self._control.start_period(tx, request)
        )

    async def set_lot_period_length(self, caller: Caller, request: api.SetLotPeriodLengthRequest) -> api.LiveLotSession:
        return await self._runtime.write(
            caller, request, api.LiveLotSession, lambda tx: self._control.set_length(tx, request)
        )

    async def suspend_lot_session(self, caller: Caller, request: api.SuspendLotSessionRequest) -> api.LiveLotSession:
        return await self._runtime.write(
            caller, request, api.LiveLotSession, lambda tx: self._control.suspend(tx, request)
        )

    async def resume_lot_session(self, caller: Caller, request: api.ResumeLotSessionRequest) -> api.LiveLotSession:
        return await self._runtime.write(
            caller, request, api.LiveLotSession, lambda tx: self._control.resume(tx, request)
        )

    async def bid_on_lot(self, caller: Caller, request: api.BidOnLotRequest) -> api.LotBid:
        return await self._runtime.write(caller, request, api.LotBid, lambda tx: self._bidding.bid(tx, caller, request))

    async def file_counter_bid(self, caller: Caller, request: api.FileCounterBidRequest) -> api.LotBid:
        return await self._runtime.write(
            caller, request, api.LotBid, lambda tx: self._bidding.counter_bid(tx, caller, request)
        )

    async def adjust_lot(self, caller: Caller, request: api.AdjustLotRequest) -> api.LotAdjustment:
        return await self._runtime.write(
            caller, request, api.LotAdjustment, lambda tx: self._adjustments.adjust(tx, caller, request)
        )

    async def call_lot(self, caller: Caller, request: api.CallLotRequest) -> api.Lot:
        return await self._runtime.write(caller, request, api.Lot, lambda tx: self._hammer.call(tx, request))

    async def accept_lot_call(self, caller: Caller, request: api.AcceptLotCallRequest) -> api.Lot:
        return await self._runtime.write(caller, request, api.Lot, lambda tx: self._hammer.accept(tx, caller, request))

    async def enter_cards(self, caller: Caller, request: api.EnterCardsRequest) -> api.Lot:
        return await self._runtime.write(caller, request, api.Lot, lambda tx: self._hammer.enter_cards(tx, request))

    async def close_lot(self, caller: Caller, request: api.CloseLotRequest) -> api.Lot:
        return await self._runtime.write(caller, request, api.Lot, lambda tx: self._hammer.close(tx, request))

    async def move_lot_price(self, caller: Caller, request: api.MoveLotPriceRequest) -> api.Lot:
        return await self._runtime.write(caller, request, api.Lot, lambda tx: self._calls.move_price(tx, request))

    async def divide_lot(self, caller: Caller, request: api.DivideLotRequest) -> api.LotAdjustment:
        return await self._runtime.write(caller, request, api.LotAdjustment, lambda tx: self._calls.divide(tx, request))

    async def give_lot_leave(self, caller: Caller, request: api.GiveLotLeaveRequest) -> api.Lot:
        return await self._runtime.write(
            caller, request, api.Lot, lambda tx: self._calls.give_leave(tx, caller, request)
        )

    async def delete_lot_deal(self, caller: Caller, request: api.DeleteLotDealRequest) -> LotDeal:
        return await self._runtime.write(caller, request, LotDeal, lambda tx: delete_deal(tx, self._floors, request))

    async def end_lot_session(self, caller: Caller, request: api.EndLotSessionRequest) -> api.LiveLotSession:
        return await self._runtime.write(
            caller, request, api.LiveLotSession, lambda tx: self._control.end(tx, request), reach=["auctions"]
        )
