"""Keeps the pool's net claims until their standing instructions have run, and holds back what could get ahead."""

from collections.abc import Mapping
from dataclasses import dataclass

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.collateral.registers import StandingInstructions
from cornex_clearing.domain.collateral.returns import StandingKind
from cornex_clearing.domain.settlement_day.slices import Stage
from cornex_clearing.domain.settlement_day.timetable import DayStep
from cornex_clearing.forwarding.register import Forwardings
from cornex_clearing.settlement_day.timetable import Timetable, step_under_way
from cornex_clearing.store import net_claims
from cornex_core.commodities import RUB
from cornex_runtime.commit.transaction import Transaction


@dataclass
class AfterThePool:
    """What members have left to do once the pool is settled: forwardings, and returns of net claims."""

    _accounts: AccountRegister
    _standing: StandingInstructions
    _forwardings: Forwardings
    _timetable: Timetable

    def keep_claims(self, tx: Transaction, totals: Mapping[str, int]) -> None:
        """In the pool's commit. `totals` has each account's Total Net Claim."""
        for account, claim in totals.items():
            instruction = self._standing.get(account, RUB)
            if claim > 0 and instruction and instruction.kind is StandingKind.NET_CLAIM:
                tx.put(net_claims, account=account, member=self._accounts.by_code[account].member, amount=claim)

    def claims(self, tx: Transaction) -> dict[str, int]:
        """By account."""
        return {row.account: row.amount for row in tx.rows(net_claims.select())}

    def claim_returned(self, tx: Transaction, account: str) -> None:
        tx.delete(net_claims, account)

    def check_done(self, tx: Transaction, member: str) -> None:
        """Before a request takes a member's cash or goods out, or changes its instructions. It may ask again soon."""
        if (
            self._timetable.step_under_way is not DayStep.PAYMENT
            or (stage := self._timetable.stage_under_way) is Stage.SETTLEMENT
        ):
            return
        has_claim = tx.row(net_claims.select().where(net_claims.c.member == member).limit(1))
        if has_claim or (stage is Stage.FORWARDING and self._forwardings.has_due(tx, member)):
            raise step_under_way(DayStep.PAYMENT)
