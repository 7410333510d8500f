"""When a Segregated Client may move to another member, and what goes with it (NCC 23)."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from cornex_clearing.domain.account import Account, AccountKind
from cornex_clearing.domain.account_book import HOUSE_SUB_ACCOUNT
from cornex_clearing.domain.goods.stock import Stock
from cornex_clearing.domain.goods.transfers import Move
from cornex_clearing.domain.ledger import BalanceView, EntryKind, Posting, passed_on
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_core.commodities import RUB
from cornex_core.explanation import Explanation
from cornex_core.refusal import against_rules, invalid


def check_consent(account: Account, trade_account: str, sub_account: str) -> None:
    """The receiving member names an account for the client, and where its goods and contracts are to go (23.1)."""
    if account.kind is AccountKind.OWN:
        raise against_rules("WRONG_ACCOUNT.own", "NCC 23.1", account=account.code)
    if bool(trade_account) == bool(sub_account):
        raise invalid("MISSING_FIELD.porting_place", "NCC 23.1")


def check_consent_unused(porting_id: int, ported_from: str) -> None:
    """A consent serves for one porting. `ported_from` is the account that the client left by it, or empty."""
    if ported_from:
        raise against_rules("CANNOT_PORT.done", porting_id=porting_id)


@dataclass(frozen=True)
class LeavingClient:
    """The account that a client would leave. `stocks` are all its sub-accounts, and `bases` those of its contracts.

    It is `in_default` while a default is open or a loss is unpaid, and `awaits_bank` until a payment is confirmed.
    """

    portfolio: Portfolio
    stocks: Sequence[Stock] = ()
    bases: frozenset[str] = frozenset()
    in_default: bool = False
    awaits_bank: bool = False

    @property
    def has_futures(self) -> bool:
        return any(each.position for each in self.portfolio.holdings().values())

    def check_portable(self, target: Account, barred_bases: Collection[str]) -> None:
        """Refuse unless the client may move to `target`. `barred_bases` are those of the receiving member (23.2)."""
        if obstacle := next(self._obstacles(target, barred_bases), None):
            raise against_rules("CANNOT_PORT", "NCC 23.2", account=self.portfolio.account.code, obstacle=obstacle)

    def _obstacles(self, target: Account, barred_bases: Collection[str]) -> Iterator[Explanation]:
        portfolio, source = self.portfolio, self.portfolio.account
        if source.kind is not AccountKind.SEGREGATED:
            yield Explanation("porting.not_segregated")
        if target.owner != source.owner:
            yield Explanation("porting.other_client", consented_for=target.owner, client=source.owner)
        if target.member == source.member:
            yield Explanation("porting.same_member")
        if self.in_default:
            yield Explanation("porting.in_default")
        if self.awaits_bank:
            yield Explanation("porting.awaits_bank")
        if not self.bases.isdisjoint(barred_bases):
            yield Explanation("porting.basis_barred", member=target.member)
        if portfolio.cash < portfolio.unpaid:
            yield Explanation("porting.short_of_cash")
        # Its orders are cancelled before it moves, and the limit is judged after that.
        if not source.has_orders and portfolio.limit < 0:
            yield Explanation("porting.negative_limit")
        if any(each.withheld for each in self.stocks):
            yield Explanation("porting.goods_withheld")
        if any(each.seizures for each in self.stocks):
            yield Explanation("porting.goods_seized")


def goods_moves(stock: Stock, target_sub_account: str, reason: Explanation) -> Iterator[Move]:
    """The moves that take all of a sub-account's goods to the client's new one.

    They pass through the clearing house's sub-account, so that neither member learns of the other.
    """
    for goods in stock.goods():
        if quantity := stock.held(goods):
            yield Move(stock.code, HOUSE_SUB_ACCOUNT, goods, quantity, reason)
            yield Move(HOUSE_SUB_ACCOUNT, target_sub_account, goods, quantity, reason)


def cash_postings(source: Account, target: Account, balances: BalanceView, reason: Explanation) -> list[Posting]:
    """All its cash, in every currency, once its charges have been collected."""
    held = {RUB: balances.cash(source), **balances.currencies(source)}
    pairs = (passed_on(EntryKind.PORTING, source, target, amount, reason, code) for code, amount in held.items())
    return [each for pair in pairs for each in pair if each.amount]
