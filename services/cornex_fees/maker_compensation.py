"""A market maker's compensation is a charge below zero, which clearing pays into the group's account."""

from datetime import datetime

from cornex.api.fees.v1.fees_pb2 import CHARGE_KIND_MAKER_COMPENSATION, Charge
from cornex.api.marketmakers.v1.events_pb2 import MakerStatementIssued
from cornex_core.exact import money_kopecks
from cornex_core.months import last_day
from cornex_fees.charges import raise_sum
from cornex_runtime.commit.transaction import Transaction


def statement_issued(tx: Transaction, event: MakerStatementIssued, _: datetime) -> None:
    statement = event.statement
    client = f" for {statement.client}" if statement.client else ""
    for group in statement.groups:
        for formula, amount in enumerate((group.formula_1, group.formula_2), 1):
            if kopecks := money_kopecks(amount):
                charge = Charge(
                    kind=CHARGE_KIND_MAKER_COMPENSATION,
                    member=statement.member,
                    account=group.account,
                    client=statement.client or None,
                    day=last_day(statement.month).isoformat(),
                    note=f"agreement {statement.agreement_id}{client}, group {group.group}, formula {formula}",
                )
                raise_sum(tx, charge, -kopecks)
