"""The payment of variation margin, and its register."""

from datetime import date
from functools import lru_cache

from cornex.api.clearing.v1.clearing_pb2 import VariationMargin
from cornex.api.common.v1.common_pb2 import Period
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.ledger import VARIATION_MARGIN, EntryKind, collateral, posting
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.store import variation_margins
from cornex_core.explanation import Explanation, Term
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import enum_words
from cornex_sentences import sentence


def pay_margin(tx: Transaction, ledger: Ledger, account: Account, amount: int, record: VariationMargin) -> None:
    day = date.fromisoformat(record.trading_day)
    late_rate = (record.rate_date, record.corrected_period) if record.corrected_period else None
    reference = _reference(record.contract, day, record.period, late_rate)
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


@lru_cache(4096)
def _reference(contract: str, day: date, period: int, late_rate: tuple[str, int] | None) -> str:
    """It is the same for all of a contract's holders. `late_rate` has the date and period that are corrected."""
    late = late_rate and Explanation(
        "variation_margin.late_rate", date=date.fromisoformat(late_rate[0]), period=_period(late_rate[1])
    )
    return sentence(
        Explanation("variation_margin.paid", contract=contract, date=day, period=_period(period), late_rate=late)
    )


def _period(period: int) -> Term:
    return Term(enum_words(Period.DESCRIPTOR, period))
