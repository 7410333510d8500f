"""Reads a stored obligation, for the rules or for an answer."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

from sqlalchemy import Row

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex_clearing.domain.legs import Cover, Leg, Part
from cornex_clearing.domain.obligations import (
    Obligation,
    Origin,
    Source,
)
from cornex_clearing.store import obligations
from cornex_core.commodities import quantity_text
from cornex_core.exact import money_text
from cornex_runtime.wire import timestamp


def _getter(names: str) -> Callable[[Row[Any]], Any]:
    """Takes these columns from a whole row of the table."""
    return itemgetter(*map(obligations.columns.keys().index, names.split()))


# A load or a failure reads many thousands of rows, and both an enum's own look-up and a row's attributes are slow.
_PARTS = {int(each): each for each in Part}
_COVERS = {int(each): each for each in Cover}
_ORIGINS = {int(each): each for each in Origin}
_leg_columns = _getter("goods part settlement_date quantity price vat secured_in_goods secured_in_cash cover")
_other_columns = _getter("obligation_id member account trade_account failed contract_id origin trade_id default_id")


def leg_of(row: Row[Any]) -> Leg:
    goods, part, day, quantity, price, vat, in_goods, in_cash, cover = _leg_columns(row)
    return Leg(goods, _PARTS[part], day, quantity, price, vat, in_goods, in_cash, _COVERS[cover])


def obligation_of(row: Row[Any]) -> Obligation:
    number, member, account, trade_account, failed, contract_id, origin, trade_id, default_id = _other_columns(row)
    source = Source(contract_id, _ORIGINS[origin], trade_id, default_id)
    return Obligation(number, member, account, trade_account, leg_of(row), source, failed)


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
