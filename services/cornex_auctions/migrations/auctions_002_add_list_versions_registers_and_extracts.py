"""Add list versions, registers and extracts"""

import sqlalchemy as sa
from alembic import op

from cornex.api.auctions.v1.auctions_pb2 import Auction, Proposal, Publication

revision = "auctions_002"
down_revision = "auctions_001"


def upgrade() -> None:
    op.create_table(
        "agreement_register",
        sa.Column("row_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("row_id"),
    )
    with op.batch_alter_table("agreement_register", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_agreement_register_auction_id"), ["auction_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_agreement_register_date"), ["date"], unique=False)
        batch_op.create_index(batch_op.f("ix_agreement_register_member"), ["member"], unique=False)

    op.create_table(
        "annulments",
        sa.Column(
            "annulment_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("agreement_id", sa.BigInteger(), nullable=False),
        sa.Column("applicant", sa.Text(), nullable=False),
        sa.Column("counterparty", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("annulment_id"),
    )
    with op.batch_alter_table("annulments", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_annulments_agreement_id"), ["agreement_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_annulments_applicant"), ["applicant"], unique=False)
        batch_op.create_index(batch_op.f("ix_annulments_counterparty"), ["counterparty"], unique=False)

    op.create_table(
        "auction_versions",
        sa.Column("version", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("auction_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("version", "auction_id"),
    )
    with op.batch_alter_table("auction_versions", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_auction_versions_auction_id"), ["auction_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_auction_versions_date"), ["date"], unique=False)

    op.create_table(
        "authorizations",
        sa.Column(
            "authorization_id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
        ),
        sa.Column("client", sa.Text(), nullable=False),
        sa.Column("authorized_client", sa.Text(), nullable=False),
        sa.Column("reference", sa.Text(), nullable=False),
        sa.Column("in_force", sa.Boolean(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("authorization_id"),
    )
    with op.batch_alter_table("authorizations", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_authorizations_authorized_client"), ["authorized_client"], unique=False)
        batch_op.create_index(batch_op.f("ix_authorizations_client"), ["client"], unique=False)

    op.create_table(
        "extract_rows",
        sa.Column(
            "extract_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("extract_id"),
    )
    op.create_table(
        "extracts",
        sa.Column(
            "extract_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("email_waiting", sa.Boolean(), nullable=False),
        sa.Column("kind", sa.BigInteger(), nullable=False),
        sa.Column("issued_at", sa.BigInteger(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("extract_id"),
    )
    with op.batch_alter_table("extracts", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_extracts_date"), ["date"], unique=False)
        batch_op.create_index(batch_op.f("ix_extracts_email_waiting"), ["email_waiting"], unique=False)
        batch_op.create_index(batch_op.f("ix_extracts_member"), ["member"], unique=False)

    op.create_table(
        "filed_orders",
        sa.Column(
            "order_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("registered", sa.Boolean(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("order_id"),
    )
    with op.batch_alter_table("filed_orders", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_filed_orders_date"), ["date"], unique=False)
        batch_op.create_index(batch_op.f("ix_filed_orders_member"), ["member"], unique=False)

    op.create_table(
        "joint_clients",
        sa.Column("client", sa.Text(), nullable=False),
        sa.Column("proposal_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("client", "proposal_id"),
    )
    op.create_table(
        "order_register",
        sa.Column(
            "order_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("auction_id", sa.BigInteger(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("order_id"),
    )
    with op.batch_alter_table("order_register", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_order_register_auction_id"), ["auction_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_order_register_date"), ["date"], unique=False)
        batch_op.create_index(batch_op.f("ix_order_register_member"), ["member"], unique=False)

    op.create_table(
        "publications",
        sa.Column(
            "publication_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("publication_id"),
    )
    with op.batch_alter_table("publications", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_publications_date"), ["date"], unique=False)

    with op.batch_alter_table("auctions", schema=None) as batch_op:
        batch_op.add_column(sa.Column("proposal_id", sa.BigInteger(), nullable=True))
        batch_op.create_index(batch_op.f("ix_auctions_proposal_id"), ["proposal_id"], unique=False)

    with op.batch_alter_table("proposals", schema=None) as batch_op:
        batch_op.add_column(sa.Column("reference", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("open", sa.Boolean(), server_default=sa.true(), nullable=False))
        batch_op.create_index(batch_op.f("ix_proposals_open"), ["open"], unique=False)

    _publish_existing_entries()


def _publish_existing_entries() -> None:
    """Each entry gets its proposal's number, and each day's entries become version 1 of its list."""
    connection, tables = op.get_bind(), sa.MetaData()
    proposals, auctions, versions, publications, counters = (
        sa.Table(name, tables, autoload_with=connection)
        for name in ("proposals", "auctions", "auction_versions", "publications", "counters")
    )
    proposal_of = {
        auction_id: row.proposal_id
        for row in connection.execute(proposals.select())
        for auction_id in Proposal.FromString(row.record).auction_ids
    }
    lists: dict[object, Publication] = {}
    for row in connection.execute(auctions.select().order_by(auctions.c.auction_id)).all():
        auction = Auction.FromString(row.record)
        auction.proposal_id, auction.version = proposal_of[row.auction_id], 1
        record = auction.SerializeToString()
        this_entry = auctions.c.auction_id == row.auction_id
        connection.execute(auctions.update().where(this_entry).values(proposal_id=auction.proposal_id, record=record))
        connection.execute(versions.insert().values(version=1, auction_id=row.auction_id, date=row.date, record=record))
        first = Publication(date=auction.date, version=1, published_at=auction.listed_at, reason="Auctions were listed")
        lists.setdefault(row.date, first).auction_ids.append(row.auction_id)
    for number, (day, publication) in enumerate(lists.items(), 1):
        publication.publication_id = number
        record = publication.SerializeToString()
        connection.execute(publications.insert().values(publication_id=number, date=day, version=1, record=record))
    if lists:
        connection.execute(counters.insert().values(name="publication", value=len(lists)))
