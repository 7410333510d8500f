from functools import partial

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex.api.matching.v1.events_pb2 import LotSessionEnded
from cornex.api.registry.v1.events_pb2 import LotCalendarChanged
from cornex_auctions.commands.crowded_timers import register_crowded_timer
from cornex_auctions.commands.pacing import Pacing
from cornex_auctions.imports.long_import import register_long_import
from cornex_auctions.lots.filing import FilingDesk, NewFiling
from cornex_auctions.lots.hand_over import HAND_OVER_TIMER, HandOver
from cornex_auctions.lots.line_book import EXPIRY_TIMER, LineBook, load_line_counts
from cornex_auctions.lots.lot_import import LotImport
from cornex_auctions.lots.outcomes import LineOutcomes, NextDeals
from cornex_auctions.lots.rpc import LotReads
from cornex_auctions.lots.schedule import LIST_TIMER, SessionSchedule
from cornex_auctions.lots.session_book import SessionBook, load_sessions_in_filing
from cornex_reference.directory import Directory
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service

_EXPIRIES_A_COMMIT = 50


def wire_lots(runtime: Runtime, service: Service, directory: Directory, pacing: Pacing, next_deals: NextDeals) -> None:
    lots, backlog, long_commands = directory.lots, pacing.backlog, pacing.long_commands
    sessions = SessionBook(service.keep(load_sessions_in_filing))
    lines = LineBook(service.keep(partial(load_line_counts, lots.rules)), lots.rules, long_commands)
    filing = FilingDesk(directory, sessions, lines, pacing.daily_use)
    outcomes = LineOutcomes(lots, sessions, lines, next_deals, service.keep(lambda _: {}), backlog)
    schedule, reads = SessionSchedule(lots, sessions, lines, backlog), LotReads(runtime.reader, lots, backlog)

    service.timers |= {HAND_OVER_TIMER: HandOver(filing, backlog).filing_ended, LIST_TIMER: schedule.publish_list}
    register_crowded_timer(service, EXPIRY_TIMER, outcomes.validity_ended, _EXPIRIES_A_COMMIT)
    service.on(LotCalendarChanged, schedule.calendar_changed)
    service.on(LotSessionEnded, outcomes.session_ended)

    service.write(api.ScheduleLotSessionRequest, schedule.announce, reach=["matching"])
    service.write(api.CancelLotSessionRequest, schedule.cancel, reach=["matching"])
    service.prepared_write(api.FileLotsRequest, long_commands.write(partial(NewFiling, filing), NewFiling.is_short))
    service.write(api.AmendFiledLotRequest, filing.amend)
    service.write(api.WithdrawFiledLotsRequest, filing.withdraw)
    service.write(api.DeclineFiledLotRequest, filing.decline)
    register_long_import(service, long_commands, api.ImportLotsRequest, partial(LotImport, filing))
    service.cancels.add(api.WithdrawFiledLotsRequest)

    service.call(api.ListLotSessionsRequest, reads.list_lot_sessions)
    service.call(api.ListFiledLotsRequest, reads.list_filed_lots)
    service.call(api.ListPreliminaryLotsRequest, reads.list_preliminary_lots)
