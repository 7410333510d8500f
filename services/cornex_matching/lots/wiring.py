from cornex.api.auctions.v1.events_pb2 import LotHandedOver, LotSessionAnnounced, LotSessionHandedOver
from cornex.api.registry.v1.events_pb2 import LotCalendarChanged
from cornex_matching.lots.adjustments import Adjustments
from cornex_matching.lots.arrivals import Arrivals
from cornex_matching.lots.bidders import Bidders
from cornex_matching.lots.bidding import Bidding
from cornex_matching.lots.board_rpc import BoardRpcs
from cornex_matching.lots.calls import Calls
from cornex_matching.lots.control import DAY_END_TIMER, Control
from cornex_matching.lots.floor import Floors
from cornex_matching.lots.hammer import Hammer
from cornex_matching.lots.rpc import LotRpcs
from cornex_matching.lots.windows import WINDOW_TIMER, Windows
from cornex_reference.directory import Directory
from cornex_reference.lot_checks import LotChecks
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire_lot_sessions(runtime: Runtime, service: Service, directory: Directory | None = None) -> None:
    directory = directory or runtime.directory  # TRANSITIONAL: the caller will always give it.
    settings = runtime.settings
    floors, checks = Floors(), LotChecks(directory)
    arrivals, bidders = Arrivals(directory, floors, checks), Bidders(directory, checks)
    windows = Windows(floors, bidders, settings.limits.late_close_seconds)
    control, bidding = Control(directory, floors, windows), Bidding(floors, bidders, windows)
    adjustments = Adjustments(floors, bidders, checks, settings.venue.lots)
    hammer, calls = Hammer(floors, control, bidders), Calls(floors, bidders, adjustments, checks)

    service.loaders.append(floors.load)
    if settings.clock == "real":  # The simulated clock stands still while a service is down.
        service.starters.append(windows.restart_after_outage)
    service.timers |= {WINDOW_TIMER: windows.close, DAY_END_TIMER: control.day_ended}
    service.on(LotSessionAnnounced, arrivals.session_announced)
    service.on(LotHandedOver, arrivals.lot_handed_over)
    service.on(LotSessionHandedOver, arrivals.session_handed_over)
    service.on(LotSessionHandedOver, control.end_on_days_off)
    service.on(LotCalendarChanged, control.end_on_days_off)
    service.rpcs.append(LotRpcs(runtime, floors, arrivals, control, bidding, adjustments, hammer, calls))
    service.rpcs.append(BoardRpcs(runtime, floors, bidding))
