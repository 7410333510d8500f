"""The lines of a clearing report that show how things stand as it is issued (NCC 13.8, 22.2)."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from cornex_clearing.domain.account import Account
from cornex_clearing.domain.goods.stock import Stock
from cornex_clearing.domain.ledger import BalanceKind, BalanceView, EntryKind, LedgerAccount, collateral
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_clearing.domain.membership.members import Contribution
from cornex_clearing.domain.settlement_day.pool import CashPosition, due_nets
from cornex_core.commodities import RUB, is_currency
from cornex_core.explanation import Explanation, Money, Quantity, Term

Figure = Money | Quantity
# The entries that the report on fees lists.
FEE_KINDS = (
    EntryKind.CHARGE,
    EntryKind.LEVY,
    EntryKind.PENALTY,
    EntryKind.FORWARDING_FEE,
    EntryKind.CHARGE_PAYMENT,
    EntryKind.MAKER_COMPENSATION,
)


@dataclass(frozen=True, slots=True)
class ReportLine:
    """One line of a clearing report.

    Each kind of report fills its own fields. A claim or a credit is above zero.
    """

    item: Term
    account: str = ""
    asset: str | None = RUB
    trade_account: str | None = None
    sub_account: str | None = None
    amount: Money | None = None
    opening: Figure | None = None
    credited: Figure | None = None
    debited: Figure | None = None
    closing: Figure | None = None
    notes: tuple[Explanation, ...] | None = None


def signed_for_member(debit: LedgerAccount, amount: int) -> int:
    """An entry's amount as its member reads it: below zero if it is taken from its cash, or charged to it."""
    return -amount if debit.kind in (BalanceKind.COLLATERAL, BalanceKind.CHARGES) else amount


def net_cash_lines(account: Account, position: CashPosition, today: date) -> list[ReportLine]:
    """How its Total Net Claim or Obligation comes about (15.3.3), if it has any part in today's pool."""
    if not (position.overdue or due_nets(account.trade_accounts, today)):
        return []
    sums = {
        "contracts": position.under_contracts,
        "debt": -position.overdue,
        "total net claim" if position.total_net >= 0 else "total net obligation": position.total_net,
    }
    return [ReportLine(Term(item), account.code, amount=Money(amount)) for item, amount in sums.items()]


def unpaid_fee_lines(account: Account, balances: BalanceView) -> Iterator[ReportLine]:
    if unpaid := balances.unpaid(account):
        yield ReportLine(Term("still to be collected"), account.code, amount=Money(-unpaid))


def commodity_lines(portfolio: Portfolio) -> Iterator[ReportLine]:
    account = portfolio.account.code
    for commodity, holding in sorted(portfolio.commodity_holdings().items()):
        if quantity := holding.collateral:
            yield ReportLine(Term("commodity as collateral"), account, commodity, closing=Quantity(quantity))


def trade_account_lines(account: Account) -> Iterator[ReportLine]:
    for each in account.trade_accounts:
        notes = (
            (each.short_sales_prohibited, Explanation("report_note.short_sales_prohibited")),
            (each.uncovered_purchases_prohibited, Explanation("report_note.uncovered_purchases_prohibited")),
            (each.suspension_reason, Explanation("report_note.suspended", why=each.suspension_reason)),
        )
        holding = tuple(note for holds, note in notes if holds)
        yield ReportLine(
            Term(account.kind.name.lower()), account.code, None, each.code, each.sub_account, notes=holding
        )


class Turnover:
    """The balances now, with what each has gained and lost since the last reports. One that shows nothing has no line.

    `entries` give the debited account, the credited account and the amount.
    """

    def __init__(self, balances: BalanceView, entries: Iterable[tuple[LedgerAccount, LedgerAccount, int]] = ()) -> None:
        self._balances = balances
        self._debited: Counter[LedgerAccount] = Counter()
        self._credited: Counter[LedgerAccount] = Counter()
        for entry in entries:
            self.add(*entry)

    def add(self, debit: LedgerAccount, credit: LedgerAccount, amount: int) -> None:
        self._debited[debit] += amount
        self._credited[credit] += amount

    def cash_lines(self, account: Account) -> Iterator[ReportLine]:
        for currency in (RUB, *sorted(self._balances.currencies(account))):
            yield from self._line(Term("cash"), collateral(account, currency), account.code)
        if debt := self._balances.debt(account):
            yield ReportLine(Term("debt"), account.code, closing=Money(debt))

    def goods_lines(self, stock: Stock) -> Iterator[ReportLine]:
        account, code = stock.concerned.code, stock.code
        for item, kind in ((Term("goods"), BalanceKind.GOODS), (Term("goods withheld"), BalanceKind.WITHHELD)):
            for goods in sorted(self._balances.other_assets(kind, code)):
                yield from self._line(item, LedgerAccount(kind, code, goods), account, code)
        for goods, quantity in sorted(stock.transit.net.items()):
            if quantity:
                yield ReportLine(Term("goods in transit"), account, goods, sub_account=code, closing=Quantity(quantity))

    def contribution_lines(self, member: str) -> Iterator[ReportLine]:
        for contribution in Contribution:
            yield from self._line(contribution.value, contribution.ledger_account(member))

    def _line(
        self, item: Term, ledger_account: LedgerAccount, account: str = "", sub_account: str | None = None
    ) -> Iterator[ReportLine]:
        credited, debited = self._credited[ledger_account], self._debited[ledger_account]
        closing, asset = self._balances.of(ledger_account), ledger_account.asset
        if closing or credited or debited:
            figure = Money if is_currency(asset) else Quantity
            yield ReportLine(
                item,
                account,
                asset,
                sub_account=sub_account,
                opening=figure(closing - credited + debited),
                credited=figure(credited),
                debited=figure(debited),
                closing=figure(closing),
            )
