"""Add the commodities market"""

import sqlalchemy as sa
from alembic import op

revision = "clearing_002"
down_revision = "clearing_001"


def upgrade() -> None:
    op.create_table(
        "prices_at_the_close",
        sa.Column("commodity", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("commodity"),
    )
    op.create_table(
        "balancing_trades",
        sa.Column(
            "balancing_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("buyer", sa.Text(), nullable=False),
        sa.Column("seller", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("balancing_id"),
    )
    with op.batch_alter_table("balancing_trades", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_balancing_trades_buyer"), ["buyer"], unique=False)
        batch_op.create_index(batch_op.f("ix_balancing_trades_seller"), ["seller"], unique=False)

    op.create_table(
        "clearing_members",
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("member"),
    )
    op.create_table(
        "commodity_prices",
        sa.Column("commodity", sa.Text(), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("commodity"),
    )
    op.create_table(
        "decisions",
        sa.Column(
            "decision_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("open", sa.Boolean(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("decision_id"),
    )
    with op.batch_alter_table("decisions", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_decisions_date"), ["date"], unique=False)
        batch_op.create_index(batch_op.f("ix_decisions_member"), ["member"], unique=False)
        batch_op.create_index(batch_op.f("ix_decisions_open"), ["open"], unique=False)

    op.create_table(
        "defaults",
        sa.Column(
            "default_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("open", sa.Boolean(), nullable=False),
        sa.Column("with_matching", sa.Boolean(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("default_id"),
    )
    with op.batch_alter_table("defaults", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_defaults_member"), ["member"], unique=False)
        batch_op.create_index(batch_op.f("ix_defaults_open"), ["open"], unique=False)

    op.create_table(
        "forwardings",
        sa.Column(
            "forwarding_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("open", sa.Boolean(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("forwarding_id"),
    )
    with op.batch_alter_table("forwardings", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_forwardings_member"), ["member"], unique=False)
        batch_op.create_index(batch_op.f("ix_forwardings_open"), ["open"], unique=False)

    op.create_table(
        "margin_calls",
        sa.Column("call_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("open", sa.Boolean(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("call_id"),
    )
    with op.batch_alter_table("margin_calls", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_margin_calls_member"), ["member"], unique=False)
        batch_op.create_index(batch_op.f("ix_margin_calls_open"), ["open"], unique=False)

    op.create_table(
        "morning_debts",
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("amount", sa.Numeric(38, 0).with_variant(sa.Text(), "sqlite"), nullable=False),
        sa.PrimaryKeyConstraint("account"),
    )
    op.create_table(
        "obligations",
        sa.Column(
            "obligation_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("contract_id", sa.BigInteger(), nullable=False),
        sa.Column("trade_id", sa.BigInteger(), nullable=False),
        sa.Column("default_id", sa.BigInteger(), nullable=False),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("trade_account", sa.Text(), nullable=False),
        sa.Column("goods", sa.Text(), nullable=False),
        sa.Column("part", sa.Integer(), nullable=False),
        sa.Column("origin", sa.Integer(), nullable=False),
        sa.Column("settlement_date", sa.Date(), nullable=False),
        sa.Column("side", sa.Integer(), nullable=False),
        sa.Column("quantity", sa.Numeric(38, 0).with_variant(sa.Text(), "sqlite"), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=False),
        sa.Column("vat", sa.Numeric(38, 0).with_variant(sa.Text(), "sqlite"), nullable=False),
        sa.Column("secured_in_goods", sa.Boolean(), nullable=False),
        sa.Column("secured_in_cash", sa.Boolean(), nullable=False),
        sa.Column("cover", sa.Integer(), nullable=False),
        sa.Column("failed", sa.Boolean(), nullable=False),
        sa.Column("status", sa.Integer(), nullable=False),
        sa.Column("made_at", sa.BigInteger(), nullable=False),
        sa.Column("ended_at_number", sa.BigInteger(), nullable=True),
        sa.PrimaryKeyConstraint("obligation_id"),
    )
    with op.batch_alter_table("obligations", schema=None) as batch_op:
        batch_op.create_index("ix_obligations_due", ["status", "settlement_date"], unique=False)
        batch_op.create_index("ix_obligations_member", ["member", "obligation_id"], unique=False)
        batch_op.create_index(
            "ix_obligations_trade_account", ["trade_account", "status", "settlement_date"], unique=False
        )

    op.create_table(
        "outside_references",
        sa.Column("issuer", sa.Text(), nullable=False),
        sa.Column("reference", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.Column("answer", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("issuer", "reference"),
    )
    op.create_table(
        "payments",
        sa.Column(
            "payment_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("status", sa.Integer(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("payment_id"),
    )
    with op.batch_alter_table("payments", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_payments_member"), ["member"], unique=False)
        batch_op.create_index(batch_op.f("ix_payments_status"), ["status"], unique=False)

    op.create_table(
        "portings",
        sa.Column(
            "porting_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("porting_id"),
    )
    with op.batch_alter_table("portings", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_portings_member"), ["member"], unique=False)

    op.create_table(
        "recourse",
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("creditor", sa.Text(), nullable=False),
        sa.Column("amount", sa.Numeric(38, 0).with_variant(sa.Text(), "sqlite"), nullable=False),
        sa.PrimaryKeyConstraint("account", "creditor"),
    )
    op.create_table(
        "reports",
        sa.Column(
            "report_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("kind", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("at_number", sa.BigInteger(), nullable=False),
        sa.Column("after_entry", sa.BigInteger(), nullable=False),
        sa.Column("last_entry", sa.BigInteger(), nullable=False),
        sa.Column("summary", sa.LargeBinary(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("report_id"),
    )
    with op.batch_alter_table("reports", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_reports_date"), ["date"], unique=False)
        batch_op.create_index(batch_op.f("ix_reports_last_entry"), ["last_entry"], unique=False)
        batch_op.create_index(batch_op.f("ix_reports_member"), ["member"], unique=False)

    op.create_table(
        "returns",
        sa.Column(
            "return_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("open", sa.Boolean(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("return_id"),
    )
    with op.batch_alter_table("returns", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_returns_member"), ["member"], unique=False)
        batch_op.create_index(batch_op.f("ix_returns_open"), ["open"], unique=False)

    op.create_table(
        "seizures",
        sa.Column(
            "seizure_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("open", sa.Boolean(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("seizure_id"),
    )
    with op.batch_alter_table("seizures", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_seizures_member"), ["member"], unique=False)
        batch_op.create_index(batch_op.f("ix_seizures_open"), ["open"], unique=False)

    op.create_table(
        "settlement_days",
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("date"),
    )
    op.create_table(
        "standing_instructions",
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("account", "currency"),
    )
    op.create_table(
        "sub_accounts",
        sa.Column("sub_account", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("sub_account"),
    )
    op.create_table(
        "trade_accounts",
        sa.Column("trade_account", sa.Text(), nullable=False),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("trade_account"),
    )
    op.create_table(
        "transfers",
        sa.Column(
            "transfer_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("open", sa.Boolean(), nullable=False),
        sa.Column("instruction_id", sa.BigInteger(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("transfer_id"),
    )
    with op.batch_alter_table("transfers", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_transfers_member"), ["member"], unique=False)
        batch_op.create_index(batch_op.f("ix_transfers_open"), ["open"], unique=False)

    with op.batch_alter_table("accounts", schema=None) as batch_op:
        batch_op.add_column(sa.Column("kind", sa.Integer(), server_default="1", nullable=False))
        batch_op.add_column(sa.Column("main", sa.Boolean(), server_default=sa.false(), nullable=False))
        batch_op.add_column(sa.Column("vat_exempt", sa.Boolean(), server_default=sa.false(), nullable=False))
        batch_op.add_column(sa.Column("closed", sa.Boolean(), server_default=sa.false(), nullable=False))

    with op.batch_alter_table("balances", schema=None) as batch_op:
        batch_op.add_column(sa.Column("asset", sa.Text(), server_default="RUB", nullable=False))

    with op.batch_alter_table("ledger_entries", schema=None) as batch_op:
        batch_op.add_column(sa.Column("asset", sa.Text(), server_default="RUB", nullable=False))

    with op.batch_alter_table("open_orders", schema=None) as batch_op:
        batch_op.add_column(sa.Column("trade_account", sa.Text(), server_default="", nullable=False))
        batch_op.add_column(sa.Column("secured", sa.Boolean(), server_default=sa.false(), nullable=False))

    # An account with another owner is a client's, and a member's first own account is its main one.
    op.execute("UPDATE accounts SET kind = 2 WHERE owner <> member")
    op.execute(
        "UPDATE accounts SET main = true "
        "WHERE account IN (SELECT min(account) FROM accounts WHERE kind = 1 GROUP BY member)"
    )
    # Charges are now collected by a step of the settlement day.
    op.execute("DELETE FROM timers WHERE kind = 'collect_charges'")
