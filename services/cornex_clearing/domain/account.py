"""A settlement account: the unit that has cash, futures and a Single Limit (NCC 7, 8)."""

from dataclasses import dataclass, field
from enum import IntEnum

from cornex_clearing.domain.limit.futures_holdings import FuturesHoldings
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_core.refusal import against_rules


class AccountKind(IntEnum):
    """Whose assets an account holds."""

    OWN = 1
    CLIENT = 2
    SEGREGATED = 3


@dataclass(slots=True)
class Account:
    """A settlement account, which holds cash and futures for a member or its client, and has one Single Limit.

    `owner` is the beneficial owner. A member's `main` account is its first own one, and pays its monthly fees.

    An account is `closed` once its client has been ported, and `under_regime` while a default of its is closed out.
    `trade_accounts` has the open ones, in order of code.
    """

    code: str
    member: str
    owner: str
    kind: AccountKind = AccountKind.OWN
    main: bool = False
    vat_exempt: bool = False
    closed: bool = False
    under_regime: bool = False
    futures: FuturesHoldings = field(default_factory=FuturesHoldings, compare=False)
    trade_accounts: list[TradeAccount] = field(default_factory=list)

    @property
    def has_contracts(self) -> bool:
        in_futures = any(holding.position for holding in self.futures.all().values())
        return in_futures or any(each.nets for each in self.trade_accounts)

    @property
    def commodity_positions(self) -> int:
        """How many Trade Accounts, and goods and dates in them, its limit is summed from."""
        return sum(1 + len(each.nets) + len(each.orders) for each in self.trade_accounts)

    @property
    def positions(self) -> int:
        """Those, and its futures. The work of a statement or a close-out is in proportion."""
        return self.commodity_positions + len(self.futures.contracts())

    @property
    def has_orders(self) -> bool:
        in_futures = any(holding.open_buy or holding.open_sell for holding in self.futures.all().values())
        return in_futures or any(each.orders for each in self.trade_accounts)


def check_open(account: Account) -> Account:
    if account.closed:
        raise against_rules("ACCOUNT_CLOSED.ported", "NCC 23.3", account=account.code)
    return account


def check_outside_regime(account: Account) -> None:
    if account.under_regime:
        raise against_rules("SETTLEMENT_REGIME", "NCC 16.1", account=account.code)
