"""Posts the fees that the fees service raises, keeps what is owed, and collects it."""

from collections.abc import Callable
from datetime import date
from functools import cache, partial

from cornex.api.fees.v1 import fees_pb2 as fees
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain import charges as rules
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.charges import Collected, Due, OwedCharges, Owing
from cornex_clearing.domain.settlement_day.slices import Slice
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.membership.members import Members
from cornex_clearing.store import owed_charges
from cornex_core.exact import money_kopecks
from cornex_core.explanation import Explanation, Term
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Service
from cornex_runtime.wire import enum_words
from cornex_sentences import sentence

_MONTHLY = (fees.CHARGE_KIND_DELIVERY_OPERATOR_MONTHLY_FEE, fees.CHARGE_KIND_TECHNICAL_CENTRE_FEE)
_LOOK_COST, _COLLECTION_COST = 5, 45


def _load_owed_charges(tx: Transaction) -> OwedCharges:
    """Each trade's fees change the same few sums, so their rows are made once, as a commit ends."""
    rows = tx.rows(owed_charges.select())
    owed = OwedCharges(((Collected(row.term), row.day), row.account, row.amount) for row in rows)
    tx.before_commit.append(partial(_save_owed_charges, tx, owed))
    return owed


def _save_owed_charges(tx: Transaction, owed: OwedCharges) -> None:
    for ((collected, day), account), amount in owed.take_changes().items():
        key = (term := int(collected)), day, account
        if amount:
            tx.put_row(owed_charges, key, {"term": term, "day": day, "account": account, "amount": amount})
        else:
            tx.delete(owed_charges, *key)


class Charges:
    def __init__(
        self, service: Service, today: Callable[[], date], accounts: AccountRegister, members: Members, ledger: Ledger
    ) -> None:
        self._today = today
        self._accounts = accounts
        self._members = members
        self._ledger = ledger
        self._owed = service.keep(_load_owed_charges)

    def post(self, tx: Transaction, charge: fees.Charge, kind: int) -> None:
        """Charge an account with a fee that the fees service has raised.

        `kind` is the charge's own. Each trade brings several charges, so no field of one is read twice.
        """
        if charge.from_clearing or not (code := charge.account) or not (amount := money_kopecks(charge.amount)):
            return
        accounts = self._accounts.by_code
        if code not in accounts and not self._accounts.are_here(charge.member):
            return
        account, day = accounts[code], date.fromisoformat(charge.day)
        reference = _reference(charge, kind)
        if kind == fees.CHARGE_KIND_MAKER_COMPENSATION:
            main = self._accounts.book.main_account(account.member)
            self._ledger.enter(tx, rules.maker_compensation(account, main, charge.client, -amount, reference))
        elif kind in _MONTHLY:
            self.owe(tx, rules.levy(account, amount, day, reference, monthly=True))
        else:
            self.owe(tx, rules.trade_fee(account, amount, day, reference))

    def penalise(self, tx: Transaction, failed: Account, amount: int, reference: Explanation) -> None:
        main = self._accounts.book.main_account(failed.member)
        self.owe(tx, rules.penalty(failed, main, amount, self._today(), reference))

    def collect_due(self, tx: Transaction, work: Slice) -> None:
        """One slice, in the order of collection. The slice's number tells which sums it has got to."""
        today, owed = self._today(), self._owed.state
        for due in (each for each in owed.dues() if _number_of(each) >= work.number):
            if _number_of(due) > work.number:
                work.after, work.number = "", _number_of(due)
            sums = dict(owed.by_account(due))
            for account in map(self._accounts.by_code.__getitem__, work.each(sums, _LOOK_COST)):
                member = account.member
                insolvent, suspended = self._members.get(member).insolvent, self._members.is_suspended(member)
                if rules.is_due(due, today, insolvent=insolvent, suspended=suspended):
                    work.spend(_COLLECTION_COST)
                    self._collect(tx, account, due, sums[account.code])
            if work.has_more:
                return

    def collect_all(self, tx: Transaction, account: Account) -> None:
        """Whether it is due or not, for an account that is closing."""
        for due in self._owed.state.dues():
            if owed := self._owed.state.by_account(due).get(account.code):
                self._collect(tx, account, due, owed)

    def owe(self, tx: Transaction, owing: Owing) -> None:
        posting, due, change = owing
        self._ledger.enter(tx, posting)
        self._owed.state.add(due, posting.account, change)

    def _collect(self, tx: Transaction, account: Account, due: Due, owed: int) -> None:
        self.owe(tx, rules.collection(account, due, owed, self._ledger.balances))


def _number_of(due: Due) -> int:
    """It rises in the order of collection."""
    collected, day = due
    return collected * date.max.toordinal() + day.toordinal()


def _reference(charge: fees.Charge, kind: int) -> str:
    if trade_id := charge.trade_id:
        before, between, after = _reference_for_trades(kind)
        return f"{before}{charge.charge_id}{between}{trade_id}{after}"
    return sentence(Explanation("cash_entry.charge", charge_id=charge.charge_id, kind=_term(kind), note=charge.note))


@cache
def _reference_for_trades(kind: int) -> tuple[str, str, str]:
    """The words around the two numbers, since wording each fee afresh would cost more than posting it."""
    worded = sentence(Explanation("cash_entry.charge_for_trade", charge_id="{0}", kind=_term(kind), trade_id="{1}"))
    before, rest = worded.split("{0}")
    between, after = rest.split("{1}")
    return before, between, after


def _term(kind: int) -> Term:
    return Term(enum_words(fees.ChargeKind.DESCRIPTOR, kind))
