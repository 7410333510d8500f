"""The RPCs about billing details."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from sqlalchemy import select

from cornex.api.fees.v1 import invoices_pb2 as api
from cornex_core.daily_quota import check_may_change_again
from cornex_core.explanation import Term
from cornex_core.refusal import invalid
from cornex_fees.domain.parties import EXCHANGE
from cornex_fees.parties.missing_details import MissingDetails
from cornex_fees.parties.records import details_change, party_message
from cornex_fees.parties.register import PartyRegister
from cornex_fees.store import billing_details, missing_details
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.daily_counts import DailyCounts
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.storage.reader import Reader, matching, page_of

# An empty token ends a list, so the exchange needs a key there. This one sorts before every code.
_EXCHANGE_KEY = "-"
_CHANGES = "billing details"


def _party_named(caller: Caller, request: api.SetBillingDetailsRequest | api.GetBillingDetailsRequest) -> str:
    if request.exchange and request.member:
        raise invalid("BAD_OPTION.member_or_exchange")
    return EXCHANGE if request.exchange else caller.scope(request.member)


@dataclass
class PartyRpcs:
    _reader: Reader
    _refresh_all: Callable[[], Awaitable[None]]
    _parties: PartyRegister
    _missing: MissingDetails
    _directory: Directory
    _counts: Kept[DailyCounts]

    def set_details(
        self, tx: Transaction, command: Command[api.SetBillingDetailsRequest], _: None
    ) -> api.BillingDetails:
        request, member = command.request, _party_named(command.actor, command.request)
        if member == EXCHANGE and not request.exchange:
            raise invalid("MISSING_FIELD.billing_party")
        party = self._parties.find(member).changed(details_change(request), by_staff=command.actor.is_staff)
        if not command.actor.is_staff:
            today, counts = self._directory.schedule.date_of(tx.now), self._counts.state
            check_may_change_again(member, Term("billing details"), counts.today(_CHANGES, member, today))
            counts.add(_CHANGES, member, today)
        self._parties.save(tx, party)
        self._missing.review(tx, member)
        return party_message(party)

    async def get_details(self, caller: Caller, request: api.GetBillingDetailsRequest) -> api.BillingDetails:
        member = _party_named(caller, request)
        query = select(billing_details.c.record).where(billing_details.c.member == member)
        rows = await self._reader.rows(query)
        stored = api.BillingDetails.FromString(rows[0].record) if rows else None
        return party_message(self._parties.completed(member, stored))

    async def list_missing_details(
        self, caller: Caller, request: api.ListMissingBillingDetailsRequest
    ) -> api.ListMissingBillingDetailsResponse:
        conditions = matching((missing_details.c.member, caller.scope(request.member)))
        await self._refresh_all()
        rows = await self._reader.rows(missing_details.select().where(*conditions))
        records = {row.member or _EXCHANGE_KEY: row.record for row in rows}
        parties, token = page_of(records, request, lambda key: api.MissingBillingDetails.FromString(records[key]))
        return api.ListMissingBillingDetailsResponse(parties=parties, next_page_token=token)
