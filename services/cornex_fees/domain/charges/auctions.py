"""The variable part of the Trading Exchange Fee, on an auction's agreements (NAMEX 1)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from cornex_core.exact import rounded
from cornex_fees.domain.charges.charge import Charge, ChargeKind, Workings
from cornex_fees.domain.tariffs.tariff import RatedFee, Tariff, TariffMarket


@dataclass(frozen=True)
class DeliveredAgreement:
    """An auction's agreement whose goods were delivered, so that its fees are due.

    Its `value` is in kopecks, and is not rounded.
    """

    agreement_id: int
    winner: str
    client: str
    value: Fraction


@dataclass(frozen=True)
class AgreementRates:
    """The rates of the winner's and the client's fee on one agreement.

    Fixed as an agreement is made: the register states the fee (NAMEX 4.7), so no later tariff may change it.
    """

    winner: Decimal
    client: Decimal

    @classmethod
    def by_tariff(cls, tariff: Tariff, commodity: str) -> "AgreementRates":
        return cls(
            tariff.rate(RatedFee.AUCTION_WINNER, TariffMarket.AUCTIONS, commodity),
            tariff.rate(RatedFee.AUCTION_CLIENT, TariffMarket.AUCTIONS, commodity),
        )

    @classmethod
    def general(cls, tariff: Tariff) -> "AgreementRates":
        return cls(tariff.rates[RatedFee.AUCTION_WINNER], tariff.rates[RatedFee.AUCTION_CLIENT])

    def charges(self, agreement: DeliveredAgreement, day: date) -> tuple[Charge, Charge]:
        """The winner's and the client's. They are due only on delivery, and a fee of zero is recorded too."""

        def charge(kind: ChargeKind, member: str, rate: Decimal) -> Charge:
            amount, workings = auction_fee(agreement.value, rate), Workings(agreement.value, rate)
            return Charge(kind, member, day, amount, workings, agreement_id=agreement.agreement_id)

        return (
            charge(ChargeKind.AUCTION_WINNER_FEE, agreement.winner, self.winner),
            charge(ChargeKind.AUCTION_CLIENT_FEE, agreement.client, self.client),
        )


def auction_fee(value: Fraction, rate: Decimal) -> int:
    """A part of the agreement's value, rounded for each agreement."""
    return rounded(value * Fraction(rate))
