from cornex.api.auctions.v1 import lot_contracts_pb2 as api
from cornex.api.matching.v1.events_pb2 import LotDealDeleted, LotDealMade, LotSessionEnded
from cornex.api.registry.v1.events_pb2 import LotCalendarChanged, OfficialRateSet
from cornex_auctions.commands.after_matching import after_matching
from cornex_auctions.contracts.contract_directory import ContractDirectory
from cornex_auctions.contracts.deals import DealFollower
from cornex_auctions.contracts.desk import ContractDesk
from cornex_auctions.contracts.documents import Documents
from cornex_auctions.contracts.records import DUE_TIMER
from cornex_auctions.contracts.rpc import ContractReads
from cornex_reference.directory import Directory
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire_contracts(runtime: Runtime, service: Service, directory: Directory) -> None:
    known, documents = ContractDirectory(directory), Documents(directory.lots, runtime.settings.venue.name)
    deals, desk, reads = DealFollower(known), ContractDesk(known, documents), ContractReads(runtime.reads, documents)
    refresh = runtime.reads.refresh

    service.timers[DUE_TIMER] = deals.time_ran_out
    service.on(LotDealMade, deals.deal_made)
    service.on(LotDealDeleted, deals.deal_deleted)
    service.on(LotSessionEnded, deals.session_ended)
    service.on(LotCalendarChanged, deals.calendar_changed)
    service.on(OfficialRateSet, deals.rate_set)

    service.prepared_write(api.DrawUpContractRequest, after_matching(refresh, desk.draw_up))
    service.prepared_write(api.DisagreeWithContractRequest, after_matching(refresh, desk.disagree))
    service.prepared_write(api.SignContractRequest, after_matching(refresh, desk.sign))
    service.prepared_write(api.RegisterContractRequest, after_matching(refresh, desk.register_contract))
    service.prepared_write(api.RefuseContractRequest, after_matching(refresh, desk.refuse))
    service.prepared_write(api.RestateDealRequest, after_matching(refresh, desk.restate))

    service.call(api.GetLotContractRequest, reads.get_lot_contract)
    service.call(api.ListLotContractsRequest, reads.list_lot_contracts)
    service.call(api.DownloadContractRequest, reads.download_contract)
