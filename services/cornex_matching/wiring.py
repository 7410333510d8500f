"""Which parts matching has, and what each is given."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from cornex.api.clearing.v1 import events_pb2 as clearing
from cornex.api.matching.v1 import events_pb2 as events
from cornex.api.matching.v1 import matching_pb2 as api
from cornex.api.matching.v1 import order_book_pb2 as book_api
from cornex.api.registry.v1 import events_pb2 as registry
from cornex.api.settlement.v1.events_pb2 import CommodityPriceSet
from cornex_matching.books.accounts import AccountChanges, load_accounts
from cornex_matching.books.closing_orders import ClosingOrders
from cornex_matching.books.forced_cancels import ForcedCancels
from cornex_matching.books.live_books import LiveBooks, load_books
from cornex_matching.books.recorder import LAPSE_TIMER
from cornex_matching.domain.books.accounts import AccountRegister
from cornex_matching.domain.books.markets import Markets
from cornex_matching.lots.wiring import wire_lot_sessions
from cornex_matching.market_data.execution_events import relay_execution
from cornex_matching.market_data.executions import ExecutionRpcs
from cornex_matching.market_data.market_updates import MarketUpdates
from cornex_matching.market_data.read_model import CommittedBooks
from cornex_matching.market_data.rpc import MarketDataRpcs
from cornex_matching.mini_sessions.wiring import wire_mini_sessions
from cornex_matching.order_entry.wiring import wire_order_entry
from cornex_matching.routing import MatchingRouter
from cornex_matching.trades.balancing import BalancingTrades
from cornex_matching.trades.register import made_on_another_shard
from cornex_matching.trades.rpc import TradeRpcs
from cornex_matching.trades.tapes import Tapes
from cornex_matching.trading_day.busy_time import BusyTime
from cornex_matching.trading_day.commodity_close import close_commodity_books
from cornex_matching.trading_day.conditions import TradingConditions
from cornex_matching.trading_day.futures_timetable import PHASE_TIMER, FuturesTimetable
from cornex_matching.trading_day.halts import Halts
from cornex_matching.trading_day.interruptions import LATE_OPENING_TIMER, PULSE_TIMER, RESUME_TIMER, Interruptions
from cornex_matching.trading_day.rpc import HaltRpcs
from cornex_reference.directory import Directory
from cornex_reference.wiring import wire_directory
from cornex_runtime.commit.daily_counts import DailyCounts
from cornex_runtime.commit.memory import Kept
from cornex_runtime.events.markers import Markers
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service

# The registry's events that change what `Markets` copies from the directory.
_CHANGES_OF_TERMS = (
    registry.CalendarChanged,
    registry.ContractCreated,
    registry.RiskParametersChanged,
    registry.ClearingTermsChanged,
    registry.CommodityContractCreated,
)


def wire(runtime: Runtime, service: Service) -> None:
    directory = wire_directory(runtime, service)
    markers = Markers(runtime.name, runtime.settings.shards, service)
    conditions = _keep_conditions(service, directory)

    def markets() -> Markets:
        return conditions.state.markets()

    accounts = _keep_accounts(service)
    max_open_orders = runtime.settings.limits.open_orders_per_account
    books = service.keep(partial(load_books, accounts, markets, runtime.shard, max_open_orders))

    busy = BusyTime(lambda: runtime.database_failing, lambda: runtime.writer.busy_seconds)
    if runtime.settings.clock == "real":
        service.starters.append(lambda _: busy.watch_this_thread())
        service.tasks.append(busy.keep_sampling)

    service.on_order_path = True
    _wire_books(service, books, markers)
    _wire_trading_day(runtime, service, directory, conditions, books, markers, busy)
    wire_order_entry(runtime, service, directory, books)
    _wire_market_data(runtime, service, directory, books)
    _wire_trades(runtime, service, directory, accounts, markets)
    if runtime.shard_count > 1:
        service.router = MatchingRouter(directory, runtime.refresh_directory)
    if not runtime.shard:
        _wire_auctions(runtime, service, directory, busy)


def _wire_auctions(runtime: Runtime, service: Service, directory: Directory, busy: BusyTime) -> None:
    counts, late_close = service.keep(DailyCounts), timedelta(seconds=runtime.settings.limits.late_close_seconds)

    def tolerance_since(moment: datetime) -> timedelta:
        return late_close + busy.since(moment)

    wire_mini_sessions(runtime, service, directory, counts, tolerance_since)
    wire_lot_sessions(runtime, service, directory, counts, tolerance_since)


def _keep_conditions(service: Service, directory: Directory) -> Kept[TradingConditions]:
    """It comes before the other parts, whose handlers of the same events must find the new terms."""
    conditions = service.keep(partial(TradingConditions, directory))
    for event_type in _CHANGES_OF_TERMS:
        service.on(event_type, lambda *_: conditions.state.terms_changed())
    service.on(CommodityPriceSet, lambda tx, event, at: conditions.state.keep_commodity_price(tx, event, at))
    return conditions


def _keep_accounts(service: Service) -> Kept[AccountRegister]:
    accounts = service.keep(load_accounts)
    changes = AccountChanges(accounts)
    service.on(clearing.AccountOpened, changes.account_opened)
    service.on(clearing.TradeAccountChanged, changes.trade_account_changed)
    service.on(clearing.ClientPorted, changes.client_ported)
    return accounts


def _wire_books(service: Service, books: Kept[LiveBooks], markers: Markers) -> None:
    forced_cancels = ForcedCancels(books)
    service.on(registry.MemberChanged, forced_cancels.member_changed)
    service.on(clearing.OrdersStopped, forced_cancels.orders_stopped)
    service.on(clearing.ClosingOrdered, ClosingOrders(books, markers).closing_ordered)


def _wire_trading_day(
    runtime: Runtime,
    service: Service,
    directory: Directory,
    conditions: Kept[TradingConditions],
    books: Kept[LiveBooks],
    markers: Markers,
    busy: BusyTime,
) -> None:
    halts, rpcs = Halts(directory, conditions, markers, runtime.shard), HaltRpcs(runtime, directory)
    interruptions = Interruptions(conditions, halts, busy, runtime.shard, runtime.settings.clock == "real")
    timetable = FuturesTimetable(conditions, books, interruptions, markers, runtime.shard)

    service.starters += [timetable.tell_day, interruptions.watch_for_outages]
    service.timers |= {
        PHASE_TIMER: timetable.enter_phase,
        PULSE_TIMER: interruptions.pulse,
        RESUME_TIMER: interruptions.resume,
        LATE_OPENING_TIMER: interruptions.opening_is_late,
        LAPSE_TIMER: partial(close_commodity_books, books),
    }
    service.on(registry.CalendarChanged, timetable.calendar_changed)
    service.on(registry.MonthEnded, lambda tx, event, _: markers.emit(tx, events.TradingMonthEnded(month=event.month)))
    service.on(events.PhaseChanged, timetable.phase_announced)
    service.on(clearing.ClearingCompleted, timetable.clearing_completed)
    service.on(clearing.PriceApplied, timetable.price_applied)
    if runtime.shard:
        markers.on_proposal(events.PeriodEnded, timetable.own_tops)
        markers.on_proposal(events.HaltChanged, halts.copy)
        service.on(events.HaltChanged, lambda tx, event, _: halts.copy(tx, event))
    service.write(book_api.HaltTradingRequest, halts.halt, after=rpcs.wait_until_in_force)
    service.write(book_api.ResumeTradingRequest, halts.resume, reach=["matching"])
    service.call(book_api.ListHaltsRequest, rpcs.list_halts)


def _wire_market_data(runtime: Runtime, service: Service, directory: Directory, books: Kept[LiveBooks]) -> None:
    committed, updates = CommittedBooks(books), MarketUpdates()
    rpcs = MarketDataRpcs(runtime, directory, committed, updates)
    service.read_models.append(committed)
    service.tasks += [committed.arrange_backlogs, lambda: updates.serve(runtime.log)]
    service.call(api.GetBookRequest, rpcs.get_book)
    service.call(api.ListOrdersRequest, rpcs.list_orders)
    service.call(book_api.ListOffersRequest, rpcs.list_offers)
    service.stream(api.WatchMarketRequest, rpcs.watch_market)
    if not runtime.shard:
        executions = ExecutionRpcs(runtime)
        service.tasks.append(executions.keep_index)
        service.stream(api.WatchExecutionsRequest, executions.watch_executions)
        service.on(events.OrderChanged, relay_execution)


def _wire_trades(
    runtime: Runtime,
    service: Service,
    directory: Directory,
    accounts: Kept[AccountRegister],
    markets: Callable[[], Markets],
) -> None:
    if not runtime.shard:
        tapes = Tapes(runtime.reader)
        rpcs = TradeRpcs(runtime, directory, tapes)
        service.read_models.append(tapes)
        service.call(api.ListTradesRequest, rpcs.list_trades)
        service.call(api.GetRecentTradesRequest, rpcs.get_recent_trades)
        service.on(events.TradeMade, made_on_another_shard)
        service.on(clearing.BalancingTradeMade, BalancingTrades(directory, accounts, markets).trade_made)
