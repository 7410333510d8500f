"""Reads of agreements, and of programmes, since an agreement lets its parties see a private one."""

from dataclasses import dataclass

from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex_core.refusal import unknown
from cornex_marketmakers import store
from cornex_marketmakers.agreements.arrangements import KeptArrangements
from cornex_runtime.identity.caller import Caller
from cornex_runtime.storage.reader import Reader, either


@dataclass
class AgreementRpcs:
    _reader: Reader
    _arrangements: KeptArrangements

    async def list_agreements(
        self, caller: Caller, request: api.ListMakerAgreementsRequest
    ) -> api.ListMakerAgreementsResponse:
        table = store.agreements
        conditions = either(table.c.member, table.c.client, caller.scope(request.member))
        found, token = await self._reader.records(table, api.MakerAgreement, conditions, request)
        return api.ListMakerAgreementsResponse(agreements=found, next_page_token=token)

    async def list_programmes(self, caller: Caller, request: api.ListProgrammesRequest) -> api.ListProgrammesResponse:
        _, programmes, agreements = self._arrangements.committed
        seen = set(programmes.editions) if caller.is_staff else programmes.public_codes()
        seen |= {each.programme for each in agreements if caller.sees(each.member, each.client)}
        if request.programme and request.programme not in seen:
            raise unknown("programme", request.programme)
        conditions = [store.programmes.c.programme.in_([request.programme] if request.programme else seen)]
        found, token = await self._reader.records(store.programmes, api.Programme, conditions, request)
        return api.ListProgrammesResponse(programmes=found, next_page_token=token)
