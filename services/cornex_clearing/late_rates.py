"""Variation margin that was paid without its day's currency rate, and the difference once that rate is known."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime

from cornex.api.clearing.v1.clearing_pb2 import VariationMargin
from cornex.api.clearing.v1.members_pb2 import Porting
from cornex.api.settlement.v1.events_pb2 import LateRateApplied
from cornex_clearing.accounts import Accounts
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.ledger import Ledger
from cornex_clearing.store import portings, provisional_margins
from cornex_clearing.variation_margins import pay_margin
from cornex_core.exact import money_kopecks, money_text
from cornex_runtime.directory import Directory
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import changed, timestamp


@dataclass
class LateRates:
    _directory: Directory
    _accounts: Accounts
    _ledger: Ledger

    def note(self, tx: Transaction, margin: VariationMargin, bases: Mapping[int, int]) -> None:
        """Keep what is needed to work a margin out again. `bases` splits the position by the price that it stood at."""
        if margin.rate_date and margin.rate_date < margin.trading_day:
            tx.add(
                provisional_margins,
                provisional_id=tx.next_number("provisional_margin"),
                currency=self._directory.contracts[margin.contract].tick_currency,
                trading_day=date.fromisoformat(margin.trading_day),
                bases=json.dumps(sorted(bases.items())),
                record=margin.SerializeToString(),
            )

    def rate_applied(self, tx: Transaction, event: LateRateApplied, _: datetime) -> None:
        """Each row keeps what has been paid in all, so a late rate that is corrected pays only the new difference."""
        columns, day, rate = provisional_margins.c, event.rate.date, event.rate.paid_rate
        of_day = columns.currency == event.rate.currency, columns.trading_day == date.fromisoformat(day)
        for row in tx.rows(provisional_margins.select().where(*of_day).order_by(columns.provisional_id)):
            paid = VariationMargin.FromString(row.record)
            contract = self._directory.contracts[paid.contract].at_rate(rate)
            value = contract.value_at(paid.settlement_price)
            due = sum(held * (value - contract.value_kopecks(price)) for price, held in json.loads(row.bases))
            if not (difference := due - money_kopecks(paid.amount)):
                continue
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
            record = changed(paid, amount=money_text(due)).SerializeToString()
            tx.put(provisional_margins, **row._asdict() | {"record": record})

    def _heir_of(self, tx: Transaction, account: Account) -> Account:
        """A client that has been ported since gets or pays the difference on its new account."""
        while account.closed:
            moved = (each for each in tx.records(portings, Porting) if each.from_account == account.code)
            account = self._accounts.by_code[next(moved).account]
        return account
