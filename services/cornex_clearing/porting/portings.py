"""The command that carries a porting out: it decides first, and then moves everything in one commit."""

from dataclasses import dataclass

from cornex.api.clearing.v1 import members_pb2 as api
from cornex.api.clearing.v1.events_pb2 import ClientPorted, OrdersStopped
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.account import Account, check_open
from cornex_clearing.domain.membership.porting import check_consent_unused
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.porting.consents import Consents
from cornex_clearing.porting.moves import AccountMove, TradeAccountsMove
from cornex_clearing.porting.survey import ClientSurvey
from cornex_clearing.settlement_day.timetable import Timetable
from cornex_clearing.store import portings, put_record
from cornex_core.explanation import Explanation
from cornex_core.refusal import unavailable, unknown
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, timestamp


@dataclass
class Portings:
    _accounts: AccountRegister
    _consents: Consents
    _survey: ClientSurvey
    _trade_accounts_move: TradeAccountsMove
    _account_move: AccountMove
    _timetable: Timetable

    def stop_orders(self, tx: Transaction, command: Command[api.PortClientRequest]) -> None:
        """A commit of its own before `port`, so that no trade of the old account can come after the move."""
        _, source, _ = self._decide(tx, command)
        if source.has_orders:
            tx.emit(OrdersStopped(account=source.code))

    def port(self, tx: Transaction, command: Command[api.PortClientRequest]) -> api.Porting:
        consent, source, destination = self._decide(tx, command)
        if source.has_orders:
            raise unavailable("MATCHING_UNAVAILABLE.cancelling", account=source.code)
        why = Explanation("porting.reference", porting_id=consent.porting_id)
        self._trade_accounts_move.run(tx, source, destination, bool(consent.sub_account), why)
        self._account_move.run(tx, source, self._accounts.by_code[consent.account], why)
        porting = changed(consent, ported_at=timestamp(tx.now), from_account=source.code)
        put_record(tx, portings, porting)
        tx.emit(ClientPorted(porting=porting))
        return porting

    def _decide(
        self, tx: Transaction, command: Command[api.PortClientRequest]
    ) -> tuple[api.Porting, Account, TradeAccount]:
        request = command.request
        self._timetable.check_no_step_runs()
        if not (consent := tx.record(portings, api.Porting, request.porting_id)):
            raise unknown("porting", request.porting_id)
        check_consent_unused(consent.porting_id, consent.from_account)
        source = check_open(self._accounts.find(command.actor, request.account))
        return consent, source, self._consents.destination(consent, self._survey.of(tx, source))
