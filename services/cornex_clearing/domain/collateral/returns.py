"""Requests and standing instructions to return cash, and their retries (NCC 13.2, 13.3)."""

from dataclasses import dataclass, replace
from datetime import datetime
from enum import IntEnum

from cornex_clearing.domain.collateral.payments import Payment, PaymentStatus, Purpose
from cornex_clearing.domain.collateral.withdrawals import Withdrawable
from cornex_core.commodities import RUB
from cornex_core.explanation import Explanation, Term
from cornex_core.refusal import Refusal, against_rules, invalid

MAX_WAITING_RETURNS = 100


class ReturnStatus(IntEnum):
    """What has become of a request to return cash. The numbers are stored."""

    WAITING = 1
    EXECUTED = 2
    ANNULLED = 3
    CANCELLED = 4


@dataclass(frozen=True, slots=True)
class CashReturn:
    """A member's request to have cash back, or one day's run of a `standing` instruction to that effect.

    Without an `amount`, all but `keep` is asked for. `reason` says why it waits, or was annulled.
    """

    member: str
    account: str
    currency: str
    amount: int | None
    asked_at: datetime
    keep: int = 0
    standing: bool = False
    status: ReturnStatus = ReturnStatus.WAITING
    returned: int = 0
    reason: Explanation | None = None
    return_id: int = 0

    def tried(self, funds: Withdrawable) -> "CashReturn":
        """A sum that cannot go now waits (13.2.1). A request for all, when nothing can go, is annulled (13.2.2)."""
        if self.amount is None:
            return self._tried(funds, self.available(funds), ReturnStatus.ANNULLED)
        return self._tried(funds, self.amount, ReturnStatus.WAITING)

    def tried_for_the_last_time(self, funds: Withdrawable) -> "CashReturn":
        """At the day's returns. A net claim that still cannot go becomes a return of all that can (13.3.2)."""
        if self.amount is None or (self.standing and self.amount > funds.most_cash(self.currency)):
            return self._tried(funds, self.available(funds), ReturnStatus.ANNULLED)
        return self._tried(funds, self.amount, ReturnStatus.ANNULLED)

    def executed(self, funds: Withdrawable, amount: int) -> "CashReturn":
        """Or refuse, where the amount cannot go now."""
        funds.check_cash(self.currency, amount)
        return replace(self, status=ReturnStatus.EXECUTED, returned=amount, reason=None)

    def cancelled(self) -> "CashReturn":
        if self.status not in (ReturnStatus.WAITING, ReturnStatus.CANCELLED):
            raise against_rules(
                "NOT_WAITING.cash_return", return_id=self.return_id, status=Term(self.status.name.lower())
            )
        return replace(self, status=ReturnStatus.CANCELLED, reason=None)

    def bounced(self, payment: Payment) -> "CashReturn":
        """The bank has rejected its payment, so nothing was returned after all."""
        reason = Explanation("withdrawal.rejected", payment_id=payment.payment_id)
        return replace(self, status=ReturnStatus.ANNULLED, returned=0, reason=reason)

    def available(self, funds: Withdrawable) -> int:
        return funds.most_cash(self.currency) - self.keep

    def payment(self, now: datetime) -> Payment:
        """The order to the bank for one that is executed."""
        terms = self.member, self.account, self.currency, self.returned
        return Payment(PaymentStatus.ORDERED, Purpose.COLLATERAL, *terms, now, return_id=self.return_id)

    def _tried(self, funds: Withdrawable, amount: int, otherwise: ReturnStatus) -> "CashReturn":
        try:
            return self.executed(funds, amount)
        except Refusal as refusal:
            return replace(self, status=otherwise, reason=refusal.explanation)


def check_may_wait(member: str, waiting: int) -> None:
    """For a new request, when the member has this many `waiting` already."""
    if waiting >= MAX_WAITING_RETURNS:
        raise against_rules("TOO_MANY_RETURNS", member=member, most=MAX_WAITING_RETURNS)


class StandingKind(IntEnum):
    """What a standing instruction returns each day. `NONE` ends it. The numbers are stored."""

    NONE = 1
    NET_CLAIM = 2
    ALL_AVAILABLE = 3


@dataclass(frozen=True, slots=True)
class StandingInstruction:
    account: str
    currency: str
    kind: StandingKind
    keep: int = 0

    def for_net_claim(self, funds: Withdrawable, claim: int, now: datetime) -> CashReturn | None:
        """Its request as soon as the day's claims are paid, if it makes one (13.3)."""
        return self._request(funds, claim, now) if self.kind is StandingKind.NET_CLAIM and claim > 0 else None

    def at_the_days_returns(self, funds: Withdrawable, now: datetime) -> CashReturn | None:
        """Its request for all, unless nothing is available."""
        request = self._request(funds, None, now)
        return request if self.kind is StandingKind.ALL_AVAILABLE and request.available(funds) > 0 else None

    def _request(self, funds: Withdrawable, amount: int | None, now: datetime) -> CashReturn:
        member = funds.portfolio.account.member
        return CashReturn(member, self.account, self.currency, amount, now, self.keep, standing=True)


def standing_kind(kind: StandingKind | None, currency: str) -> StandingKind:
    if kind is None:
        raise invalid("BAD_KIND.standing_instruction")
    if kind is StandingKind.NET_CLAIM and currency != RUB:
        raise invalid("BAD_KIND.net_claim", currency=currency)
    return kind
