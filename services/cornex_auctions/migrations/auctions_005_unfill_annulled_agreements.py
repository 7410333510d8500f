"""Give annulled agreements and deleted deals back to their orders in the register"""

from fractions import Fraction

import sqlalchemy as sa
from alembic import op

from cornex.api.auctions.v1 import registers_pb2 as api
from cornex_core.exact import decimal_text

revision = "auctions_005"
down_revision = "auctions_004"


def upgrade() -> None:
    connection = op.get_bind()
    agreements = sa.table("agreement_register", sa.column("record", sa.LargeBinary))
    orders = sa.table("order_register", sa.column("order_id"), sa.column("record", sa.LargeBinary))
    rows = map(api.RegisteredAgreement.FromString, connection.scalars(sa.select(agreements.c.record)))
    # Both rows of a lot deal name the winning bid, and each row of an agreement its own party's order.
    annulled = {(row.agreement_id, row.order_id): row for row in rows if row.HasField("annulled_at")}
    for row in sorted(annulled.values(), key=lambda each: each.annulled_at.ToMicroseconds()):
        its_order = orders.c.order_id == row.order_id
        order = api.RegisteredOrder.FromString(connection.scalars(sa.select(orders.c.record).where(its_order)).one())
        balance = Fraction(order.balance) + Fraction(row.quantity)
        order.balance = decimal_text(balance)
        order.status = api.REGISTERED_ORDER_STATUS_ANNULLED
        if balance < Fraction(order.quantity):
            order.status = api.REGISTERED_ORDER_STATUS_PARTLY_EXECUTED
        order.annulment_reason = "The deal was deleted" if row.lot_session_id else "An agreement was annulled"
        order.ended_at.CopyFrom(row.annulled_at)
        connection.execute(orders.update().where(its_order).values(record=order.SerializeToString()))
