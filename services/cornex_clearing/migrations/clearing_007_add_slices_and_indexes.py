"""Add slices and indexes"""

from datetime import date

import sqlalchemy as sa
from alembic import op

from cornex.api.clearing.v1.collateral_pb2 import Forwarding

revision = "clearing_007"
down_revision = "clearing_006"


def upgrade() -> None:
    op.create_table(
        "forwarding_moves",
        sa.Column("due_date", sa.Date(), nullable=False),
        sa.Column("new_date", sa.Date(), nullable=False),
        sa.PrimaryKeyConstraint("due_date"),
    )
    op.create_table(
        "net_claims",
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("amount", sa.Numeric(38, 0).with_variant(sa.Text(), "sqlite"), nullable=False),
        sa.PrimaryKeyConstraint("account"),
    )
    with op.batch_alter_table("net_claims", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_net_claims_member"), ["member"], unique=False)

    op.create_table(
        "obligation_endings",
        sa.Column(
            "ended_at_number", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("dates", sa.Text(), nullable=False),
        sa.Column("next_number", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("ended_at_number"),
    )
    op.create_table(
        "report_runs",
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("last_entry", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("date"),
    )
    op.create_table(
        "step_progress",
        sa.Column("step", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("stage", sa.Text(), nullable=False),
        sa.Column("after", sa.Text(), nullable=False),
        sa.Column("number", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("step"),
    )
    op.create_table(
        "unfinished_instructions",
        sa.Column(
            "instruction_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.PrimaryKeyConstraint("instruction_id"),
    )
    with op.batch_alter_table("balancing_trades", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_balancing_trades_buyer"))
        batch_op.create_index("ix_balancing_trades_buyer", ["buyer", "balancing_id"], unique=False)
        batch_op.drop_index(batch_op.f("ix_balancing_trades_seller"))
        batch_op.create_index("ix_balancing_trades_seller", ["seller", "balancing_id"], unique=False)

    with op.batch_alter_table("decisions", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_decisions_member"))
        batch_op.create_index("ix_decisions_member", ["member", "decision_id"], unique=False)
        batch_op.drop_index(batch_op.f("ix_decisions_open"))
        batch_op.create_index("ix_decisions_open", ["open", "decision_id"], unique=False)
        batch_op.create_index("ix_decisions_member_open", ["member", "open", "decision_id"], unique=False)

    with op.batch_alter_table("defaults", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_defaults_member"))
        batch_op.create_index("ix_defaults_member", ["member", "default_id"], unique=False)
        batch_op.drop_index(batch_op.f("ix_defaults_open"))
        batch_op.create_index("ix_defaults_open", ["open", "default_id"], unique=False)
        batch_op.create_index("ix_defaults_member_open", ["member", "open", "default_id"], unique=False)

    with op.batch_alter_table("forwardings", schema=None) as batch_op:
        batch_op.add_column(sa.Column("trade_account", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("trade_id", sa.BigInteger(), nullable=True))
        batch_op.add_column(sa.Column("due_date", sa.Date(), nullable=True))
        batch_op.add_column(sa.Column("status", sa.Integer(), nullable=True))
        batch_op.drop_index(batch_op.f("ix_forwardings_member"))
        batch_op.create_index("ix_forwardings_member", ["member", "forwarding_id"], unique=False)
        batch_op.drop_index(batch_op.f("ix_forwardings_open"))
        batch_op.create_index("ix_forwardings_open", ["open", "forwarding_id"], unique=False)
        batch_op.create_index("ix_forwardings_member_open", ["member", "open", "forwarding_id"], unique=False)
        batch_op.create_index(
            "ix_forwardings_trade_account", ["open", "trade_account", "status", "trade_id"], unique=False
        )

    with op.batch_alter_table("ledger_entries", schema=None) as batch_op:
        batch_op.create_index("ix_ledger_entries_account", ["account", "entry_id"], unique=False)
        batch_op.create_index(
            "ix_ledger_entries_asset",
            ["asset", "entry_id"],
            unique=False,
            sqlite_where=sa.text("asset <> 'RUB'"),
            postgresql_where=sa.text("asset <> 'RUB'"),
        )
        batch_op.create_index(
            "ix_ledger_entries_member_asset",
            ["member", "asset", "entry_id"],
            unique=False,
            sqlite_where=sa.text("asset <> 'RUB'"),
            postgresql_where=sa.text("asset <> 'RUB'"),
        )

    with op.batch_alter_table("margin_calls", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_margin_calls_member"))
        batch_op.create_index("ix_margin_calls_member", ["member", "call_id"], unique=False)
        batch_op.drop_index(batch_op.f("ix_margin_calls_open"))
        batch_op.create_index("ix_margin_calls_open", ["open", "call_id"], unique=False)
        batch_op.create_index("ix_margin_calls_member_open", ["member", "open", "call_id"], unique=False)

    with op.batch_alter_table("obligations", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_obligations_due"))
        batch_op.create_index("ix_obligations_due", ["settlement_date", "status", "obligation_id"], unique=False)
        batch_op.create_index("ix_obligations_member_status", ["member", "status", "obligation_id"], unique=False)
        batch_op.create_index("ix_obligations_status", ["status", "obligation_id"], unique=False)

    with op.batch_alter_table("payments", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_payments_member"))
        batch_op.create_index("ix_payments_member", ["member", "payment_id"], unique=False)
        batch_op.drop_index(batch_op.f("ix_payments_status"))
        batch_op.create_index("ix_payments_status", ["status", "payment_id"], unique=False)
        batch_op.create_index("ix_payments_member_status", ["member", "status", "payment_id"], unique=False)

    with op.batch_alter_table("portings", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_portings_member"))
        batch_op.create_index("ix_portings_member", ["member", "porting_id"], unique=False)

    with op.batch_alter_table("reports", schema=None) as batch_op:
        batch_op.add_column(sa.Column("from_number", sa.BigInteger(), server_default="0", nullable=False))
        batch_op.drop_index(batch_op.f("ix_reports_date"))
        batch_op.create_index("ix_reports_date", ["date", "report_id"], unique=False)
        batch_op.drop_index(batch_op.f("ix_reports_member"))
        batch_op.create_index("ix_reports_member", ["member", "report_id"], unique=False)
        batch_op.create_index("ix_reports_member_date", ["member", "date", "report_id"], unique=False)

    with op.batch_alter_table("returns", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_returns_member"))
        batch_op.create_index("ix_returns_member", ["member", "return_id"], unique=False)
        batch_op.drop_index(batch_op.f("ix_returns_open"))
        batch_op.create_index("ix_returns_open", ["open", "return_id"], unique=False)
        batch_op.create_index("ix_returns_member_open", ["member", "open", "return_id"], unique=False)

    with op.batch_alter_table("seizures", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_seizures_member"))
        batch_op.create_index("ix_seizures_member", ["member", "seizure_id"], unique=False)
        batch_op.drop_index(batch_op.f("ix_seizures_open"))
        batch_op.create_index("ix_seizures_open", ["open", "seizure_id"], unique=False)
        batch_op.create_index("ix_seizures_member_open", ["member", "open", "seizure_id"], unique=False)

    with op.batch_alter_table("trade_accounts", schema=None) as batch_op:
        batch_op.create_index("ix_trade_accounts_member", ["member", "trade_account"], unique=False)

    with op.batch_alter_table("transfers", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_transfers_member"))
        batch_op.create_index("ix_transfers_member", ["member", "transfer_id"], unique=False)
        batch_op.drop_index(batch_op.f("ix_transfers_open"))
        batch_op.create_index("ix_transfers_open", ["open", "transfer_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_transfers_instruction_id"), ["instruction_id"], unique=False)
        batch_op.create_index("ix_transfers_member_open", ["member", "open", "transfer_id"], unique=False)

    with op.batch_alter_table("variation_margins", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_variation_margins_member"))
        batch_op.create_index("ix_variation_margins_member", ["member", "margin_id"], unique=False)
        batch_op.drop_index(batch_op.f("ix_variation_margins_trading_day"))
        batch_op.create_index("ix_variation_margins_trading_day", ["trading_day", "margin_id"], unique=False)
        batch_op.create_index("ix_variation_margins_account", ["account", "margin_id"], unique=False)
        batch_op.create_index(
            "ix_variation_margins_member_trading_day", ["member", "trading_day", "margin_id"], unique=False
        )
    _fill_open_forwardings()
    _note_last_reports()


def _fill_open_forwardings() -> None:
    connection = op.get_bind()
    update = sa.text(
        "UPDATE forwardings SET trade_account = :trade_account, trade_id = :trade_id, due_date = :due_date, "
        "status = :status WHERE forwarding_id = :number"
    ).bindparams(sa.bindparam("due_date", type_=sa.Date()))
    for record in connection.scalars(sa.text("SELECT record FROM forwardings WHERE open")).all():
        each = Forwarding.FromString(bytes(record))
        found_by = {"trade_account": each.trade_account, "trade_id": each.trade_id, "status": each.status}
        connection.execute(
            update, {"number": each.forwarding_id, "due_date": date.fromisoformat(each.due_date), **found_by}
        )


def _note_last_reports() -> None:
    """The next daily reports begin where the last ones ended."""
    op.execute(
        "INSERT INTO report_runs (date, last_entry) "
        "SELECT date, max(last_entry) FROM reports WHERE last_entry > 0 GROUP BY date"
    )
