"""Restates the margin calls whose accounts or members have changed."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.accounts.today import Today
from cornex_clearing.defaults.change_review import ChangeReview, Occasion
from cornex_clearing.settlement_day.margin_calls import MarginCalls
from cornex_runtime.commit.transaction import Transaction

# Timers of one instant fire in order of kind. This goes before the review of closings, and before a step of the day.
CALL_REVIEW_TIMER = "account_review_calls"
_CALL_WEIGHT = 2
_RESTATED_EACH_TIME = 100


@dataclass
class CallRecords:
    """The open margin calls, as a review sees them."""

    _today: Today
    _accounts: AccountRegister
    _calls: MarginCalls

    def numbers(self) -> Collection[int]:
        return self._calls.open.state.by_number

    def numbers_of(self, accounts: set[str]) -> Iterable[int]:
        on_limits = self._calls.open.state.on_limits
        return [on_limits[code].call_id for code in accounts if code in on_limits] if on_limits else ()

    def weight(self, number: int) -> int:
        """Futures add nothing, since their sums are kept."""
        call = self._calls.open.state.by_number.get(number)
        account = self._accounts.by_code.get(call.requirement.account) if call else None
        return _CALL_WEIGHT + (account.commodity_positions if account else 0)

    def conditions(self, tx: Transaction) -> object:
        """Interest-rate risk and seizures depend on the date."""
        return self._today()


@dataclass
class CallReview:
    _calls: MarginCalls
    due: ChangeReview

    def member_changed(self, member: str) -> None:
        """Its contributions, or what they must be."""
        self.due.note(call.call_id for call in self._calls.on_contributions(member))

    def account_changed(self, tx: Transaction, account: str) -> None:
        """After each order and fee. An account that is slow to value is restated once for all that come together."""
        if call := self._calls.open.state.on_limits.get(account):
            if self.due.weight(call.call_id) <= _RESTATED_EACH_TIME:
                self._calls.restate(tx, call.call_id)
            else:
                self.due.run_soon(tx, [call.call_id], tx.actual_time)

    def run(self, tx: Transaction, occasion: Occasion) -> None:
        self.due.run(tx, occasion, self._calls.restate)

    def run_slice(self, tx: Transaction, _: str) -> None:
        self.due.run_slice(tx, self._calls.restate)
