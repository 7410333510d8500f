"""Variation margin that was paid without its day's currency rate, and the difference once that rate is known."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from sqlalchemy import Row

from cornex.api.clearing.v1.clearing_pb2 import Exposure, VariationMargin
from cornex.api.clearing.v1.members_pb2 import Porting
from cornex.api.registry.v1.events_pb2 import CurrencyRateSet
from cornex.api.settlement.v1.events_pb2 import LateRateApplied
from cornex_clearing.accounts import Accounts
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.ledger import Ledger
from cornex_clearing.store import portings, provisional_margins
from cornex_clearing.variation_margins import pay_margin
from cornex_core.exact import money_kopecks, money_text, rounded
from cornex_reference.directory import Directory
from cornex_reference.lot_directory import rate_key
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, timestamp


@dataclass
class LateRates:
    _directory: Directory
    _accounts: Accounts
    _ledger: Ledger

    def load(self, tx: Transaction) -> None:
        self._unpaid: Counter[str] = Counter()
        for row in tx.rows(provisional_margins.select().where(provisional_margins.c.entered_rate.is_not(None))):
            paid, difference = self._difference(row, row.entered_rate)
            self._unpaid[self._heir_of(tx, self._accounts.by_code[paid.account]).code] += difference

    def owed_by(self, account: Account) -> int:
        """What the next clearing will take from the account for rates that have been entered."""
        return max(0, -self._unpaid[account.code])

    def note(self, tx: Transaction, margin: VariationMargin, bases: Mapping[int, int]) -> None:
        """Keep what is needed to work a margin out again. `bases` splits the position by the price that it stood at."""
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
            self.load(tx)

    def rate_applied(self, tx: Transaction, event: LateRateApplied, _: datetime) -> None:
        """Each row keeps what has been paid in all, so a late rate that is corrected pays only the new difference."""
        day, rate = event.rate.date, event.rate.paid_rate
        for row in _rows_of(tx, event.rate.currency, day):
            paid, difference = self._difference(row, rate)
            if difference:
                account = self._heir_of(tx, self._accounts.by_code[paid.account])
                correction = changed(
                    paid,
                    account=account.code,
                    trading_day=event.trading_day,
                    period=event.period,
                    amount=money_text(difference),
                    rate=rate,
                    rate_date=day,
                    corrected_period=paid.period,
                    paid_at=timestamp(tx.now),
                )
                pay_margin(tx, self._ledger, account, correction)
            record = changed(paid, amount=money_text(money_kopecks(paid.amount) + difference), rate=rate)
            waiting = None if row.entered_rate == rate else row.entered_rate
            changes = {"record": record.SerializeToString(), "entered_rate": waiting}
            tx.put(provisional_margins, **row._asdict() | changes)
        self.load(tx)

    def exposures(self, tx: Transaction) -> Iterator[Exposure]:
        """For each currency and day: the margin that was paid, in roubles and in that currency."""
        kopecks: Counter[str] = Counter()
        cents: Counter[str] = Counter()
        for row in tx.rows(provisional_margins.select()):
            paid, key = VariationMargin.FromString(row.record), rate_key(row.currency, row.trading_day)
            kopecks[key] += (amount := abs(money_kopecks(paid.amount)))
            cents[key] += rounded(amount / Fraction(paid.rate))
        return (Exposure(asset=key, quantity=money_text(cents[key]), value=money_text(kopecks[key])) for key in kopecks)

    def _difference(self, row: Row[Any], rate: str) -> tuple[VariationMargin, int]:
        """What has been paid, and how many kopecks more are due at this rate."""
        paid = VariationMargin.FromString(row.record)
        contract = self._directory.contracts[paid.contract].at_rate(rate)
        value = contract.value_at(paid.settlement_price)
        due = sum(held * (value - contract.value_kopecks(price)) for price, held in json.loads(row.bases))
        return paid, due - money_kopecks(paid.amount)

    def _heir_of(self, tx: Transaction, account: Account) -> Account:
        """A client that has been ported since gets or pays the difference on its new account."""
        while account.closed:
            moved = (each for each in tx.records(portings, Porting) if each.from_account == account.code)
            account = self._accounts.by_code[next(moved).account]
        return account


def _rows_of(tx: Transaction, currency: str, day: str) -> Sequence[Row[Any]]:
    columns = provisional_margins.c
    of_day = columns.currency == currency, columns.trading_day == date.fromisoformat(day)
    return tx.rows(provisional_margins.select().where(*of_day).order_by(columns.provisional_id))
