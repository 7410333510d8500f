"""Count wrong passwords by device"""

import secrets
import time
from hashlib import sha256

import sqlalchemy as sa
from alembic import op

revision = "registry_005"
down_revision = "registry_004"

# The settings are not known here. A count that has caused no lock is kept for the usual time.
_COUNT_MICROSECONDS = 900 * 10**6


def upgrade() -> None:
    wrong_guesses = op.create_table(
        "wrong_guesses",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("until", sa.BigInteger(), nullable=False),
        sa.Column("is_real_login", sa.Boolean(), nullable=False),
        sa.Column("in_a_row", sa.BigInteger(), nullable=False),
        sa.Column("in_all", sa.BigInteger(), nullable=False),
        sa.Column("is_locked", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("key"),
    )
    rows = op.get_bind().execute(sa.text("SELECT login, argon2_hash, failures, locked_until FROM passwords")).all()
    op.drop_table("passwords")
    passwords = op.create_table(
        "passwords",
        sa.Column("login", sa.Text(), nullable=False),
        sa.Column("argon2_hash", sa.Text(), nullable=False),
        sa.Column("device_key", sa.LargeBinary(), nullable=False),
        sa.Column("password_generation", sa.BigInteger(), nullable=False),
        sa.Column("password_set_by", sa.Text(), nullable=False),
        sa.Column("unlock_generation", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("login"),
    )
    unchanged = {"password_generation": 0, "password_set_by": "", "unlock_generation": 0}
    op.bulk_insert(
        passwords,
        [
            {"login": row.login, "argon2_hash": row.argon2_hash, "device_key": secrets.token_bytes(32), **unchanged}
            for row in rows
        ],
    )
    now = time.time_ns() // 1000
    op.bulk_insert(
        wrong_guesses,
        [
            {
                "key": f"{sha256(row.login.encode()).hexdigest()[:32]}/0/stranger",
                "until": row.locked_until if is_locked else now + _COUNT_MICROSECONDS,
                "is_real_login": True,
                "in_a_row": row.failures,
                "in_all": row.failures,
                "is_locked": is_locked,
            }
            for row in rows
            if (is_locked := (row.locked_until or 0) > now) or row.failures
        ],
    )
