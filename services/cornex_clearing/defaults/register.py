"""Stores and publishes defaults, and keeps each account's Settlement Regime in step with them."""

from dataclasses import dataclass

from cornex.api.clearing.v1 import defaults_pb2 as api
from cornex.api.clearing.v1.events_pb2 import DefaultChanged, OrdersStopped
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.accounts.today import Today
from cornex_clearing.defaults.records import default_from, published_default, stored_default
from cornex_clearing.defaults.recourse import Recourse
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.changed_accounts import ChangedAccounts
from cornex_clearing.domain.defaults.default import Default, DefaultKind, FailedSale
from cornex_clearing.domain.defaults.register import UnsettledDefaults
from cornex_clearing.domain.ledger import Concerned
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.store import defaults, put_record
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.explanation import Explanation
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


def load_register(accounts: AccountRegister, recourse: Recourse, tx: Transaction) -> UnsettledDefaults:
    """A debtor's closed defaults are read too, since one may have been stored as closed while the funds are owed."""
    of_debtors = defaults.c.member.in_({each.member for each in recourse.debtors()})
    rows = tx.rows(defaults.select().where(defaults.c.open | of_debtors).order_by(defaults.c.default_id))
    register = UnsettledDefaults(default_from(api.Default.FromString(row.record), row.with_matching) for row in rows)
    for default in register.active.values():
        accounts.by_code[default.account].under_regime |= default.closing
    return register


@dataclass
class Defaults:
    """Declares, finds, stores and closes defaults. Whoever changes a default must `save` it."""

    _today: Today
    _accounts: AccountRegister
    _ledger: Ledger
    _recourse: Recourse
    _changed: ChangedAccounts
    kept: Kept[UnsettledDefaults]

    @property
    def register(self) -> UnsettledDefaults:
        return self.kept.state

    def account_of(self, default: Default) -> Account:
        return self._accounts.by_code[default.account]

    def of(self, account: Account, kind: DefaultKind | None = None) -> list[Default]:
        """The account's active defaults."""
        return self.register.of(account.code, kind)

    def find(self, tx: Transaction, default_id: int) -> Default | None:
        """Active or not."""
        if default := self.register.active.get(default_id):
            return default
        record = tx.record(defaults, api.Default, default_id)
        return default_from(record) if record else None

    def declare(
        self,
        tx: Transaction,
        account: Concerned,
        kind: DefaultKind,
        shortfall: int | None = None,
        sale: FailedSale | None = None,
    ) -> Default:
        """A new default. It is published when it is first saved."""
        number = tx.next_number("default_id")
        default = Default(number, account.member, account.code, kind, self._today(), shortfall, sale)
        self.register.activate(default)
        return default

    def set_regime(self, tx: Transaction, default: Default) -> None:
        default.set_regime(tx.now)
        self._restate_regime(default)
        tx.emit(OrdersStopped(account=default.account))

    def lift_regime(self, tx: Transaction, default: Default, why: Explanation) -> None:
        default.lift_regime(tx.now, why)
        self._restate_regime(default)

    def follow_calendar(self, tx: Transaction, calendar: BusinessCalendar) -> None:
        for default in self.register.active.values():
            if default.follow_calendar(calendar, self._today()):
                self._changed.accounts.add(default.account)
                self.save(tx, default)

    def close(self, tx: Transaction, default: Default) -> None:
        """No more measures follow. A failed payment still reads as open while money is owed for it."""
        self.register.close(default)
        self.save(tx, default)

    def save(self, tx: Transaction, default: Default) -> None:
        if default.kind is DefaultKind.PAYMENT:
            self.register.track_payment(default)
            self.review_account(tx, self.account_of(default), edited=default)
        else:
            self._store(tx, default)

    def review(self, tx: Transaction) -> None:
        for code in sorted(self.register.unpaid):
            self.review_account(tx, self._accounts.by_code[code])

    def review_account(self, tx: Transaction, account: Account, edited: Default | None = None) -> None:
        """Bring its failed payments up to date with what it now owes."""
        owed, has_debt = self._recourse.owed_by(account), self._ledger.balances.debt(account) > 0
        for default, has_changed in self.register.restate(account.code, owed, has_debt):
            if has_changed or default is edited:
                self._store(tx, default)

    def _restate_regime(self, default: Default) -> None:
        self.account_of(default).under_regime = self.register.holds_regime(default.account)
        self._changed.accounts.add(default.account)

    def _store(self, tx: Transaction, default: Default) -> None:
        put_record(tx, defaults, stored_default(default), open=default.open, with_matching=default.with_matching)
        tx.emit(DefaultChanged(record=published_default(default)))
