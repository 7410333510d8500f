"""The command by which the delivery operator or the technical centre has its fee collected (NCC 21.5, 21.6, 21.15)."""

from dataclasses import dataclass

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.events_pb2 import ChargeLevied
from cornex.api.common.v1.options_pb2 import ROLE_OPERATOR
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.calls.records import enum_of
from cornex_clearing.charges.collection import Charges
from cornex_clearing.domain import charges as rules
from cornex_clearing.domain.collateral.payments import parse_amount
from cornex_clearing.domain.ledger import Concerned
from cornex_clearing.stock.stocks import Stocks
from cornex_core.exact import money_text
from cornex_core.explanation import Explanation, Term
from cornex_core.text import required
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import enum_words


@dataclass
class Levies:
    """Takes the fees that the clearing house collects for others, and charges them to members' accounts.

    A fee above `_usual_bound`, in kopecks, must be confirmed.
    """

    _directory: Directory
    _usual_bound: int
    _accounts: AccountRegister
    _stocks: Stocks
    _charges: Charges

    def levy(self, tx: Transaction, command: Command[api.LevyChargeRequest]) -> api.Levy:
        request, schedule = command.request, self._directory.schedule
        kind = rules.levy_kind(enum_of(rules.LevyKind, request.kind), by_operator=command.actor.role == ROLE_OPERATOR)
        amount, payer = parse_amount(request.amount), self._payer(kind, request)
        if not request.confirmed:
            rules.check_usual_levy(payer, amount, self._usual_bound)
        words = Term(enum_words(api.LevyKind.DESCRIPTOR, request.kind))
        reference = Explanation("cash_entry.levy", kind=words, reference=request.reference)
        owing = rules.levy(payer, amount, schedule.date_of(tx.now), reference, monthly=kind.is_monthly)
        self._charges.owe(tx, owing)
        levy = api.Levy(
            member=payer.member,
            account=payer.code,
            kind=request.kind,
            amount=money_text(amount),
            reference=request.reference,
            due_date=rules.collection_day(owing.due, schedule.calendar).isoformat(),
        )
        tx.emit(ChargeLevied(levy=levy))
        return levy

    def _payer(self, kind: rules.LevyKind, request: api.LevyChargeRequest) -> Concerned:
        if kind.is_monthly:
            return self._accounts.book.check_has_own(self._directory.member(required(request.member, "member")).code)
        return rules.daily_payer(self._stocks.find(required(request.sub_account, "sub-account")))
