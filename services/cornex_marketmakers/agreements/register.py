"""The stored agreements, and the commands that make and end one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime

from cornex.api.clearing.v1.events_pb2 import AccountOpened
from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex.api.marketmakers.v1.events_pb2 import MakerAgreementCreated, MakerAgreementEnded
from cornex_core.refusal import unknown
from cornex_core.text import parse_date, required
from cornex_marketmakers import store
from cornex_marketmakers.agreements.records import agreement_from, agreement_message, grouped_accounts
from cornex_marketmakers.domain.agreements import Agreement, Agreements
from cornex_marketmakers.domain.editions import Programmes
from cornex_marketmakers.domain.trading_days import TradingDays, starting_day
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller

# A number is taken only once all checks have passed.
_UNNUMBERED = 0


def load_agreements(tx: Transaction) -> Agreements:
    records = tx.records(store.agreements, api.MakerAgreement)
    return Agreements({each.agreement_id: agreement_from(each) for each in records})


def find_agreement(agreements: Agreements, caller: Caller, agreement_id: int) -> Agreement:
    """The client of a trilateral agreement, if it is a member too, sees what the maker sees of it."""
    agreement = agreements.by_id.get(agreement_id)
    if not agreement or not caller.sees(agreement.member, agreement.client):
        raise unknown("agreement", agreement_id)
    return agreement


def account_opened(tx: Transaction, event: AccountOpened, _: datetime) -> None:
    tx.add(store.accounts, account=event.account, member=event.member, owner=event.owner)


@dataclass
class AgreementRegister:
    _directory: Directory
    _days: Kept[TradingDays]
    _programmes: Kept[Programmes]
    _agreements: Kept[Agreements]

    def accounts(self) -> Iterator[str]:
        """All that have ever been under an agreement."""
        return (account for each in self._agreements.state for account in each.accounts)

    def create(self, tx: Transaction, command: Command[api.CreateMakerAgreementRequest], _: None) -> api.MakerAgreement:
        request = command.request
        member = self._directory.member(request.member).code
        first_day = starting_day(_optional_date(request.first_day, "first day"), self._first_unopened(tx), "first day")
        proposed = Agreement(
            agreement_id=_UNNUMBERED,
            member=member,
            programme=self._programmes.state.on(required(request.programme, "programme"), first_day).code,
            first_day=first_day,
            last_day=_optional_date(request.last_day, "last day"),
            accounts=tuple(request.accounts),
            grouped_accounts=grouped_accounts(request.groups),
            client=request.client,
        )
        its_accounts = tx.rows(store.accounts.select().where(store.accounts.c.member == member))
        accepted = self._agreements.state.accepted(proposed, {row.account: row.owner for row in its_accounts})
        record = self._save(tx, replace(accepted, agreement_id=tx.next_number("agreement")))
        tx.emit(MakerAgreementCreated(agreement=record))
        return record

    def end(self, tx: Transaction, command: Command[api.EndMakerAgreementRequest], _: None) -> api.MakerAgreement:
        request, agreements = command.request, self._agreements.state
        agreement = find_agreement(agreements, command.actor, request.agreement_id)
        last_opened = self._directory.schedule.calendar.shift(self._first_unopened(tx), -1)
        record = self._save(tx, agreements.ended(agreement, _optional_date(request.last_day, "last day"), last_opened))
        tx.emit(MakerAgreementEnded(agreement=record))
        return record

    def _first_unopened(self, tx: Transaction) -> date:
        return self._days.state.first_unopened(tx.now, self._directory.schedule)

    def _save(self, tx: Transaction, agreement: Agreement) -> api.MakerAgreement:
        self._agreements.state = self._agreements.state.including(agreement)
        record = agreement_message(agreement)
        tx.put(
            store.agreements,
            agreement_id=agreement.agreement_id,
            member=agreement.member,
            client=agreement.client,
            record=record.SerializeToString(),
        )
        return record


def _optional_date(text: str, name: str) -> date | None:
    return parse_date(text, name) if text else None
