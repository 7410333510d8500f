"""Take the lots of annulled agreements off their orders"""

import sqlalchemy as sa
from alembic import op

from cornex.api.matching.v1 import mini_session_pb2 as api

revision = "matching_009"
down_revision = "matching_008"


def upgrade() -> None:
    connection = op.get_bind()
    agreements = sa.table("agreements", sa.column("record", sa.LargeBinary))
    orders = sa.table("auction_orders", sa.column("order_id"), sa.column("record", sa.LargeBinary))
    made = map(api.Agreement.FromString, connection.scalars(sa.select(agreements.c.record)))
    for agreement in [each for each in made if each.HasField("annulled_at")]:
        its_order = orders.c.order_id == agreement.order_id
        order = api.AuctionOrder.FromString(connection.scalars(sa.select(orders.c.record).where(its_order)).one())
        order.filled_lots -= agreement.lots
        order.status = (
            api.AUCTION_ORDER_STATUS_PARTLY_EXECUTED if order.filled_lots else api.AUCTION_ORDER_STATUS_ANNULLED
        )
        order.annulment_reason = "An agreement was annulled"
        connection.execute(orders.update().where(its_order).values(record=order.SerializeToString()))
