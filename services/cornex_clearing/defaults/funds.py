"""The clearing house's dedicated capital and the members' contributions, as resources for a loss (NCC 10.5, 16.15)."""

from dataclasses import dataclass

from cornex_clearing.accounts.today import Today
from cornex_clearing.domain.defaults.default import Default
from cornex_clearing.domain.defaults.recourse import Shares
from cornex_clearing.domain.defaults.waterfall import draw_on_funds, share_loss
from cornex_clearing.domain.ledger import BalanceView
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.membership.members import Members
from cornex_clearing.settlement_day.margin_calls import MarginCalls
from cornex_core.explanation import Explanation
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Funds:
    """The funds that bear a loss which a defaulter cannot: the house's capital and other members' contributions.

    They are kept on shard 0. `are_here` says whether this is that shard.
    """

    are_here: bool
    _today: Today
    _ledger: Ledger
    _members: Members
    _margin_calls: MarginCalls

    @property
    def balances(self) -> BalanceView:
        return self._ledger.balances

    def shares(self, defaulter: str, loss: int) -> Shares:
        return share_loss(loss, defaulter, self._members.by_code, self.balances)

    def draw(self, tx: Transaction, defaulter: str, loss: int) -> Shares:
        shares = self.shares(defaulter, loss)
        self._ledger.enter(tx, *draw_on_funds(shares))
        return shares

    def contributions_used(self, tx: Transaction, default: Default) -> None:
        """The member is category C unless it makes them up by the end of the next settlement day (10.5, 10.6)."""
        reason = Explanation("demotion.used_for_default", default_id=default.default_id)
        self._members.demote(tx, default.member, reason, restore_by=self._today.plus(1))
        self._margin_calls.call_contributions(tx, default.member)
