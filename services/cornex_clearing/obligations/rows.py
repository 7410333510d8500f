"""Reads a stored obligation, for the rules or for an answer."""

from typing import Any

from sqlalchemy import Row

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex_clearing.domain.legs import Cover, Leg, Part
from cornex_clearing.domain.obligations import (
    Obligation,
    Origin,
    Source,
)
from cornex_core.commodities import quantity_text
from cornex_core.exact import money_text
from cornex_runtime.wire import timestamp


def leg_of(row: Row[Any]) -> Leg:
    terms = row.goods, Part(row.part), row.settlement_date, row.quantity, row.price, row.vat
    return Leg(*terms, row.secured_in_goods, row.secured_in_cash, Cover(row.cover))


def obligation_of(row: Row[Any]) -> Obligation:
    source = Source(row.contract_id, Origin(row.origin), row.trade_id, row.default_id)
    return Obligation(row.obligation_id, row.member, row.account, row.trade_account, leg_of(row), source, row.failed)


def obligation_message(row: Row[Any]) -> api.ContractObligation:
    return api.ContractObligation(
        obligation_id=row.obligation_id,
        contract_id=row.contract_id,
        trade_id=row.trade_id or None,
        default_id=row.default_id or None,
        member=row.member,
        account=row.account,
        trade_account=row.trade_account,
        goods=row.goods,
        part=row.part,
        origin=row.origin,
        settlement_date=row.settlement_date.isoformat(),
        quantity=quantity_text(row.quantity),
        price=money_text(row.price),
        amount=money_text(leg_of(row).amount),
        vat=money_text(row.vat),
        secured_in_goods=row.secured_in_goods,
        secured_in_cash=row.secured_in_cash,
        status=row.status,
        made_at=timestamp(row.made_at),
    )
