"""How the sales under each register extract are stored: one by one, and as their sum."""

from datetime import date
from fractions import Fraction

from sqlalchemy import bindparam, func, select

from cornex_auctions.domain.proposals.units import UnitSale
from cornex_auctions.store import unit_sales, units_sold
from cornex_core.exact import decimal_text
from cornex_runtime.commit.transaction import Transaction

_SUM = select(units_sold.c.last_date, units_sold.c.units).where(units_sold.c.extract == bindparam("extract"))


def sales_under(tx: Transaction, extract_key: str) -> list[UnitSale]:
    """All of them as one, if there are any."""
    return [UnitSale(row.last_date, Fraction(row.units)) for row in tx.rows(_SUM, {"extract": extract_key})]


def add_sale(tx: Transaction, agreement_id: int, extract_key: str, day: date, units: str) -> None:
    sales = [UnitSale(day, Fraction(units)), *sales_under(tx, extract_key)]
    tx.add(unit_sales, agreement_id=agreement_id, extract=extract_key, date=day, units=units)
    _save_sum(tx, extract_key, max(each.day for each in sales), sum((each.units for each in sales), Fraction(0)))


def remove_sale(tx: Transaction, agreement_id: int) -> str | None:
    """Returns the key of the extract that the agreement was made under, if any."""
    if not (sale := tx.row(unit_sales.select().where(unit_sales.c.agreement_id == agreement_id))):
        return None
    key: str = sale.extract
    tx.delete(unit_sales, agreement_id)
    if last_date := tx.rows(select(func.max(unit_sales.c.date)).where(unit_sales.c.extract == key))[0][0]:
        _save_sum(tx, key, last_date, sales_under(tx, key)[0].units - Fraction(sale.units))
    else:
        tx.delete(units_sold, key)
    return key


def _save_sum(tx: Transaction, extract_key: str, last_date: date, units: Fraction) -> None:
    tx.put(units_sold, extract=extract_key, last_date=last_date, units=decimal_text(units))
