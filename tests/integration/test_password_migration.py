"""Passwords and lock-outs from before device tokens."""

from datetime import UTC, datetime, timedelta

from cornex_registry.domain.devices import Device
from cornex_registry.domain.guesses import Guesser
from cornex_registry.store import passwords, wrong_guesses
from tests.integration.test_migrations import database_url, upgraded_with

__all__ = ["database_url"]


def test_stored_passwords_counts_and_locks_are_kept(tmp_path, database_url):
    until = datetime.now(UTC).replace(microsecond=0) + timedelta(hours=1)
    before = {"calm": (0, None), "locked": (0, int(until.timestamp()) * 10**6), "once": (0, 1), "trying": (3, 1)}
    rows = [
        ("passwords", None, {"login": login, "argon2_hash": f"of {login}", "failures": count, "locked_until": end})
        for login, (count, end) in before.items()
    ]
    engine = upgraded_with(tmp_path, database_url, "registry", rows, revision="004")
    with engine.connect() as connection:
        kept = connection.execute(passwords.select()).all()
        counts = {row.key: row for row in connection.execute(wrong_guesses.select())}
    engine.dispose()
    assert {row.login: row.argon2_hash for row in kept} == {login: f"of {login}" for login in before}
    assert len({row.device_key for row in kept}) == len(before)
    keys = {row.login: Guesser(row.login, True, row.unlock_generation, Device()).own_key for row in kept}
    locked, trying = counts.pop(keys["locked"]), counts.pop(keys["trying"])
    assert (locked.is_locked, locked.until, trying.is_locked, trying.in_a_row, counts) == (True, until, False, 3, {})
