"""Fixes an auction agreement's fees as it is made, and charges them when it is delivered."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import Row

from cornex.api.auctions.v1.auctions_pb2 import DELIVERY_STATUS_DELIVERED
from cornex.api.auctions.v1.events_pb2 import DeliveryReported
from cornex.api.fees.v1.events_pb2 import AuctionFeesFixed
from cornex.api.matching.v1.events_pb2 import AgreementMade
from cornex_core.exact import money_text
from cornex_fees.charges.records import exact_kopecks
from cornex_fees.charges.register import ChargeRegister
from cornex_fees.domain.charges.auctions import AgreementRates, DeliveredAgreement, auction_fee
from cornex_fees.domain.tariffs.history import TariffHistory
from cornex_fees.store import agreement_fees
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


class AuctionCharges:
    def __init__(self, directory: Directory, tariffs: Kept[TariffHistory], charges: ChargeRegister) -> None:
        self._directory = directory
        self._tariffs = tariffs
        self._charges = charges

    def agreement_made(self, tx: Transaction, event: AgreementMade, at: datetime) -> None:
        agreement, value = event.agreement, exact_kopecks(event.agreement.value)
        rates = AgreementRates.by_tariff(self._tariffs.state.at(at), agreement.commodity)
        _save(tx, agreement.agreement_id, rates)
        winner_fee, client_fee = (money_text(auction_fee(value, rate)) for rate in (rates.winner, rates.client))
        tx.emit(AuctionFeesFixed(agreement_id=agreement.agreement_id, winner_fee=winner_fee, client_fee=client_fee))

    def delivery_reported(self, tx: Transaction, event: DeliveryReported, at: datetime) -> None:
        report = event.delivery
        if report.status != DELIVERY_STATUS_DELIVERED:
            return
        if row := _row_of(tx, report.agreement_id):
            rates = AgreementRates(Decimal(row.winner_rate), Decimal(row.client_rate))
        else:  # An agreement that is older than the table has no rates fixed.
            rates = AgreementRates.general(self._tariffs.state.at(at))
        delivered = DeliveredAgreement(report.agreement_id, report.winner, report.client, exact_kopecks(report.value))
        charges = rates.charges(delivered, self._directory.schedule.date_of(at))
        _save(tx, report.agreement_id, rates, *(self._charges.raise_charge(tx, each) for each in charges))


def charges_of_agreement(tx: Transaction, agreement_id: int) -> tuple[int, ...]:
    """Their numbers. It has none until it is delivered."""
    row = _row_of(tx, agreement_id)
    return (row.winner_charge, row.client_charge) if row and row.winner_charge else ()


def _row_of(tx: Transaction, agreement_id: int) -> Row[Any] | None:
    return tx.row(agreement_fees.select().where(agreement_fees.c.agreement_id == agreement_id))


def _save(
    tx: Transaction,
    agreement_id: int,
    rates: AgreementRates,
    winner_charge: int | None = None,
    client_charge: int | None = None,
) -> None:
    tx.put(
        agreement_fees,
        agreement_id=agreement_id,
        winner_rate=format(rates.winner, "f"),
        client_rate=format(rates.client, "f"),
        winner_charge=winner_charge,
        client_charge=client_charge,
    )
