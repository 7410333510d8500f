"""What clearing does on each event of the other services, and of its own other shards."""

from collections.abc import Sequence
from datetime import datetime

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
    GoodsCreated,
    MemberChanged,
    MonthEnded,
    RiskParametersChanged,
    VatRateSet,
)
from cornex.api.settlement.v1.events_pb2 import CommodityPriceSet, LateRateApplied, PriceSet, PricesFixed
from cornex_clearing.wiring.defaults import DefaultHandling
from cornex_clearing.wiring.dues import Dues
from cornex_clearing.wiring.registers import Registers
from cornex_clearing.wiring.risk import Risk
from cornex_clearing.wiring.settlement_day import Day
from cornex_clearing.wiring.upkeep import Upkeep
from cornex_reference.kept_halts import KeptHalts
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.events.markers import Markers
from cornex_runtime.service import Service


def follow_trading(
    service: Service, risk: Risk, dues: Dues, day: Day, handling: DefaultHandling, halts: KeptHalts
) -> None:
    open_orders, call_review, closings = risk.open_orders, handling.call_review, handling.closings
    calls, defaults = day.margin_calls.open, handling.defaults.kept

    def order_changed(tx: Transaction, event: OrderChanged, _: datetime) -> None:
        """It runs for every order and every move, and on most days nobody is under a call or in default."""
        open_orders.order_changed(tx, event)
        if calls.state.on_limits:
            call_review.account_changed(tx, event.order.account)
        if defaults.state.active:
            closings.order_changed(tx, event.order)

    def review_calls(tx: Transaction, *_: object) -> None:
        if calls.state.by_number:
            call_review.run(tx, call_review.due.just_changed(tx))

    service.on(OrderChanged, order_changed)
    service.on(TradeMade, dues.trades.trade_made)
    service.on(TradeMade, closings.trade_made)
    service.on(ChecksClosed, risk.pre_trade.checks_closed)
    service.on(ChecksClosed, review_calls)
    service.on(HaltChanged, halts.halt_changed)
    service.on(HaltChanged, lambda tx, *_: closings.halt_changed(tx))
    service.on(ClosingTried, closings.closing_tried)


def follow_charges(service: Service, dues: Dues, day: Day, upkeep: Upkeep) -> None:
    charges, margin_calls = dues.charges, day.margin_calls

    def charge_raised(tx: Transaction, event: ChargeRaised, _: datetime) -> None:
        charge = event.charge
        charges.post(tx, charge, kind := charge.kind)
        if kind == CHARGE_KIND_MAKER_COMPENSATION:
            upkeep.review(tx)
        elif margin_calls.open.state.on_limits:
            upkeep.review_call(tx, charge.account)

    service.on(ChargeRaised, charge_raised)


def follow_prices(
    service: Service, registers: Registers, handling: DefaultHandling, markers: Markers, upkeep: Upkeep
) -> None:
    def clear_futures(tx: Transaction, event: PricesFixed, _: datetime) -> None:
        """The period's trades led to its prices, so they are all in, and the books stay closed until this is done."""
        registers.positions.apply(tx, event.prices)
        prices = [ClearedPrice(contract=each.contract, price=each.price) for each in event.prices]
        markers.emit(tx, ClearingCompleted(trading_day=event.trading_day, period=event.period, prices=prices))

    def apply_price(tx: Transaction, event: PriceSet, _: datetime) -> None:
        registers.positions.apply(tx, [event.price])
        markers.emit(tx, PriceApplied(price=ClearedPrice(contract=event.price.contract, price=event.price.price)))

    service.on(PricesFixed, clear_futures)
    service.on(PriceSet, apply_price)
    service.on(CommodityPriceSet, handling.base_prices.before_price_set)
    service.on(CommodityPriceSet, registers.prices.price_set)
    service.on(LateRateApplied, registers.late_rates.rate_applied)
    service.on(LateRateApplied, lambda tx, *_: upkeep.review(tx))


def follow_registry(service: Service, registers: Registers, markers: Markers) -> None:
    positions = registers.positions
    service.on(MemberChanged, registers.members.member_changed)
    service.on(GoodsCreated, lambda _, event, __: registers.market.add_goods(event.goods.code))
    service.on(CurrencyRateSet, registers.late_rates.rate_entered)
    service.on(RiskParametersChanged, lambda _, event, __: positions.risk_parameters_changed(event.contract.code))
    service.on(MonthEnded, lambda tx, event, _: markers.emit(tx, ClearingMonthEnded(month=event.month)))


def revalue_on_changes(service: Service, risk: Risk, upkeep: Upkeep) -> None:
    """Call it after all else that handles these events, so that it finds the new prices and terms in place."""

    def revalue_futures(tx: Transaction, contracts: Sequence[str]) -> None:
        risk.pre_trade.reprice_futures(contracts)
        upkeep.review_holders(tx)

    def revalue_commodity(tx: Transaction, commodity: str) -> None:
        risk.pre_trade.reprice_commodity(commodity)
        upkeep.review_all(tx)

    def revalue_currency(tx: Transaction, event: CurrencyChanged, _: datetime) -> None:
        risk.market.refresh_currency(event.currency.code)
        upkeep.review_all(tx)

    def revalue_all(tx: Transaction, *_: object) -> None:
        risk.pre_trade.reprice()
        upkeep.review_all(tx)

    service.on(PricesFixed, lambda tx, event, _: revalue_futures(tx, [each.contract for each in event.prices]))
    service.on(PriceSet, lambda tx, event, _: revalue_futures(tx, [event.price.contract]))
    service.on(RiskParametersChanged, lambda tx, event, _: revalue_futures(tx, [event.contract.code]))
    service.on(CommodityPriceSet, lambda tx, event, _: revalue_commodity(tx, event.price.commodity))
    service.on(ClearingTermsChanged, lambda tx, event, _: revalue_commodity(tx, event.terms.commodity))
    service.on(CurrencyChanged, revalue_currency)
    service.on(VatRateSet, revalue_all)
    service.on(CalendarChanged, revalue_all)


def follow_other_shards(
    service: Service, shard: int, dues: Dues, day: Day, handling: DefaultHandling, upkeep: Upkeep
) -> None:
    """Shard 0 has the funds, and extends the deadlines."""
    if shard:
        service.on(DeadlineExtended, day.timetable.deadline_extended)
        service.on(LossShared, handling.waterfall.loss_shared)
        service.on(LossShared, lambda tx, *_: upkeep.review(tx))
    else:
        service.on(LossReferred, handling.waterfall.loss_referred)
        service.on(LossRepaid, dues.recourse.loss_repaid)
        service.on(LossRepaid, lambda tx, *_: upkeep.review(tx))
