"""The payment of variation margin, and its register."""

from datetime import date

from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_VARIATION_MARGIN, VariationMargin
from cornex.api.common.v1.common_pb2 import Period
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.ledger import VARIATION_MARGIN, Ledger, collateral
from cornex_clearing.store import variation_margins
from cornex_core.exact import money_kopecks
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import enum_words


def pay_margin(tx: Transaction, ledger: Ledger, account: Account, margin: VariationMargin) -> None:
    why = f"{margin.contract} {margin.trading_day} {enum_words(Period.DESCRIPTOR, margin.period)}"
    if margin.corrected_period:
        why += f", late rate for {margin.rate_date} {enum_words(Period.DESCRIPTOR, margin.corrected_period)}"
    amount = money_kopecks(margin.amount)
    ledger.post(tx, ENTRY_KIND_VARIATION_MARGIN, account, VARIATION_MARGIN, collateral(account), amount, why)
    tx.add(
        variation_margins,
        margin_id=tx.next_number("variation_margin"),
        member=account.member,
        account=account.code,
        trading_day=date.fromisoformat(margin.trading_day),
        record=margin.SerializeToString(),
    )
