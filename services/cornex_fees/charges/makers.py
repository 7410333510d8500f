"""Raises a market maker's compensation, as its statement is issued."""

from datetime import datetime

from cornex.api.marketmakers.v1.events_pb2 import MakerStatementIssued
from cornex_core.exact import money_kopecks
from cornex_fees.charges.register import ChargeRegister
from cornex_fees.domain.charges.makers import GroupEarnings
from cornex_runtime.commit.transaction import Transaction


def statement_issued(charges: ChargeRegister, tx: Transaction, event: MakerStatementIssued, _: datetime) -> None:
    statement = event.statement
    for group in statement.groups:
        earnings = GroupEarnings(
            agreement_id=statement.agreement_id,
            member=statement.member,
            client=statement.client,
            month=statement.month,
            group=group.group,
            account=group.account,
            by_formula=(money_kopecks(group.formula_1), money_kopecks(group.formula_2)),
        )
        for charge in earnings.charges():
            charges.raise_charge(tx, charge)
