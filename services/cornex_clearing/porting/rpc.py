"""The RPCs about porting."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from cornex.api.clearing.v1 import members_pb2 as api
from cornex_clearing import store
from cornex_clearing.calls.pipeline import CatchUp, RequestPipeline
from cornex_clearing.calls.quotas import Quotas
from cornex_clearing.domain.quotas import Counted
from cornex_clearing.porting.consents import Consents
from cornex_clearing.porting.portings import Portings
from cornex_core.refusal import Refusal
from cornex_runtime.commit.command import Command
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


@dataclass
class PortingRpcs:
    _runtime: Runtime
    _pipeline: RequestPipeline
    _quotas: Quotas
    _consents: Consents
    _portings: Portings

    def register(self, service: Service) -> None:
        self._pipeline.write(api.ConsentToPortingRequest, self._quotas.counting(Counted.CONSENTS, self._consents.give))
        self._pipeline.write(
            api.PortClientRequest,
            self._portings.port,
            catch_up=CatchUp.REQUIRED,
            before=self._cancel_orders,
            reach=["matching"],
        )
        service.call(api.ListPortingsRequest, self.list_portings)

    async def list_portings(self, caller: Caller, request: api.ListPortingsRequest) -> api.ListPortingsResponse:
        found, token = await self._pipeline.records(caller, request, store.portings, api.Porting)
        for porting in found if caller.member else ():
            porting.ClearField("from_account")
        return api.ListPortingsResponse(portings=found, next_page_token=token)

    async def _cancel_orders(self, command: Command[api.PortClientRequest]) -> None:
        with suppress(Refusal):  # The command itself gives the same refusal, or a retry's first answer.
            await self._runtime.writer.run(partial(self._portings.stop_orders, command=command))
            await self._runtime.reach("matching")
            await self._pipeline.catch_up()
