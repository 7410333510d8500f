"""The part of the RPCs about halts that runs beside the writer."""

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex.catalogue import unit_name
from cornex_core.explanation import Term
from cornex_matching.store import halts
from cornex_matching.trading_day.records import with_sentence
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import matching


class HaltRpcs:
    def __init__(self, runtime: Runtime, directory: Directory) -> None:
        self._runtime = runtime
        self._directory = directory

    async def wait_until_in_force(self, _: Command[api.HaltTradingRequest], halt: api.Halt) -> None:
        """A halt is acknowledged only once every shard that it covers has stopped."""
        covered = [self._directory.matching_shard(halt.contract)] if halt.contract else range(self._runtime.shard_count)
        units = [unit_name("matching", shard) for shard in covered if shard]
        await self._runtime.reach_for_sure(units, Term("the halt"))

    async def list_halts(self, _: Caller, request: api.ListHaltsRequest) -> api.ListHaltsResponse:
        conditions = matching((halts.c.open, request.open))
        found, token = await self._runtime.reader.records(halts, api.Halt, conditions, request)
        return api.ListHaltsResponse(halts=map(with_sentence, found), next_page_token=token)
