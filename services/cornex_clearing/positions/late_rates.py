"""Keeps the margins that were paid at another day's currency rate, and pays the differences."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from sqlalchemy import Row

from cornex.api.clearing.v1.clearing_pb2 import VariationMargin
from cornex.api.clearing.v1.members_pb2 import Porting
from cornex.api.registry.v1.events_pb2 import CurrencyRateSet
from cornex.api.settlement.v1.events_pb2 import LateRateApplied
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.changed_accounts import ChangedAccounts
from cornex_clearing.domain.late_rates import ProvisionalMargin, differences_due, heir_of
from cornex_clearing.domain.positions import Bases
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.positions.variation_margins import pay_margin
from cornex_clearing.store import portings, provisional_margins
from cornex_core.exact import money_kopecks, money_text
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, timestamp

_COLUMNS = provisional_margins.c


def provisional_margin_from(row: Row[Any], directory: Directory) -> ProvisionalMargin:
    record = VariationMargin.FromString(row.record)
    return ProvisionalMargin(
        account=record.account,
        contract=directory.contracts[record.contract],
        trading_day=row.trading_day,
        settlement_price=Fraction(record.settlement_price),
        bases=dict(json.loads(row.bases)),
        paid=money_kopecks(record.amount),
        paid_rate=Fraction(record.rate),
        entered_rate=Fraction(row.entered_rate) if row.entered_rate else None,
    )


def load_differences(directory: Directory, tx: Transaction) -> Counter[str]:
    rows = tx.rows(provisional_margins.select().where(_COLUMNS.entered_rate.is_not(None)))
    return differences_due((provisional_margin_from(row, directory) for row in rows), _ported_to(tx) if rows else {})


@dataclass
class LateRates:
    """Corrects variation margin that was paid at another day's currency rate, once the right rate is known.

    `_due` has what the next clearing will pay each account.
    """

    _due: Kept[Counter[str]]
    _directory: Directory
    _accounts: AccountRegister
    _ledger: Ledger
    _changed: ChangedAccounts

    def owed_by(self, account: Account) -> int:
        """What the next clearing will take from the account for rates that have been entered."""
        return max(0, -self._due.state[account.code])

    def move(self, source: Account, target: Account) -> None:
        """For a client that is being ported."""
        self._due.state[target.code] += self._due.state.pop(source.code, 0)
        self._changed.accounts.update((source.code, target.code))

    def note(self, tx: Transaction, margin: VariationMargin, bases: Bases) -> None:
        """If the margin was paid at an earlier day's rate, keep what is needed to work it out again."""
        if margin.rate_date and margin.rate_date < margin.trading_day:
            tx.add(
                provisional_margins,
                provisional_id=tx.next_number("provisional_margin"),
                currency=self._directory.contracts[margin.contract].tick_currency,
                trading_day=date.fromisoformat(margin.trading_day),
                bases=json.dumps(sorted(bases.items())),
                entered_rate=None,
                record=margin.SerializeToString(),
            )

    def rate_entered(self, tx: Transaction, event: CurrencyRateSet, _: datetime) -> None:
        if rows := _rows_of(tx, event.rate.currency, event.rate.date):
            for row in rows:
                tx.put(provisional_margins, **row._asdict() | {"entered_rate": event.rate.rate})
            self._recount(tx)

    def rate_applied(self, tx: Transaction, event: LateRateApplied, _: datetime) -> None:
        """Each row keeps what has been paid in all, so a late rate that is corrected pays only the new difference."""
        day, rate = event.rate.date, event.rate.paid_rate
        rows = _rows_of(tx, event.rate.currency, day)
        ported_to = _ported_to(tx) if rows else {}
        for row in rows:
            margin, record = provisional_margin_from(row, self._directory), VariationMargin.FromString(row.record)
            if difference := margin.difference_at(Fraction(rate)):
                account = self._accounts.by_code[heir_of(margin.account, ported_to)]
                correction = changed(
                    record,
                    account=account.code,
                    trading_day=event.trading_day,
                    period=event.period,
                    amount=money_text(difference),
                    rate=rate,
                    rate_date=day,
                    corrected_period=record.period,
                    paid_at=timestamp(tx.actual_time),
                )
                pay_margin(tx, self._ledger, account, difference, correction)
            record = changed(record, amount=money_text(margin.paid + difference), rate=rate)
            waiting = None if row.entered_rate == rate else row.entered_rate
            changes = {"record": record.SerializeToString(), "entered_rate": waiting}
            tx.put(provisional_margins, **row._asdict() | changes)
        self._recount(tx)

    def _recount(self, tx: Transaction) -> None:
        self._changed.accounts.update(self._due.state)
        self._due.load(tx)
        self._changed.accounts.update(self._due.state)


def _ported_to(tx: Transaction) -> dict[str, str]:
    return {each.from_account: each.account for each in tx.records(portings, Porting) if each.from_account}


def _rows_of(tx: Transaction, currency: str, day: str) -> Sequence[Row[Any]]:
    of_day = _COLUMNS.currency == currency, _COLUMNS.trading_day == date.fromisoformat(day)
    return tx.rows(provisional_margins.select().where(*of_day).order_by(_COLUMNS.provisional_id))
