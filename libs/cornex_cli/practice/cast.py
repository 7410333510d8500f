"""Who acts in the practice market. The keeper has logins of its own, so people may do as they like with theirs."""

import asyncio
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from decimal import Decimal

import structlog

from cornex import AsyncClient, CornexError
from cornex_cli.sample_market import GOODS, make_up_billing_details

RIVAL = "RIVAL"
# A refused order leaves events behind, and `cornex verify` needs a pause in those.
REST_AFTER_REFUSAL = timedelta(minutes=1)
_KEEPER = "keeper"
_ACTED_FOR = ("FARM", "GROWER", "MAKER", RIVAL)
_OUTAGES = ("UNAVAILABLE", "DEADLINE_EXCEEDED")


@contextmanager
def unless_refused() -> Iterator[None]:
    """A person may have halted the book, suspended the member or got there first. That ends only this one errand."""
    try:
        yield
    except CornexError as error:
        if error.code in _OUTAGES:
            raise
        note_refusal(error.reason, error.message)


def note_refusal(reason: str, message: str) -> None:
    structlog.get_logger().info("the keeper was refused", reason=reason, message=message)


def _login_for(member: str) -> str:
    return f"{_KEEPER}-{member.lower()}"


class Cast:
    def __init__(self, address: str, keeper_password: str, passwords: Mapping[str, str]) -> None:
        def connect(login: str, password: str) -> AsyncClient:
            return AsyncClient(address, login, password, retry_seconds=2)

        self._password = keeper_password
        self.operator = connect(_KEEPER, keeper_password)
        self.members = {member: connect(_login_for(member), keeper_password) for member in _ACTED_FOR}
        self.rival = self.members[RIVAL]
        self._people = {login: connect(login, password) for login, password in passwords.items()}

    async def close(self) -> None:
        for client in (self.operator, *self.members.values(), *self._people.values()):
            await client.close()

    async def person(self, login: str) -> AsyncClient | None:
        """One of the logins that people use, unless its password has changed: more tries would lock its user out."""
        if client := self._people.get(login):
            try:
                await client.registry.get_clock()
            except CornexError as error:
                if error.code != "UNAUTHENTICATED":
                    raise
                await self._people.pop(login).close()
        return self._people.get(login)

    async def admit(self, operator: AsyncClient, contribution: Decimal) -> None:
        """Every request has a fixed id, so this can be run again."""
        registry, clearing = operator.registry, operator.clearing
        await registry.create_member(
            request_id="practice member",
            code=RIVAL,
            name="Sample Rival Trading",
            admissions=["futures", "auction_participant", "lots"],
        )
        await asyncio.gather(
            registry.create_login(request_id="practice login", login=_KEEPER, password=self._password, role="operator"),
            *(
                registry.create_login(
                    request_id=f"practice login {member}",
                    login=_login_for(member),
                    password=self._password,
                    role="trader",
                    member=member,
                )
                for member in _ACTED_FOR
            ),
        )
        await registry.set_lot_member(request_id="practice residence", member=RIVAL, country="BY")
        await make_up_billing_details(operator, RIVAL, 100)
        await clearing.open_account(request_id="practice account", member=RIVAL, code=RIVAL)
        await clearing.deposit(
            request_id="practice deposit", account=RIVAL, amount=Decimal(500_000_000), confirmed=True
        )
        await clearing.register_sub_account(request_id="practice sub-account", code=RIVAL, member=RIVAL)
        await clearing.open_trade_account(
            request_id="practice trade account", code=RIVAL, account=RIVAL, sub_account=RIVAL
        )
        if contribution:
            await clearing.report_payment(
                reference="practice fund", purpose="default_fund", member=RIVAL, amount=contribution, confirmed=True
            )
        await clearing.admit_clearing_member(
            request_id="practice admission", member=RIVAL, category="b", capital=Decimal(0), professional=True
        )
        await clearing.credit_goods(
            reference="practice goods", sub_account=RIVAL, goods=GOODS, quantity=Decimal(50_000), confirmed=True
        )
