"""Has a loss borne by each resource in turn, on whichever shard it is (NCC 16.15)."""

from dataclasses import dataclass
from datetime import datetime

from cornex.api.clearing.v1.events_pb2 import LossReferred, LossShared
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.defaults.appraisal import Appraisal
from cornex_clearing.defaults.enforcement import Enforcement
from cornex_clearing.defaults.funds import Funds
from cornex_clearing.defaults.records import share_messages, shares_from
from cornex_clearing.defaults.register import Defaults
from cornex_clearing.domain.defaults.default import Default
from cornex_clearing.domain.defaults.failed_payments import Unpaid
from cornex_clearing.domain.defaults.waterfall import Defaulter, cover_from_funds, loss_for_the_funds, use_own_means
from cornex_clearing.stock.instructions import Instruction
from cornex_clearing.store import referred_losses
from cornex_core.exact import money_kopecks, money_text
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Waterfall:
    _accounts: AccountRegister
    _appraisal: Appraisal
    _defaults: Defaults
    _enforcement: Enforcement
    _funds: Funds

    def bear(self, tx: Transaction, unpaid: list[Unpaid], instruction: Instruction) -> None:
        """After the pool. All defaulters' own means go before any loss is shared, so none pays another's first."""
        losses = []
        for each in unpaid:
            self._enforcement.carry_out(tx, each.default, each.new_debt)
            if each.loss:
                losses.append((each.default, self._use_own_means(tx, each.default, each.loss, instruction)))
        for default, left in losses:
            self._share_out(tx, default, left)
        for default in (each.default for each in unpaid if each.default.active):
            if default.closing:
                self._defaults.save(tx, default)
            else:
                self._defaults.close(tx, default)

    def loss_referred(self, tx: Transaction, event: LossReferred, _: datetime) -> None:
        """On shard 0, for a defaulter on another."""
        shares = self._funds.draw(tx, event.member, money_kopecks(event.loss))
        tx.emit(LossShared(default_id=event.default_id, loss=event.loss, shares=share_messages(shares)))

    def loss_shared(self, tx: Transaction, event: LossShared, _: datetime) -> None:
        """Every other shard hears the answer, and only one has the default."""
        if default := self._defaults.find(tx, event.default_id):
            tx.delete(referred_losses, default.default_id)
            account, loss = self._defaults.account_of(default), money_kopecks(event.loss)
            steps = cover_from_funds(default, account, loss, shares_from(event.shares), drawn=True)
            self._enforcement.carry_out(tx, default, steps)
            self._defaults.save(tx, default)

    def _use_own_means(self, tx: Transaction, default: Default, loss: int, instruction: Instruction) -> int:
        account, of_member = self._defaults.account_of(default), self._accounts.book.of(default.member)
        means = use_own_means(
            default, Defaulter(account, of_member, self._appraisal.assets, self._funds.balances), loss
        )
        self._enforcement.carry_out(tx, default, means.steps, instruction)
        if means.used_contributions:
            self._funds.contributions_used(tx, default)
        return means.left

    def _share_out(self, tx: Transaction, default: Default, left: int) -> None:
        account = self._defaults.account_of(default)
        portfolio = self._appraisal.portfolio(account)
        loss, steps = loss_for_the_funds(left, portfolio.cash, portfolio.limit)
        if self._funds.are_here:
            steps += cover_from_funds(default, account, loss, self._funds.shares(default.member, loss), drawn=False)
        elif loss and not tx.row(referred_losses.select().where(referred_losses.c.account == account.code)):
            # An unanswered referral covers the same Debt. What has come on top of it waits for the next pool.
            tx.put(referred_losses, default_id=default.default_id, account=account.code)
            tx.emit(LossReferred(default_id=default.default_id, member=default.member, loss=money_text(loss)))
        self._enforcement.carry_out(tx, default, steps)
