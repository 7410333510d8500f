from datetime import timedelta

from cornex.api.auctions.v1.events_pb2 import LotHandedOver, LotSessionAnnounced, LotSessionHandedOver
from cornex.api.registry.v1.events_pb2 import LotCalendarChanged
from cornex_matching.lots.arrivals import Arrivals
from cornex_matching.lots.commands import LotCommands
from cornex_matching.lots.live_boards import LiveBoards
from cornex_matching.lots.published_boards import PublishedBoards
from cornex_matching.lots.recording import DAY_END_TIMER, WINDOW_TIMER, BoardRecorder
from cornex_matching.lots.rows import load_boards
from cornex_matching.lots.rpc import LotRpcs
from cornex_matching.lots.timers import LotTimers
from cornex_matching.notices.publishing import Notices
from cornex_reference.directory import Directory
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire_lot_sessions(runtime: Runtime, service: Service, directory: Directory) -> None:
    notices, published = Notices(directory), PublishedBoards()
    late_tolerance = timedelta(seconds=runtime.settings.limits.late_close_seconds)
    boards = LiveBoards(service.keep(load_boards), directory, BoardRecorder(notices, published), late_tolerance)
    arrivals, timers = Arrivals(boards, published, notices, directory.lots), LotTimers(boards)

    service.read_models.append(published)
    if runtime.settings.clock == "real":  # The simulated clock stands still while a service is down.
        service.starters.append(timers.service_started)
    service.timers |= {WINDOW_TIMER: timers.window_ended, DAY_END_TIMER: timers.day_ended}
    service.on(LotSessionAnnounced, arrivals.session_announced)
    service.on(LotHandedOver, arrivals.lot_handed_over)
    service.on(LotSessionHandedOver, arrivals.session_handed_over)
    service.on(LotCalendarChanged, arrivals.calendar_changed)
    LotCommands(boards).register(service)
    LotRpcs(runtime, published).register(service)
