"""A charge lowers the limit at once, and is collected from collateral on its day (NCC 21)."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime
from enum import IntEnum

from cornex.api.clearing.v1 import clearing_pb2 as ledger_api
from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.events_pb2 import ChargeLevied
from cornex.api.common.v1.options_pb2 import ROLE_OPERATOR
from cornex.api.fees.v1 import fees_pb2 as fees
from cornex.api.fees.v1.events_pb2 import ChargeRaised
from cornex_clearing.accounts import Accounts
from cornex_clearing.collateral.payments import parse_amount
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.domain.single_limit import Account, Kind
from cornex_clearing.ledger import FEES, LEVIES, OWN_FUNDS, Ledger, charges, collateral
from cornex_clearing.membership.members import Members
from cornex_clearing.store import owed_charges
from cornex_clearing.today import Today
from cornex_core.exact import KOPECKS_PER_ROUBLE, money_kopecks, money_text
from cornex_core.months import last_day, month_of
from cornex_core.refusal_text import against_rules, denied, invalid
from cornex_core.text import required
from cornex_core.unusual import needs_confirmation
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import enum_words

_MONTHLY = (api.LEVY_KIND_DELIVERY_OPERATOR_MONTHLY_FEE, api.LEVY_KIND_TECHNICAL_CENTRE_FEE)
_MONTHLY_CHARGES = (fees.CHARGE_KIND_DELIVERY_OPERATOR_MONTHLY_FEE, fees.CHARGE_KIND_TECHNICAL_CENTRE_FEE)


class Term(IntEnum):
    """When a charge is collected, in the order of collection."""

    NEXT_DAY = 1
    NEXT_MONTH = 2
    PENALTY = 3


# The term, and the day that the charge counts from.
Due = tuple[Term, date]


@dataclass
class Charges:
    _directory: Directory
    _rules: ClearingRules
    _today: Today
    _accounts: Accounts
    _members: Members
    _stock: Stock
    _ledger: Ledger

    def load(self, tx: Transaction) -> None:
        self._unpaid: dict[Due, dict[str, int]] = defaultdict(dict)
        for row in tx.rows(owed_charges.select()):
            self._unpaid[Term(row.term), row.day][row.account] = row.amount

    def charge_raised(self, tx: Transaction, event: ChargeRaised, _: datetime) -> None:
        """A trade's fees are collected on the settlement day after it (21.4), and monthly ones in the next month."""
        charge = event.charge
        if charge.from_clearing or not charge.account or not (amount := money_kopecks(charge.amount)):
            return
        if not self._accounts.are_here(charge.member):
            return
        account, day = self._accounts.by_code[charge.account], date.fromisoformat(charge.day)
        about = f"trade {charge.trade_id}" if charge.trade_id else charge.note
        why = f"charge {charge.charge_id}: {enum_words(fees.ChargeKind.DESCRIPTOR, charge.kind)}, {about}"
        if charge.kind == fees.CHARGE_KIND_MAKER_COMPENSATION:
            payee = self._payee(account, charge.client)
            self._ledger.post(
                tx, ledger_api.ENTRY_KIND_MAKER_COMPENSATION, payee, FEES, collateral(payee), -amount, why
            )
        elif charge.kind in _MONTHLY_CHARGES:
            self._ledger.post(tx, ledger_api.ENTRY_KIND_LEVY, account, charges(account), LEVIES, amount, why)
            self._owe(tx, (Term.NEXT_MONTH, last_day(month_of(day))), account, amount)
        else:
            self._ledger.post(tx, ledger_api.ENTRY_KIND_CHARGE, account, charges(account), FEES, amount, why)
            self._owe(tx, (Term.NEXT_DAY, day), account, amount)

    def _payee(self, account: Account, client: str) -> Account:
        """A member's own compensation never goes to a client's account, nor any to one that porting has closed."""
        is_right = account.owner == client if client else account.kind is Kind.OWN
        return account if is_right and not account.closed else self._accounts.main_account(account.member) or account

    def levy(self, tx: Transaction, caller: Caller, request: api.LevyChargeRequest) -> api.Levy:
        """A daily fee or a fine falls on the sub-account's settlement account, and a monthly fee on the main one."""
        if not request.kind or request.kind not in api.LevyKind.values():
            raise invalid("BAD_KIND", "The kind must be one of the delivery operator's, or technical_centre_fee.")
        if request.kind == api.LEVY_KIND_TECHNICAL_CENTRE_FEE and caller.role != ROLE_OPERATOR:
            raise denied("NOT_ALLOWED", "Only the operator levies the technical centre's fee.")
        amount, term, day = parse_amount(request.amount), Term.NEXT_DAY, self._today()
        if request.kind in _MONTHLY:
            account = self._accounts.check_has_own(self._directory.member(required(request.member, "member")).code)
            term, day = Term.NEXT_MONTH, last_day(month_of(day))
        elif not (
            account := self._stock.account_of(self._stock.find(required(request.sub_account, "sub-account")).code)
        ).code:
            raise against_rules("NO_ACCOUNT", f"{request.sub_account} is part of no Trade Account.", "NCC 21.5")
        if amount > (bound := self._rules.usual_deposit) * KOPECKS_PER_ROUBLE and not request.confirmed:
            effect = f"That is above the venue's bound of {bound:.2f}, and a levy cannot be taken back"
            raise needs_confirmation(f"{account.code} would be charged {money_text(amount)}", effect)
        why = f"{enum_words(api.LevyKind.DESCRIPTOR, request.kind)}: {request.reference}"
        self._ledger.post(tx, ledger_api.ENTRY_KIND_LEVY, account, charges(account), LEVIES, amount, why)
        self._owe(tx, (term, day), account, amount)
        levy = api.Levy(
            member=account.member,
            account=account.code,
            kind=request.kind,
            amount=money_text(amount),
            reference=request.reference,
            due_date=self._directory.schedule.calendar.shift(day, 1).isoformat(),
        )
        tx.emit(ChargeLevied(levy=levy))
        return levy

    def penalise(self, tx: Transaction, failed: Account, amount: int, why: str) -> None:
        """A penalty is the member's own, whichever of its accounts failed (16.7), unless it has no own account."""
        account = self._accounts.main_account(failed.member) or failed
        self._ledger.post(tx, ledger_api.ENTRY_KIND_PENALTY, account, charges(account), OWN_FUNDS, amount, why)
        self._owe(tx, (Term.PENALTY, self._today()), account, amount)

    def collect_due(self, tx: Transaction) -> None:
        """What the collateral does not cover becomes Debt (21.9.3)."""
        for due in sorted(self._unpaid):
            for account in [self._accounts.by_code[code] for code in sorted(self._unpaid[due])]:
                if self._is_due(*due, account.member):
                    self._collect(tx, due, account)

    def collect_all(self, tx: Transaction, account: Account) -> None:
        for due in sorted(due for due, owed in self._unpaid.items() if account.code in owed):
            self._collect(tx, due, account)

    def _is_due(self, term: Term, day: date, member: str) -> bool:
        if term is Term.PENALTY:
            return not self._members.get(member).insolvent  # 16.8
        # A member that is no longer admitted pays the month's fees without waiting for its end (21.6.1).
        return day < self._today() or (term is Term.NEXT_MONTH and self._members.is_suspended(member))

    def _owe(self, tx: Transaction, due: Due, account: Account, amount: int) -> None:
        owed = self._unpaid[due][account.code] = self._unpaid[due].get(account.code, 0) + amount
        if owed:
            tx.put(owed_charges, term=int(due[0]), day=due[1], account=account.code, amount=owed)
            return
        tx.delete(owed_charges, int(due[0]), due[1], account.code)
        del self._unpaid[due][account.code]
        if not self._unpaid[due]:
            del self._unpaid[due]

    def _collect(self, tx: Transaction, due: Due, account: Account) -> None:
        """A penalty is only netted against roubles that are there (16.8), so no fund ever pays one."""
        amount, why = self._unpaid[due][account.code], f"fees of {due[1]}"
        if due[0] is Term.PENALTY:
            amount, why = max(0, min(amount, self._ledger.cash(account))), "penalties"
        kind = ledger_api.ENTRY_KIND_CHARGE_PAYMENT
        self._ledger.post(tx, kind, account, collateral(account), charges(account), amount, why)
        self._owe(tx, due, account, -amount)
