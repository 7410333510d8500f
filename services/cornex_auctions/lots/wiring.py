from collections.abc import Callable
from functools import partial

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex.api.matching.v1.events_pb2 import LotSessionEnded
from cornex.api.registry.v1.events_pb2 import LotCalendarChanged
from cornex_auctions.domain.contracts.deal import Deal
from cornex_auctions.lots.filing import FilingDesk
from cornex_auctions.lots.lot_import import LotImport
from cornex_auctions.lots.outcomes import LineOutcomes
from cornex_auctions.lots.records import EXPIRY_TIMER
from cornex_auctions.lots.rpc import LotReads
from cornex_auctions.lots.schedule import HAND_OVER_TIMER, LIST_TIMER, SessionSchedule
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import register_import
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire_lots(
    runtime: Runtime, service: Service, directory: Directory, standing_deals: Callable[[Transaction, int], list[Deal]]
) -> None:
    filing, outcomes = FilingDesk(directory), LineOutcomes(directory.lots, standing_deals)
    schedule, reads = SessionSchedule(directory.lots, filing, outcomes), LotReads(runtime.reader, directory.lots)

    service.timers |= {
        HAND_OVER_TIMER: schedule.hand_over,
        LIST_TIMER: schedule.publish_list,
        EXPIRY_TIMER: outcomes.validity_ended,
    }
    service.on(LotCalendarChanged, schedule.calendar_changed)
    service.on(LotSessionEnded, outcomes.session_ended)

    service.write(api.ScheduleLotSessionRequest, schedule.announce, reach=["matching"])
    service.write(api.CancelLotSessionRequest, schedule.cancel, reach=["matching"])
    service.write(api.FileLotsRequest, filing.file)
    service.write(api.AmendFiledLotRequest, filing.amend)
    service.write(api.WithdrawFiledLotsRequest, filing.withdraw)
    service.write(api.DeclineFiledLotRequest, filing.decline)
    register_import(service, api.ImportLotsRequest, partial(LotImport, filing))

    service.call(api.ListLotSessionsRequest, reads.list_lot_sessions)
    service.call(api.ListFiledLotsRequest, reads.list_filed_lots)
    service.call(api.ListPreliminaryLotsRequest, reads.list_preliminary_lots)
