"""Who bears a Debt that was not paid in the next day's pool (NCC 16.15). The order is Cornex's own."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

from cornex.api.clearing.v1 import defaults_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_LOSS
from cornex.api.clearing.v1.events_pb2 import LossReferred, LossShared
from cornex_clearing.accounts import Accounts
from cornex_clearing.collateral.transfers import Instruction
from cornex_clearing.defaults.liquidation import Liquidation
from cornex_clearing.defaults.recourse import HOUSE_CREDITOR, Recourse, read_shares, resource_of, share_messages
from cornex_clearing.defaults.register import Defaults, note
from cornex_clearing.domain.default_sums import pro_rata
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.ledger import CAPITAL, TRANSIT, Ledger, collateral, fund, of_member, stress
from cornex_clearing.membership.members import Members
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.settlement_day.margin_calls import MarginCalls
from cornex_clearing.store import defaults, referred_losses
from cornex_clearing.today import Today
from cornex_core.exact import money_kopecks, money_text
from cornex_runtime.commit.transaction import Transaction

_CLAUSE = "NCC 16.15"
# A kind of fund, and what each creditor in it pays.
Drawn = tuple[api.Measure.ValueType, dict[str, int]]


@dataclass
class Waterfall:
    """No client's assets are here, except those of the account that failed."""

    _today: Today
    _accounts: Accounts
    _members: Members
    _ledger: Ledger
    _valuation: Valuation
    _margin_calls: MarginCalls
    _defaults: Defaults
    _liquidation: Liquidation
    _recourse: Recourse

    def use_own_means(self, tx: Transaction, default: api.Default, loss: int, instruction: Instruction) -> int:
        """The account's collateral, the member's other own accounts, its stress collateral, and its contribution."""
        account, member = self._defaults.account_of(default), default.member
        loss = min(loss, -self._ledger.cash(account))  # Covering another of its accounts may have paid some.
        loss -= self._liquidation.take_goods(tx, default, account, loss, instruction)
        for other in self._accounts.own_accounts(member):
            if other is not account and loss > 0:
                self._liquidation.sell_currency(tx, default, other, loss - self._ledger.cash(other))
                self._liquidation.take_goods(tx, default, other, loss - self._ledger.cash(other), instruction)
                loss -= self._draw(tx, default, api.MEASURE_OWN_ACCOUNTS, (other, collateral(other)), loss)
        before = loss
        loss -= self._draw(tx, default, api.MEASURE_STRESS_COLLATERAL, (of_member(member), stress(member)), loss)
        loss -= self._draw(tx, default, api.MEASURE_FUND_CONTRIBUTION, (of_member(member), fund(member)), loss)
        if loss < before:
            reason = f"Its contributions were used for default {default.default_id} (NCC 10.5)."
            self._members.demote(tx, member, reason, restore_by=self._today.plus(1))
            self._margin_calls.call_contributions(tx, member)
        return max(0, loss)

    def share_out(self, tx: Transaction, default: api.Default, loss: int) -> None:
        """The clearing house's dedicated capital, and then the other members' contributions, pro rata.

        They bear no more than the account's limit is short by. Its own later claims will pay the rest.
        """
        account = self._defaults.account_of(default)
        unpaid = max(0, min(loss, -self._ledger.cash(account)))
        loss = max(0, min(unpaid, -self._valuation.single_limit(account)))
        if unpaid > loss:
            note(tx, default, api.MEASURE_DEBT, _CLAUSE, "It waits for the account's later claims.", unpaid - loss)
        if not self._accounts.shard:
            self._cover(tx, default, loss, self._draw_on_funds(tx, default.member, loss))
        elif loss and not tx.row(referred_losses.select().where(referred_losses.c.account == account.code)):
            # An unanswered referral covers the same Debt. What has come on top of it waits for the next pool.
            tx.put(referred_losses, default_id=default.default_id, account=account.code)
            tx.emit(LossReferred(default_id=default.default_id, member=default.member, loss=money_text(loss)))

    def loss_referred(self, tx: Transaction, event: LossReferred, _: datetime) -> None:
        """The funds are on shard 0. What they pay is in transit until the defaulter's shard has the answer."""
        drawn = self._draw_on_funds(tx, event.member, money_kopecks(event.loss))
        shares = [share for _, of_fund in drawn for share in share_messages(of_fund)]
        tx.emit(LossShared(default_id=event.default_id, loss=event.loss, shares=shares))

    def loss_shared(self, tx: Transaction, event: LossShared, _: datetime) -> None:
        default = self._defaults.open.get(event.default_id) or tx.record(defaults, api.Default, event.default_id)
        if default:
            tx.delete(referred_losses, default.default_id)
            others = read_shares(event.shares)
            capital = {HOUSE_CREDITOR: others.pop(HOUSE_CREDITOR, 0)}
            drawn = (api.MEASURE_HOUSE_CAPITAL, capital), (api.MEASURE_OTHER_MEMBERS, others)
            self._cover(tx, default, money_kopecks(event.loss), drawn)
            self._defaults.save(tx, default)

    def _draw_on_funds(self, tx: Transaction, defaulter: str, loss: int) -> Iterator[Drawn]:
        others = {code: self._ledger.balance(fund(code)) for code in sorted(self._members.by_code) if code != defaulter}
        for measure, holdings in (
            (api.MEASURE_HOUSE_CAPITAL, {HOUSE_CREDITOR: self._ledger.balance(CAPITAL)}),
            (api.MEASURE_OTHER_MEMBERS, others),
        ):
            shares = pro_rata(loss, holdings)
            for creditor, share in shares.items():
                self._ledger.post(tx, ENTRY_KIND_LOSS, *resource_of(creditor), TRANSIT, share, "another's default")
            loss -= sum(shares.values())
            yield measure, shares

    def _cover(self, tx: Transaction, default: api.Default, loss: int, drawn: Iterable[Drawn]) -> None:
        for measure, shares in drawn:
            for creditor, share in shares.items():
                if share:
                    self._recourse.add(tx, self._defaults.account_of(default), creditor, share)
            loss -= self._receive(tx, default, measure, sum(shares.values()), "To be repaid.")
        if loss:
            note(tx, default, api.MEASURE_UNCOVERED, _CLAUSE, "No fund has more. It stays Debt.", loss)

    def _draw(
        self,
        tx: Transaction,
        default: api.Default,
        measure: api.Measure.ValueType,
        source: tuple[Account, str],
        loss: int,
    ) -> int:
        amount = max(0, min(loss, self._ledger.balance(source[1])))
        self._ledger.post(tx, ENTRY_KIND_LOSS, *source, TRANSIT, amount, f"default {default.default_id}")
        return self._receive(tx, default, measure, amount, f"From {source[1]}.")

    def _receive(
        self, tx: Transaction, default: api.Default, measure: api.Measure.ValueType, amount: int, detail: str
    ) -> int:
        if amount:
            account, why = self._defaults.account_of(default), f"default {default.default_id}"
            self._ledger.post(tx, ENTRY_KIND_LOSS, account, TRANSIT, collateral(account), amount, why)
            note(tx, default, measure, _CLAUSE, detail, amount)
        return amount
