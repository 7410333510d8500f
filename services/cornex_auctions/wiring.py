from cornex.api.matching.v1.events_pb2 import AgreementMade, MiniSessionChanged
from cornex_auctions.consolidated_list import LISTING_TIMER, ConsolidatedList
from cornex_auctions.deliveries import await_delivery
from cornex_auctions.rpc import AuctionsRpcs
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    consolidated_list = ConsolidatedList(runtime.directory, runtime.settings.venue)
    service.timers[LISTING_TIMER] = consolidated_list.publish
    service.on(MiniSessionChanged, consolidated_list.mini_session_changed)
    service.on(AgreementMade, await_delivery)
    service.rpcs = AuctionsRpcs(runtime, consolidated_list)
