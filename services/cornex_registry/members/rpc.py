"""The part of RegistryService that is about members."""

from collections.abc import Sequence

from cornex.api.registry.v1 import registry_pb2 as api
from cornex_registry.members.keeper import MemberKeeper
from cornex_registry.records.serving import page_of_records
from cornex_registry.store import sanctions
from cornex_runtime.identity.caller import Caller
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import Reader, matching


def register(service: Service, reader: Reader, members: MemberKeeper, everyone: Sequence[str]) -> None:
    async def list_members(caller: Caller, request: api.ListMembersRequest) -> api.ListMembersResponse:
        found, token = await page_of_records(reader, api.Member, request, caller.scope(""))
        return api.ListMembersResponse(members=found, next_page_token=token)

    async def list_sanctions(caller: Caller, request: api.ListSanctionsRequest) -> api.ListSanctionsResponse:
        conditions = matching((sanctions.c.member, caller.scope(request.member)))
        found, token = await reader.records(sanctions, api.Sanction, conditions, request)
        return api.ListSanctionsResponse(sanctions=found, next_page_token=token)

    service.write(api.CreateMemberRequest, members.create, reach=everyone)
    service.write(api.AdmitMemberRequest, members.admit, reach=everyone)
    service.write(api.SetMemberEmailRequest, members.set_email, reach=everyone)
    service.write(api.SuspendMemberRequest, members.suspend, reach=everyone)
    service.write(api.ResumeMemberRequest, members.resume, reach=everyone)
    service.write(api.ImposeSanctionRequest, members.impose_sanction, reach=everyone)
    service.call(api.ListMembersRequest, list_members)
    service.call(api.ListSanctionsRequest, list_sanctions)
