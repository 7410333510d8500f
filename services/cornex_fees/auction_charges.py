"""The variable part of the Trading Exchange Fee (NAMEX 1). A fee of zero is recorded too."""

from datetime import datetime
from fractions import Fraction

from cornex.api.auctions.v1 import auctions_pb2
from cornex.api.auctions.v1.events_pb2 import AnnulmentChanged, DeliveryReported
from cornex.api.fees.v1 import fees_pb2 as api
from cornex.api.fees.v1.events_pb2 import AuctionFeesFixed
from cornex.api.fees.v1.tariffs_pb2 import TARIFF_MARKET_AUCTIONS
from cornex.api.matching.v1.events_pb2 import AgreementMade
from cornex_core.exact import money_text
from cornex_fees.billing.service_invoices import ServiceInvoices
from cornex_fees.charges import raise_charge
from cornex_fees.domain.fee_rules import auction_fee
from cornex_fees.store import agreement_fees
from cornex_fees.tariff_rules import AUCTION_RATES
from cornex_fees.tariffs import Tariffs
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


class AuctionCharges:
    def __init__(self, directory: Directory, tariffs: Tariffs, invoices: ServiceInvoices) -> None:
        self._directory = directory
        self._tariffs = tariffs
        self._invoices = invoices

    def agreement_made(self, tx: Transaction, event: AgreementMade, at: datetime) -> None:
        """The register of agreements states the fee (NAMEX 4.7), so a later tariff must not change it."""
        agreement = event.agreement
        in_force = self._tariffs.rates(at, AUCTION_RATES, TARIFF_MARKET_AUCTIONS, agreement.commodity)
        rates = dict(zip(("winner_rate", "client_rate"), in_force, strict=True))
        tx.put(agreement_fees, agreement_id=agreement.agreement_id, winner_charge=None, client_charge=None, **rates)
        winner, client = (money_text(auction_fee(Fraction(agreement.value), Fraction(rate))) for rate in rates.values())
        tx.emit(AuctionFeesFixed(agreement_id=agreement.agreement_id, winner_fee=winner, client_fee=client))

    def delivery_reported(self, tx: Transaction, event: DeliveryReported, at: datetime) -> None:
        """The fee is due only on agreements that end in delivery."""
        delivery, tariff = event.delivery, self._tariffs.at(at)
        if delivery.status != auctions_pb2.DELIVERY_STATUS_DELIVERED:
            return
        row = tx.row(agreement_fees.select().where(agreement_fees.c.agreement_id == delivery.agreement_id))
        # An agreement that is older than the table has no rates fixed.
        winner_rate = row.winner_rate if row else tariff.auction_winner_rate
        client_rate = row.client_rate if row else tariff.auction_client_rate

        def charge(kind: api.ChargeKind.ValueType, member: str, rate: str) -> int:
            charge = api.Charge(
                kind=kind,
                member=member,
                base=delivery.value,
                rate=rate,
                quantity=1,
                day=self._directory.schedule.date_of(at).isoformat(),
                agreement_id=delivery.agreement_id,
            )
            raise_charge(tx, charge, auction_fee(Fraction(delivery.value), Fraction(rate)))
            return charge.charge_id

        tx.put(
            agreement_fees,
            agreement_id=delivery.agreement_id,
            winner_rate=winner_rate,
            client_rate=client_rate,
            winner_charge=charge(api.CHARGE_KIND_AUCTION_WINNER_FEE, delivery.winner, winner_rate),
            client_charge=charge(api.CHARGE_KIND_AUCTION_CLIENT_FEE, delivery.client, client_rate),
        )

    def annulment_changed(self, tx: Transaction, event: AnnulmentChanged, at: datetime) -> None:
        """An annulled agreement was never concluded, so its fees are taken back (NAMEX 3.6.11)."""
        if event.annulment.status != auctions_pb2.ANNULMENT_STATUS_GRANTED:
            return
        row = tx.row(agreement_fees.select().where(agreement_fees.c.agreement_id == event.annulment.agreement_id))
        if not (row and row.winner_charge):
            return
        for charge_id in (row.winner_charge, row.client_charge):
            self._invoices.take_back(tx, charge_id, self._directory.schedule.date_of(at))
