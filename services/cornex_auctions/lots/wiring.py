from cornex.api.matching.v1.events_pb2 import LotDealDeleted, LotDealMade, LotSessionEnded
from cornex.api.registry.v1.events_pb2 import LotCalendarChanged, OfficialRateSet
from cornex_auctions.contracts.deals import Deals
from cornex_auctions.contracts.documents import Documents
from cornex_auctions.contracts.drafting import Drafting
from cornex_auctions.contracts.particulars import Particulars
from cornex_auctions.contracts.records import DUE_TIMER, deadline_passed
from cornex_auctions.contracts.registration import Registration
from cornex_auctions.contracts.rpc import ContractRpcs
from cornex_auctions.lots.filing import Filing
from cornex_auctions.lots.outcomes import LotOutcomes
from cornex_auctions.lots.records import EXPIRY_TIMER
from cornex_auctions.lots.rpc import LotRpcs
from cornex_auctions.lots.schedule import HAND_OVER_TIMER, LIST_TIMER, LotSchedule
from cornex_reference.lot_checks import LotChecks
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire_lots(runtime: Runtime, service: Service) -> None:
    checks, outcomes = LotChecks(runtime.directory), LotOutcomes(runtime.directory)
    schedule = LotSchedule(runtime.directory, checks, outcomes)

    service.timers |= {
        HAND_OVER_TIMER: schedule.hand_over,
        LIST_TIMER: schedule.publish_list,
        EXPIRY_TIMER: outcomes.expire,
    }
    service.on(LotCalendarChanged, schedule.calendar_changed)
    service.on(LotSessionEnded, outcomes.session_ended)
    service.rpcs.append(LotRpcs(runtime, schedule, Filing(runtime.directory, checks)))


def wire_contracts(runtime: Runtime, service: Service) -> None:
    directory = runtime.directory
    particulars, documents = Particulars(directory), Documents(directory, runtime.settings.venue.name)
    deals, drafting = Deals(directory, particulars), Drafting(directory, particulars, documents)

    service.timers[DUE_TIMER] = deadline_passed
    service.on(LotDealMade, deals.deal_made)
    service.on(LotDealDeleted, deals.deal_deleted)
    service.on(LotSessionEnded, deals.session_ended)
    service.on(LotCalendarChanged, deals.calendar_changed)
    service.on(OfficialRateSet, deals.rate_set)
    service.rpcs.append(ContractRpcs(runtime, deals, drafting, Registration(directory, documents), documents))
