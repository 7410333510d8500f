from datetime import datetime
from functools import partial

from google.protobuf.message import Message

from cornex.api.clearing.v1.events_pb2 import (
    ClearedPrice,
    ClearingCompleted,
    ClearingMonthEnded,
    DeadlineExtended,
    LossReferred,
    LossRepaid,
    LossShared,
    PriceApplied,
)
from cornex.api.fees.v1.events_pb2 import ChargeRaised
from cornex.api.fees.v1.fees_pb2 import CHARGE_KIND_MAKER_COMPENSATION
from cornex.api.matching.v1.events_pb2 import ChecksClosed, ClosingTried, HaltChanged, OrderChanged, TradeMade
from cornex.api.registry.v1.events_pb2 import (
    CalendarChanged,
    ClearingTermsChanged,
    CurrencyChanged,
    CurrencyRateSet,
    MemberChanged,
    MonthEnded,
    RiskParametersChanged,
    VatRateSet,
)
from cornex.api.settlement.v1.events_pb2 import CommodityPriceSet, LateRateApplied, PriceSet, PricesFixed
from cornex_clearing.defaults.closings import CLOSING_TIMER
from cornex_clearing.house import ClearingHouse
from cornex_clearing.routing import ClearingRouter
from cornex_clearing.settlement_day.steps import DaySteps
from cornex_clearing.settlement_day.timetable import DAY_TIMER
from cornex_reference.wiring import wire_directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.events.markers import Markers
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    house = ClearingHouse(service, wire_directory(runtime, service), runtime.settings.venue, runtime.shard)
    markers = Markers(runtime.name, runtime.settings.shards, service)

    def revalue(tx: Transaction, _: Message, __: datetime) -> None:
        house.pre_trade.reprice()
        house.review(tx)

    def order_changed(tx: Transaction, event: OrderChanged, _: datetime) -> None:
        order = event.order
        house.pre_trade.order_changed(tx, order)
        house.margin_calls.account_changed(tx, order.account)
        house.closings.order_changed(tx, order)

    def charge_raised(tx: Transaction, event: ChargeRaised, at: datetime) -> None:
        house.charges.charge_raised(tx, event, at)
        if event.charge.kind == CHARGE_KIND_MAKER_COMPENSATION:
            house.review(tx)
        else:
            house.margin_calls.account_changed(tx, event.charge.account)

    def clear_futures(tx: Transaction, event: PricesFixed, _: datetime) -> None:
        """The period's trades led to its prices, so they are all in, and the books stay closed until this is done."""
        house.positions.apply(tx, event.prices)
        prices = [ClearedPrice(contract=each.contract, price=each.price) for each in event.prices]
        markers.emit(tx, ClearingCompleted(trading_day=event.trading_day, period=event.period, prices=prices))

    def apply_price(tx: Transaction, event: PriceSet, _: datetime) -> None:
        house.positions.apply(tx, [event.price])
        markers.emit(tx, PriceApplied(price=ClearedPrice(contract=event.price.contract, price=event.price.price)))

    service.on_order_path = True
    service.starters += [house.timetable.start, house.follow_calendar, house.defaults.review]
    steps = DaySteps(house)
    service.timers[DAY_TIMER] = partial(house.timetable.run_step, steps.all)
    service.timers[CLOSING_TIMER] = house.closings.try_now
    service.on(TradeMade, house.trades.trade_made)
    service.on(OrderChanged, order_changed)
    service.on(ChecksClosed, house.pre_trade.checks_closed)
    service.on(ChecksClosed, lambda tx, *_: house.margin_calls.review(tx))
    service.on(HaltChanged, house.halts.halt_changed)
    service.on(HaltChanged, lambda tx, *_: house.closings.review(tx))
    service.on(ClosingTried, house.closings.closing_tried)
    service.on(MemberChanged, house.members.member_changed)
    service.on(CurrencyRateSet, house.late_rates.rate_entered)
    service.on(ChargeRaised, charge_raised)
    service.on(LateRateApplied, house.late_rates.rate_applied)
    service.on(LateRateApplied, lambda tx, *_: house.review(tx))
    service.on(PricesFixed, clear_futures)
    service.on(PriceSet, apply_price)
    service.on(MonthEnded, lambda tx, event, _: markers.emit(tx, ClearingMonthEnded(month=event.month)))
    service.on(CommodityPriceSet, house.base_prices.before_price_set)
    service.on(CommodityPriceSet, house.prices.price_set)
    service.on(CalendarChanged, lambda tx, *_: house.timetable.calendar_changed(tx))
    service.on(CalendarChanged, steps.calendar_changed)
    service.on(CalendarChanged, lambda tx, *_: house.follow_calendar(tx))
    service.on(RiskParametersChanged, lambda _, event, __: house.positions.risk_parameters_changed(event.contract.code))
    prices = PricesFixed, PriceSet, CommodityPriceSet
    for change in (*prices, RiskParametersChanged, ClearingTermsChanged, CurrencyChanged, VatRateSet, CalendarChanged):
        service.on(change, revalue)
    house.register_risk(runtime)
    house.register_money(runtime)
    house.register_defaults(runtime)
    if runtime.shard_count > 1:
        _wire_shards(runtime, service, house)


def _wire_shards(runtime: Runtime, service: Service, house: ClearingHouse) -> None:
    service.router = ClearingRouter(runtime, house.directory)
    if runtime.shard:
        service.on(DeadlineExtended, house.timetable.deadline_extended)
        service.on(LossShared, house.waterfall.loss_shared)
        service.on(LossShared, lambda tx, *_: house.review(tx))
    else:
        service.on(LossReferred, house.waterfall.loss_referred)
        service.on(LossRepaid, house.recourse.loss_repaid)
        service.on(LossRepaid, lambda tx, *_: house.review(tx))
