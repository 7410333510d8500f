"""A market maker's compensation is a charge below zero, which clearing pays into the group's account."""

from collections.abc import Iterator
from dataclasses import dataclass

from cornex_core.explanation import Explanation
from cornex_core.months import last_day
from cornex_fees.domain.charges.charge import Charge, ChargeKind


@dataclass(frozen=True)
class GroupEarnings:
    """What one group of accounts earned in a month, by formulas 1 and 2 (MOEX Program 1, 3.1)."""

    agreement_id: int
    member: str
    client: str
    month: str
    group: str
    account: str
    by_formula: tuple[int, ...]

    def charges(self) -> Iterator[Charge]:
        """One for each formula that gives anything, dated so that it is on that month's invoice."""
        key = "charge.compensation_for_client" if self.client else "charge.compensation"
        whose = {"client": self.client} if self.client else {}
        for formula, earned in enumerate(self.by_formula, 1):
            if earned:
                yield Charge(
                    ChargeKind.MAKER_COMPENSATION,
                    self.member,
                    last_day(self.month),
                    -earned,
                    account=self.account,
                    client=self.client,
                    note=Explanation(key, agreement_id=self.agreement_id, **whose, group=self.group, formula=formula),
                )
