from cornex_auctions.commands.pacing import wire_pacing
from cornex_auctions.contracts.records import next_deals
from cornex_auctions.contracts.wiring import wire_contracts
from cornex_auctions.lots.wiring import wire_lots
from cornex_auctions.proposals.wiring import wire_proposals
from cornex_auctions.results.wiring import wire_results
from cornex_reference.wiring import wire_directory
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    directory = wire_directory(runtime, service)
    pacing = wire_pacing(runtime, service)
    service.first_shard_only.add("matching")  # The others have only futures.
    # Handlers run in this order, and extracts read the statuses that the proposals' handlers have just written.
    wire_proposals(runtime, service, directory, pacing)
    wire_results(runtime, service, directory, pacing)
    wire_lots(runtime, service, directory, pacing, next_deals)
    wire_contracts(runtime, service, directory, pacing)
