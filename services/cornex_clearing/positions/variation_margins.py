"""The payment of variation margin, and its register."""

from datetime import date

from cornex.api.clearing.v1.clearing_pb2 import VariationMargin
from cornex.api.common.v1.common_pb2 import Period
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.ledger import VARIATION_MARGIN, EntryKind, collateral, posting
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.store import variation_margins
from cornex_core.explanation import Explanation, Term
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import enum_words


def pay_margin(tx: Transaction, ledger: Ledger, account: Account, amount: int, record: VariationMargin) -> None:
    day, late_rate = date.fromisoformat(record.trading_day), None
    if record.corrected_period:
        late_rate = Explanation(
            "variation_margin.late_rate",
            date=date.fromisoformat(record.rate_date),
            period=_period(record.corrected_period),
        )
    reference = Explanation(
        "variation_margin.paid", contract=record.contract, date=day, period=_period(record.period), late_rate=late_rate
    )
    ends = VARIATION_MARGIN, collateral(account)
    ledger.enter(tx, posting(EntryKind.VARIATION_MARGIN, account, *ends, amount, reference))
    tx.add(
        variation_margins,
        margin_id=tx.next_number("variation_margin"),
        member=account.member,
        account=account.code,
        trading_day=day,
        record=record.SerializeToString(),
    )


def _period(period: int) -> Term:
    return Term(enum_words(Period.DESCRIPTOR, period))
