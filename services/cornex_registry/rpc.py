"""RegistryService."""

from datetime import timedelta
from typing import Any

from cornex.api.registry.v1 import registry_pb2 as api
from cornex_core.refusal_text import against_rules
from cornex_registry.calendar_keeper import CalendarKeeper
from cornex_registry.conductor import Conductor, check_may_lag
from cornex_registry.directory_rpcs import DirectoryRpcs
from cornex_registry.logins import Logins
from cornex_registry.members import Members
from cornex_registry.specification import Specification
from cornex_registry.store import sanctions
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import matching
from cornex_runtime.wire import moment, parse_moment, timestamp

MAX_ADVANCE = timedelta(days=366)


class RegistryRpcs(DirectoryRpcs):
    def __init__(
        self,
        runtime: Runtime,
        logins: Logins,
        members: Members,
        specification: Specification,
        calendar: CalendarKeeper,
    ) -> None:
        super().__init__(runtime)
        self._logins = logins
        self._members = members
        self._specification = specification
        self._calendar = calendar
        self._conductor = Conductor(runtime.peers, runtime.settings.shards)

    async def sign_in(self, _: Caller, request: api.SignInRequest) -> api.Token:
        return await self._logins.sign_in(request.login, request.password, request.renewable)

    async def sign_in_visitor(self, _: Caller, request: api.SignInVisitorRequest) -> api.Token:
        return self._logins.sign_in_visitor(request.key)

    async def renew_token(self, caller: Caller, _: api.RenewTokenRequest) -> api.Token:
        claims = caller.claims
        assert claims
        return await self._runtime.writer.run(lambda _: self._logins.renew(claims))

    async def sign_out(self, caller: Caller, request: api.SignOutRequest) -> api.Login:
        return await self._write(caller, request, api.Login, lambda tx, _: self._logins.sign_out(tx, caller.login))

    async def change_password(self, caller: Caller, request: api.ChangePasswordRequest) -> api.Login:
        new_hash = await self._logins.hash(request.new_password)
        # On a retry the old password is wrong by now, so look for the first answer before checking it.
        key = self._runtime.receipts.key(caller.login, request)
        earlier = await self._runtime.writer.run(lambda tx: self._runtime.receipts.find(tx, key, api.Login))
        if earlier is None:
            await self._logins.authenticate(caller.login, request.old_password)
        return await self._write(
            caller,
            request,
            api.Login,
            lambda tx, _: self._logins.update(tx, caller.login, None, new_hash, caller.login),
        )

    async def create_login(self, caller: Caller, request: api.CreateLoginRequest) -> api.Login:
        new_hash = await self._logins.hash(request.password)
        return await self._write(caller, request, api.Login, lambda tx, _: self._logins.create(tx, request, new_hash))

    async def update_login(self, caller: Caller, request: api.UpdateLoginRequest) -> api.Login:
        new_hash = await self._logins.hash(request.password) if request.HasField("password") else ""
        disabled = request.disabled if request.HasField("disabled") else None
        return await self._write(
            caller,
            request,
            api.Login,
            lambda tx, _: self._logins.update(tx, request.login, disabled, new_hash, caller.login),
        )

    async def list_logins(self, _: Caller, request: api.ListLoginsRequest) -> api.ListLoginsResponse:
        logins, token = await self._page(api.Login, request)
        return api.ListLoginsResponse(logins=logins, next_page_token=token)

    async def create_member(self, caller: Caller, request: api.CreateMemberRequest) -> api.Member:
        return await self._write(caller, request, api.Member, self._members.create)

    async def admit_member(self, caller: Caller, request: api.AdmitMemberRequest) -> api.Member:
        return await self._write(caller, request, api.Member, self._members.admit)

    async def suspend_member(self, caller: Caller, request: api.SuspendMemberRequest) -> api.Member:
        return await self._write(caller, request, api.Member, self._members.suspend)

    async def resume_member(self, caller: Caller, request: api.ResumeMemberRequest) -> api.Member:
        return await self._write(caller, request, api.Member, self._members.resume)

    async def set_member_email(self, caller: Caller, request: api.SetMemberEmailRequest) -> api.Member:
        member = caller.scope(request.member)
        return await self._write(
            caller, request, api.Member, lambda tx, _: self._members.set_email(tx, member, request)
        )

    async def impose_sanction(self, caller: Caller, request: api.ImposeSanctionRequest) -> api.Sanction:
        return await self._write(caller, request, api.Sanction, self._members.sanction)

    async def list_sanctions(self, caller: Caller, request: api.ListSanctionsRequest) -> api.ListSanctionsResponse:
        conditions = matching((sanctions.c.member, caller.scope(request.member)))
        found, token = await self._runtime.reader.records(sanctions, api.Sanction, conditions, request)
        return api.ListSanctionsResponse(sanctions=found, next_page_token=token)

    async def list_members(self, caller: Caller, request: api.ListMembersRequest) -> api.ListMembersResponse:
        members, token = await self._page(api.Member, request, caller.scope(""))
        return api.ListMembersResponse(members=members, next_page_token=token)

    async def create_commodity(self, caller: Caller, request: api.CreateCommodityRequest) -> api.Commodity:
        return await self._write(caller, request, api.Commodity, self._specification.create_commodity)

    async def change_specification(self, caller: Caller, request: api.ChangeSpecificationRequest) -> api.Commodity:
        return await self._write(caller, request, api.Commodity, self._specification.change)

    async def list_commodities(self, _: Caller, request: api.ListCommoditiesRequest) -> api.ListCommoditiesResponse:
        commodities, token = await self._page(api.Commodity, request)
        return api.ListCommoditiesResponse(commodities=commodities, next_page_token=token)

    async def set_calendar_day(self, caller: Caller, request: api.SetCalendarDayRequest) -> api.CalendarDay:
        return await self._write(caller, request, api.CalendarDay, self._calendar.set_day)

    async def list_calendar_days(self, _: Caller, request: api.ListCalendarDaysRequest) -> api.ListCalendarDaysResponse:
        return await self._runtime.writer.run(lambda _: self._calendar.list_days(request))

    async def confirm_calendar_year(self, caller: Caller, request: api.ConfirmCalendarYearRequest) -> api.CalendarYear:
        return await self._write(caller, request, api.CalendarYear, self._calendar.confirm_year)

    async def get_calendar_year(self, _: Caller, request: api.GetCalendarYearRequest) -> api.CalendarYear:
        return await self._runtime.writer.run(lambda _: self._calendar.year(request.year))

    async def get_clock(self, _: Caller, __: api.GetClockRequest) -> api.Clock:
        return await self._runtime.writer.run(lambda tx: self._clock(timestamp(tx.now)))

    async def advance_clock(self, caller: Caller, request: api.AdvanceClockRequest) -> api.Clock:
        def accept(tx: Transaction) -> api.Clock:
            self._runtime.check_clock_is_simulated()
            check_may_lag(request.without)
            to = parse_moment(request.to, "new time")
            if not tx.now <= to <= tx.now + MAX_ADVANCE:
                text = self._runtime.directory.schedule.text
                message = f"The clock stands at {text(tx.now)}, and moves up to {MAX_ADVANCE.days} days forward"
                raise against_rules("BAD_ADVANCE", f"{message}; {text(to)} is out of reach.")
            return self._clock(request.to)

        clock = await self._runtime.write(caller, request, api.Clock, accept)
        await self._conductor.advance(moment(clock.now), request.without)
        return clock

    async def get_status(self, _: Caller, __: api.GetStatusRequest) -> api.ExchangeStatus:
        return await self._conductor.settle()

    def _clock(self, now: Any) -> api.Clock:
        settings = self._runtime.settings
        zone, code_page = settings.venue.time_zone.key, settings.venue.code_page
        return api.Clock(now=now, simulated=settings.clock == "simulated", time_zone=zone, code_page=code_page)
