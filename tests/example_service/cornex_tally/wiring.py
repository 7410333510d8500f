from functools import partial

from cornex.api.tally.v1.tally_pb2 import GetTurnoverRequest, SetMarkRequest

from cornex.api.matching.v1.events_pb2 import TradeMade
from cornex_reference.wiring import wire_directory
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service
from cornex_tally.turnover.counting import Counting, load_turnovers
from cornex_tally.turnover.reads import get_turnover


def wire(runtime: Runtime, service: Service) -> None:
    counting = Counting(wire_directory(runtime, service), service.keep(load_turnovers))
    service.on(TradeMade, counting.trade_made)
    service.write(SetMarkRequest, counting.set_mark)
    service.call(GetTurnoverRequest, partial(get_turnover, runtime.reads.reader))
