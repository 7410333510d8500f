from cornex.api.auctions.v1 import lot_contracts_pb2 as api
from cornex.api.matching.v1.events_pb2 import LotDealDeleted, LotDealMade, LotSessionEnded
from cornex.api.registry.v1.events_pb2 import LotCalendarChanged, OfficialRateSet
from cornex_auctions.commands.after_matching import after_matching
from cornex_auctions.commands.backlog import Area
from cornex_auctions.commands.crowded_timers import register_crowded_timer
from cornex_auctions.commands.pacing import Pacing
from cornex_auctions.contracts.contract_directory import ContractDirectory
from cornex_auctions.contracts.deals import DealFollower
from cornex_auctions.contracts.desk import ContractDesk
from cornex_auctions.contracts.documents import Documents
from cornex_auctions.contracts.records import DUE_TIMER
from cornex_auctions.contracts.rpc import ContractReads
from cornex_reference.directory import Directory
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service

_DEADLINES_A_COMMIT = 20


def wire_contracts(runtime: Runtime, service: Service, directory: Directory, pacing: Pacing) -> None:
    async def catch_up() -> None:
        await runtime.reads.refresh("matching")
        await pacing.backlog.wait_for(Area.CONTRACTS)

    known, documents = ContractDirectory(directory), Documents(directory.lots, runtime.settings.venue.name)
    deals, desk = DealFollower(known, pacing.backlog), ContractDesk(known, documents, pacing.daily_use)
    reads = ContractReads(runtime.reads, documents, catch_up)

    register_crowded_timer(service, DUE_TIMER, deals.time_ran_out, _DEADLINES_A_COMMIT)
    service.on(LotDealMade, deals.deal_made)
    service.on(LotDealDeleted, deals.deal_deleted)
    service.on(LotSessionEnded, deals.session_ended)
    service.on(LotCalendarChanged, deals.calendar_changed)
    service.on(OfficialRateSet, deals.rate_set)

    service.prepared_write(api.DrawUpContractRequest, after_matching(catch_up, desk.draw_up))
    service.prepared_write(api.DisagreeWithContractRequest, after_matching(catch_up, desk.disagree))
    service.prepared_write(api.SignContractRequest, after_matching(catch_up, desk.sign))
    service.prepared_write(api.RegisterContractRequest, after_matching(catch_up, desk.register_contract))
    service.prepared_write(api.RefuseContractRequest, after_matching(catch_up, desk.refuse))
    service.prepared_write(api.RestateDealRequest, after_matching(catch_up, desk.restate))

    service.call(api.GetLotContractRequest, reads.get_lot_contract)
    service.call(api.ListLotContractsRequest, reads.list_lot_contracts)
    service.call(api.DownloadContractRequest, reads.download_contract)
