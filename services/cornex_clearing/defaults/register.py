"""The record of each default, its Settlement Regime and its penalty."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Any

from cornex.api.clearing.v1 import defaults_pb2 as api
from cornex.api.clearing.v1.events_pb2 import DefaultChanged, OrdersStopped
from cornex_clearing.accounts import Accounts
from cornex_clearing.charges import Charges
from cornex_clearing.defaults.recourse import Recourse
from cornex_clearing.domain.default_sums import penalty
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.ledger import Ledger
from cornex_clearing.registers import keep
from cornex_clearing.store import defaults
from cornex_clearing.today import Today
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.exact import decimal_text, money_kopecks, money_text
from cornex_core.venue import ClearingRules
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp

MAX_MEASURES = 200
_TRADES = (api.MEASURE_CLOSING_TRADE, api.MEASURE_BALANCING_TRADE)


def has_taken(default: api.Default, measure: int) -> bool:
    return any(each.measure == measure for each in default.measures)


def note(
    tx: Transaction,
    default: api.Default,
    measure: api.Measure.ValueType,
    clause: str,
    detail: str,
    amount: int | None = None,
) -> None:
    if measure not in _TRADES or len(default.measures) < MAX_MEASURES:
        roubles = None if amount is None else money_text(amount)
        default.measures.add(time=timestamp(tx.now), measure=measure, amount=roubles, detail=detail, clause=clause)


@dataclass
class Defaults:
    """Whoever changes a default saves it.

    `open` has those that may bring more measures, and `_unpaid` every failed payment that is not settled yet.
    """

    _rules: ClearingRules
    _today: Today
    _accounts: Accounts
    _ledger: Ledger
    _charges: Charges
    _recourse: Recourse

    def load(self, tx: Transaction) -> None:
        self.open: dict[int, api.Default] = {}
        self.with_matching: set[int] = set()
        self.next_in_turn: set[int] = set()
        self._unpaid: dict[int, api.Default] = {}
        of_debtors = defaults.c.member.in_([each.member for each in self._recourse.debtors()])
        for row in tx.rows(defaults.select().where(defaults.c.open | of_debtors).order_by(defaults.c.default_id)):
            default = api.Default.FromString(row.record)
            if default.open and not default.awaits_payment:
                self.open[row.default_id] = default
            if default.kind == api.DEFAULT_KIND_PAYMENT and (default.open or _borne_by_funds(default)):
                self._unpaid[row.default_id] = default
            self.account_of(default).under_regime |= default.closing
            if row.with_matching:
                self.with_matching.add(row.default_id)

    def account_of(self, default: api.Default) -> Account:
        return self._accounts.by_code[default.account]

    def of(self, account: Account, kind: int | None = None) -> list[api.Default]:
        return [each for each in self.open.values() if each.account == account.code and kind in (None, each.kind)]

    def awaits_matching(self, account: Account) -> bool:
        return any(each.default_id in self.with_matching for each in self.of(account))

    def found(
        self, tx: Transaction, account: Account, kind: api.DefaultKind.ValueType, **particulars: Any
    ) -> api.Default:
        default = api.Default(
            default_id=tx.next_number("default_id"),
            member=account.member,
            account=account.code,
            kind=kind,
            date=self._today().isoformat(),
            open=True,
            penalty=money_text(0),
            compensation=money_text(0),
            **particulars,
        )
        self.open[default.default_id] = default
        return default

    def set_regime(self, tx: Transaction, default: api.Default, clause: str) -> None:
        default.closing = self.account_of(default).under_regime = True
        note(tx, default, api.MEASURE_REGIME_SET, clause, "Orders are cancelled; new ones and withdrawals are refused.")
        tx.emit(OrdersStopped(account=default.account))

    def lift_regime(self, tx: Transaction, default: api.Default, why: str) -> None:
        account, default.closing = self.account_of(default), False
        del default.orders[:]
        self.with_matching.discard(default.default_id)
        self.next_in_turn.discard(default.default_id)
        account.under_regime = any(each.closing for each in self.of(account))
        note(tx, default, api.MEASURE_REGIME_LIFTED, "NCC 16.4", why)

    def penalise(self, tx: Transaction, default: api.Default, value: int | Fraction, rate: Fraction, on: str) -> None:
        ratio = Fraction(self._rules.penalty_ratio)
        amount = penalty(value, ratio, rate)
        self._charges.penalise(tx, self.account_of(default), amount, f"penalty for default {default.default_id}")
        default.penalty = money_text(money_kopecks(default.penalty) + amount)
        detail = f"{on} x {decimal_text(ratio)} x {decimal_text(rate)} / 365"
        note(tx, default, api.MEASURE_PENALTY, "NCC 16.7", detail, amount)

    def follow_calendar(self, tx: Transaction, calendar: BusinessCalendar) -> None:
        """A failed sale whose date has become a day off is bought in for its new date."""
        for default in [each for each in self.open.values() if each.settlement_date >= self._today().isoformat()]:
            day = calendar.on_or_after(date.fromisoformat(default.settlement_date)).isoformat()
            if day != default.settlement_date:
                default.settlement_date = day
                for order in default.orders:
                    order.settlement_date = day
                self.save(tx, default)

    def close(self, tx: Transaction, default: api.Default) -> None:
        """No more measures follow. A failed payment still reads as open while money is owed for it."""
        default.open = False
        del self.open[default.default_id]
        self.save(tx, default)

    def save(self, tx: Transaction, default: api.Default) -> None:
        if default.kind == api.DEFAULT_KIND_PAYMENT:
            self._unpaid[default.default_id] = default
            self._restate(tx, self.account_of(default), default)
        else:
            self._store(tx, default)

    def review(self, tx: Transaction) -> None:
        for code in sorted({each.account for each in self._unpaid.values()}):
            self._restate(tx, self._accounts.by_code[code])

    def _restate(self, tx: Transaction, account: Account, edited: api.Default | None = None) -> None:
        """What the funds are still owed falls on the latest defaults, and the Debt on the very latest."""
        owed, has_debt = self._recourse.owed_by(account), self._ledger.cash(account) < 0
        for number in sorted((key for key, each in self._unpaid.items() if each.account == account.code), reverse=True):
            default = self._unpaid[number]
            before, to_repay = default.SerializeToString(), min(owed, _borne_by_funds(default))
            default.ClearField("to_repay")
            default.ClearField("awaits_payment")
            if to_repay:
                default.to_repay = money_text(to_repay)
            if number not in self.open and (to_repay or has_debt):
                default.awaits_payment = True
            default.open = number in self.open or default.awaits_payment
            owed, has_debt = owed - to_repay, False
            if not default.open:
                del self._unpaid[number]
            if default is edited or default.SerializeToString() != before:
                self._store(tx, default)

    def _store(self, tx: Transaction, default: api.Default) -> None:
        keep(tx, defaults, default, open=default.open, with_matching=default.default_id in self.with_matching)
        tx.emit(DefaultChanged(record=default))


def _borne_by_funds(default: api.Default) -> int:
    funds = api.MEASURE_HOUSE_CAPITAL, api.MEASURE_OTHER_MEMBERS
    return sum(money_kopecks(each.amount) for each in default.measures if each.measure in funds)
