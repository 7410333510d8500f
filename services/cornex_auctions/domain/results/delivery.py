"""What became of an agreement (NAMEX 5.5)."""

from dataclasses import dataclass, replace
from datetime import datetime
from enum import Enum, auto
from typing import Self

from cornex_core.refusal import against_rules, denied, invalid
from cornex_core.text import required


class DeliveryStatus(Enum):
    PENDING = auto()
    DELIVERED = auto()
    NOT_DELIVERED = auto()
    ANNULLED = auto()


@dataclass(frozen=True)
class Delivery:
    """Whether the goods of one auction's agreement were delivered."""

    agreement_id: int
    client: str
    winner: str
    status: DeliveryStatus = DeliveryStatus.PENDING
    # Why it was not delivered.
    reason: str = ""
    reported_at: datetime | None = None

    def check_stands(self) -> None:
        if self.status is DeliveryStatus.ANNULLED:
            raise against_rules("AGREEMENT_ANNULLED", "NAMEX 3.6.11", agreement_id=self.agreement_id)

    def reported(self, member: str | None, status: DeliveryStatus | None, reason: str, now: datetime) -> Self:
        """The auction's client reports the result once (NAMEX 5.5). Staff, who are no `member`, may do so for it."""
        self.check_stands()
        if member not in (None, self.client):
            raise denied("NOT_THE_CLIENT.delivery", "NAMEX 5.5", client=self.client)
        if status is DeliveryStatus.NOT_DELIVERED:
            required(reason, "reason for non-delivery")
        elif status is not DeliveryStatus.DELIVERED:
            raise invalid("BAD_STATUS.delivery_result")
        if self.status is not DeliveryStatus.PENDING:
            raise against_rules("ALREADY_REPORTED.agreement", agreement_id=self.agreement_id)
        return replace(self, status=status, reason=reason, reported_at=now)

    def annulled(self) -> Self:
        self.check_stands()
        return replace(self, status=DeliveryStatus.ANNULLED)
