from cornex.api.clearing.v1 import events_pb2 as clearing
from cornex.api.matching.v1.events_pb2 import (
    HaltChanged,
    OrderChanged,
    PeriodEnded,
    PhaseChanged,
    TradeMade,
    TradingMonthEnded,
)
from cornex.api.registry.v1.events_pb2 import CalendarChanged, MemberChanged, MonthEnded, RiskParametersChanged
from cornex.api.settlement.v1.events_pb2 import CommodityPriceSet
from cornex_matching import store
from cornex_matching.accounts import Accounts
from cornex_matching.balancing_trades import BalancingTrades
from cornex_matching.book_views import BookViews
from cornex_matching.books import Books
from cornex_matching.closing_orders import ClosingOrders
from cornex_matching.commodity_session import LAPSE_TIMER, CommoditySession
from cornex_matching.halts import Halts
from cornex_matching.lots.wiring import wire_lot_sessions
from cornex_matching.mini_sessions.wiring import wire_mini_sessions
from cornex_matching.order_desk import OrderDesk
from cornex_matching.order_gate import OrderGate
from cornex_matching.routing import MatchingRouter
from cornex_matching.rpc import MatchingRpcs
from cornex_matching.streams import relay_execution
from cornex_matching.trade_register import made_on_another_shard
from cornex_matching.trading_day import BACK_UP_TIMER, OPENING_TIMER, PHASE_TIMER, PULSE_TIMER, TradingDay
from cornex_reference.kept_prices import CommodityPrices
from cornex_runtime.events.markers import Markers
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    directory = runtime.directory
    accounts = Accounts()
    prices = CommodityPrices(store.commodity_prices, directory)
    session = CommoditySession(directory, prices, runtime.settings.venue.clearing)
    markers = Markers(runtime.name, runtime.settings.shards, service)
    books = Books(directory, accounts, session, runtime.shard)
    halts = Halts(directory, markers, runtime.shard)
    day = TradingDay(directory, books, halts, markers, runtime.settings.clock == "real")
    desk = OrderDesk(directory, accounts, books, day, session, runtime.settings.limits.open_orders_per_account)
    gate = OrderGate(runtime, desk, books)
    closing_orders = ClosingOrders(directory, accounts, books, desk, day, session, markers)

    service.on_order_path = True
    service.loaders += [accounts.load, prices.load, books.load, halts.load, day.load]
    service.starters += [day.tell_day, day.watch_for_outages]
    service.tasks.append(gate.serve)
    service.queues["orders"] = gate.waiting
    service.timers[PHASE_TIMER] = day.enter_phase
    service.timers[PULSE_TIMER] = day.pulse
    service.timers[BACK_UP_TIMER] = day.back_up
    service.timers[OPENING_TIMER] = day.opening_is_late
    service.timers[LAPSE_TIMER] = books.end_commodity_day
    service.on(CalendarChanged, day.calendar_changed)
    service.on(PhaseChanged, day.phase_announced)
    service.on(MonthEnded, lambda tx, event, _: markers.emit(tx, TradingMonthEnded(month=event.month)))
    service.on(RiskParametersChanged, lambda *_: day.forget_price_limits())
    service.on(MemberChanged, books.member_changed)
    service.on(CommodityPriceSet, prices.price_set)
    service.on(clearing.AccountOpened, accounts.account_opened)
    service.on(clearing.TradeAccountChanged, accounts.trade_account_changed)
    service.on(clearing.ClientPorted, accounts.client_ported)
    service.on(clearing.ClearingCompleted, day.clearing_completed)
    service.on(clearing.PriceApplied, day.price_applied)
    service.on(clearing.OrdersStopped, books.orders_stopped)
    service.on(clearing.ClosingOrdered, closing_orders.closing_ordered)
    service.rpcs.append(MatchingRpcs(runtime, gate, desk, halts, BookViews(directory, books, day, session)))
    if runtime.shard_count > 1:
        service.router = MatchingRouter(runtime)
    if runtime.shard:
        markers.on_proposal(PeriodEnded, day.own_tops)
        markers.on_proposal(HaltChanged, halts.copy)
        service.on(HaltChanged, lambda tx, event, _: halts.copy(tx, event))
    else:
        service.on(TradeMade, made_on_another_shard)
        service.on(clearing.BalancingTradeMade, BalancingTrades(directory, accounts).trade_made)
        service.on(OrderChanged, relay_execution)
        wire_mini_sessions(runtime, service)
        wire_lot_sessions(runtime, service)
