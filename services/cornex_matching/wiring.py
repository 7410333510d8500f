from cornex.api.auctions.v1.events_pb2 import AuctionListed
from cornex.api.clearing.v1.events_pb2 import AccountOpened, ClearingCompleted
from cornex.api.registry.v1.events_pb2 import CalendarChanged, MemberChanged
from cornex_matching.book_views import BookViews
from cornex_matching.books import Books
from cornex_matching.mini_sessions import CLOSE_TIMER, OPEN_TIMER, MiniSessions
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
    mini_sessions = MiniSessions(directory)

    service.loaders += [books.load, day.load, mini_sessions.load]
    service.tasks.append(gate.serve)
    service.timers |= {PHASE_TIMER: day.enter_phase, OPEN_TIMER: mini_sessions.open, CLOSE_TIMER: mini_sessions.close}
    service.on(CalendarChanged, day.calendar_changed)
    service.on(MemberChanged, books.member_changed)
    service.on(AccountOpened, books.account_opened)
    service.on(ClearingCompleted, day.clearing_completed)
    service.on(AuctionListed, mini_sessions.auction_listed)
    service.rpcs = MatchingRpcs(runtime, gate, desk, BookViews(directory, books, day), mini_sessions)
