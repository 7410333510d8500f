from cornex.api.clearing.v1.events_pb2 import AccountOpened, ClearingCompleted
from cornex.api.registry.v1.events_pb2 import CalendarChanged, MemberChanged
from cornex_matching.book_views import BookViews
from cornex_matching.books import Books
from cornex_matching.mini_sessions.wiring import wire_mini_sessions
from cornex_matching.order_desk import OrderDesk
from cornex_matching.order_gate import OrderGate
from cornex_matching.rpc import MatchingRpcs
from cornex_matching.trading_day import PHASE_TIMER, TradingDay
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    directory = runtime.directory
    books = Books(directory)
    day = TradingDay(directory, books)
    desk = OrderDesk(directory, books, day, runtime.settings.limits.open_orders_per_account)
    gate = OrderGate(runtime, desk, books)

    service.loaders += [books.load, day.load]
    service.tasks.append(gate.serve)
    service.timers[PHASE_TIMER] = day.enter_phase
    service.on(CalendarChanged, day.calendar_changed)
    service.on(MemberChanged, books.member_changed)
    service.on(AccountOpened, books.account_opened)
    service.on(ClearingCompleted, day.clearing_completed)
    service.rpcs.append(MatchingRpcs(runtime, gate, desk, BookViews(directory, books, day)))
    wire_mini_sessions(runtime, service)
