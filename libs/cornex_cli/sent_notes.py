"""What the CLI remembers between runs of the writes that it has sent, so that a repeat can take up their request ids.

A note is written before a write is sent, and removed once it is answered. Its process holds its lock meanwhile, so a
note that can be locked belongs to a run that ended with no answer, and two equal commands at once stay two commands.
"""

import fcntl
import hashlib
import json
import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from cornex.devices import state_folder
from cornex_cli.connection import Connection


def digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()[:32]


def now_text() -> str:
    return datetime.now().astimezone().strftime("%Y-%m-%d %H:%M:%S %Z")


def tell(text: str) -> None:
    print(text, file=sys.stderr)


@dataclass(frozen=True)
class Note:
    facts: dict[str, Any]
    path: Path | None = None

    def remove(self) -> None:
        if self.path:
            self.path.unlink(missing_ok=True)


class SentNotes:
    """Those of one login at one exchange. Locks last until the block ends."""

    def __init__(self, connection: Connection) -> None:
        self._folder = state_folder() / digest(connection.exchange.encode(), connection.login.encode())
        self._locks = ExitStack()
        self.are_kept = True

    def __enter__(self) -> "SentNotes":
        return self

    def __exit__(self, *_: object) -> None:
        self._locks.close()

    def unanswered(self, topic: str) -> Iterator[Note]:
        """The notes on this topic that earlier runs have left."""
        paths: list[Path] = []
        with self._or_go_without():
            paths = sorted((self._folder / "unanswered").glob(f"{topic}.*.json"))
        for path in paths:
            note = None
            with suppress(OSError, ValueError):  # Its command is still running, or has just been answered.
                file = self._locks.enter_context(path.open())
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                note = Note(json.load(file), path) if path.exists() else None
            if note:
                yield note

    def add(self, topic: str, **facts: Any) -> Note:
        facts["sent_at"] = now_text()
        with self._or_go_without():
            draft = self._made("unanswered") / f"{topic}.{secrets.token_hex(8)}.part"
            file = self._locks.enter_context(draft.open("x"))
            fcntl.flock(file, fcntl.LOCK_EX)
            json.dump(facts, file)
            file.flush()
            os.fsync(file.fileno())
            return Note(facts, draft.rename(draft.with_suffix(".json")))
        return Note(facts)

    def count_sending(self, name: str) -> list[str]:
        """Record that the file of this name is being sent, and return the times at which it was sent before."""
        with self._or_go_without(), (self._made("files") / name).open("a+") as file:
            file.seek(0)
            earlier = file.read().splitlines()
            file.write(f"{now_text()}\n")
            return earlier
        return []

    def _made(self, name: str) -> Path:
        for folder in (self._folder, self._folder / name):
            folder.mkdir(0o700, parents=True, exist_ok=True)
        return self._folder / name

    @contextmanager
    def _or_go_without(self) -> Iterator[None]:
        """A full or read-only disk must not keep a trader from the market."""
        try:
            yield
        except OSError as error:
            if self.are_kept:
                cure = "Set XDG_STATE_HOME to a folder that can be written."
                tell(f"Cannot note what is sent in {self._folder}: {error.strerror}. {cure}")
            self.are_kept = False
