"""A local exchange's folder: its databases, its secrets, and the choices it was made with."""

import fcntl
import json
import os
import secrets
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from cornex.credentials import Credentials
from cornex_runtime.settings import StartError

# On the practice clock the services run on the simulated one, and the launcher moves it.
LocalClock = Literal["real", "simulated", "practice"]


def new_secret() -> str:
    return secrets.token_hex(16)


def _new_key() -> str:
    return secrets.token_hex(32)


@dataclass
class Identity:
    """Fixed when the folder is first used. An empty `database_url` means SQLite files in the folder.

    `nats_password` is the subscribers'. The services get a new one at each start.
    """

    clock: LocalClock
    first_time: str
    database_url: str
    sample_pending: bool
    has_run: bool = False
    history_pending: bool = False
    signing_key: str = field(default_factory=_new_key)
    workstation_key: str = field(default_factory=_new_key)
    visitor_key: str = field(default_factory=_new_key)
    nats_password: str = field(default_factory=new_secret)
    keeper_password: str = field(default_factory=new_secret)
    # What CORNEX_SERVICES last gave, so that a start which leaves it out does not drop a service.
    services: list[str] = field(default_factory=list)
    passwords: dict[str, str] = field(default_factory=dict)

    @property
    def began_at(self) -> datetime:
        return datetime.fromisoformat(self.first_time)


class DataFolder:
    """Held under a lock that the system releases if the process dies."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self.credentials_path = self.path / "credentials.json"
        self._identity_path = self.path / "exchange.json"
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.private_folder("data")
            self._lock = (self.path / "lock").open("a+")
        except OSError as error:
            raise StartError(f"Cannot use {self.path} as a data folder: {error.strerror}.") from None
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._lock.close()
            holder = (self.path / "lock").read_text().strip()
            raise StartError(
                f"The data folder {self.path} is in use by another Cornex (process {holder}). "
                "Stop it, or choose another folder with --data."
            ) from None
        self._lock.truncate(0)
        print(os.getpid(), file=self._lock, flush=True)

    def private_folder(self, name: str) -> Path:
        """Closed to others even if it was there already, as after a restore."""
        (folder := self.path / name).mkdir(mode=0o700, exist_ok=True)
        folder.chmod(0o700)
        return folder

    def release(self) -> None:
        self._lock.close()

    def read_identity(self) -> Identity | None:
        if not self._identity_path.exists():
            return None
        try:
            return Identity(**json.loads(self._identity_path.read_text()))
        except (ValueError, TypeError) as error:
            raise StartError(f"{self._identity_path} is damaged: {error}") from None

    def write_identity(self, identity: Identity) -> None:
        self.write_json(self._identity_path.name, asdict(identity))

    def write_credentials(self, credentials: Credentials) -> None:
        self.write_json(self.credentials_path.name, asdict(credentials))

    def write_json(self, name: str, content: Any) -> None:
        self.write(name, json.dumps(content, indent=2) + "\n")

    def write(self, name: str, text: str) -> Path:
        """Whole or not at all, and readable by the owner alone."""
        draft = self.path / f"{name}.new"
        with open(draft, "w", encoding="utf-8", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        return draft.replace(self.path / name)
