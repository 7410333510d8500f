"""Sub-accounts, instructions' lines and seizures as messages."""

from datetime import date

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex_clearing.calls.records import reason_of
from cornex_clearing.domain.goods.stock import Seizure, Stock
from cornex_clearing.domain.goods.sub_accounts import SubAccount, SubAccountKind
from cornex_clearing.domain.goods.transfers import Move
from cornex_core.commodities import quantity_text, read_quantity
from cornex_core.explanation import Explanation, Quoted
from cornex_reference.commodity_directory import CommodityDirectory


def sub_account_from(record: api.SubAccount) -> SubAccount:
    kind = SubAccountKind(record.kind)
    return SubAccount(record.code, record.member, kind, record.delivery_sub_account, record.closed)


def sub_account_record(sub_account: SubAccount) -> api.SubAccount:
    return api.SubAccount(
        code=sub_account.code,
        member=sub_account.member,
        kind=api.SubAccountKind.ValueType(sub_account.kind),
        delivery_sub_account=sub_account.delivery_sub_account or None,
        closed=sub_account.closed,
    )


def stock_message(stock: Stock, cleared: CommodityDirectory) -> api.SubAccount:
    message = sub_account_record(stock.sub_account)
    for goods in stock.goods():
        message.holdings.add(
            goods=goods,
            commodity=cleared.goods[goods].commodity,
            quantity=quantity_text(stock.booked.get(goods, 0)),
            in_transit=quantity_text(stock.transit.net.get(goods, 0)),
            seized=quantity_text(stock.seized(goods)),
            withheld=quantity_text(stock.withheld.get(goods, 0)),
            collateral=quantity_text(stock.collateral(goods) if stock.pledged_to else 0),
        )
    return message


def move_from(line: api.Transfer, reason: Explanation | None = None) -> Move:
    """A caller that knows the line's `reason` already saves the reading of it."""
    reason = reason or reason_of(line) or Quoted("")
    return Move(line.from_sub_account, line.to_sub_account, line.goods, read_quantity(line.quantity), reason)


def seizure_from(record: api.Seizure) -> Seizure:
    return Seizure(
        seizure_id=record.seizure_id,
        member=record.member,
        sub_account=record.sub_account,
        goods=record.goods,
        quantity=read_quantity(record.quantity),
        reference=record.reference,
        usable_until=date.fromisoformat(record.usable_until),
        remaining=read_quantity(record.remaining) if record.remaining else None,
        ended=record.ended,
    )


def seizure_record(seizure: Seizure) -> api.Seizure:
    return api.Seizure(
        seizure_id=seizure.seizure_id,
        member=seizure.member,
        sub_account=seizure.sub_account,
        goods=seizure.goods,
        quantity=quantity_text(seizure.quantity),
        reference=seizure.reference,
        usable_until=seizure.usable_until.isoformat(),
        remaining=None if seizure.remaining is None else quantity_text(seizure.remaining),
        ended=seizure.ended,
    )
