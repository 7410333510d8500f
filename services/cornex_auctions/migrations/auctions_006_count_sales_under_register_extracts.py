"""Count sales under register extracts"""

from datetime import date

import sqlalchemy as sa
from alembic import op

from cornex.api.auctions.v1.auctions_pb2 import Proposal
from cornex.api.auctions.v1.registers_pb2 import RegisteredAgreement
from cornex_reference.auction_terms import extracts_of

revision = "auctions_006"
down_revision = "auctions_005"


def upgrade() -> None:
    sales = op.create_table(
        "unit_sales",
        sa.Column(
            "agreement_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("extract", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("units", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("agreement_id"),
    )
    op.create_index("ix_unit_sales_extract", "unit_sales", ["extract"])

    connection = op.get_bind()
    proposals = sa.table("proposals", sa.column("record", sa.LargeBinary))
    register = sa.table("agreement_register", sa.column("auction_id"), sa.column("record", sa.LargeBinary))
    stored = map(Proposal.FromString, connection.scalars(sa.select(proposals.c.record)))
    for proposal in [each for each in stored if extracts_of(each)]:
        extracts, issued_on = extracts_of(proposal), {each.client: each.issued_on for each in proposal.documents}
        its_rows = sa.select(register.c.record).where(register.c.auction_id.in_(list(proposal.auction_ids)))
        for row in map(RegisteredAgreement.FromString, connection.scalars(its_rows).all()):
            # A proposal keeps only its latest extract, and a sale before its date was made under another.
            if row.member in extracts and row.date >= issued_on[row.member] and not row.HasField("annulled_at"):
                sale = {
                    "extract": extracts[row.member].key,
                    "date": date.fromisoformat(row.date),
                    "units": row.quantity,
                }
                connection.execute(sales.insert().values(agreement_id=row.agreement_id, **sale))
