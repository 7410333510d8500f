"""The credentials file that `cornex up` writes."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path

DEFAULT_PATH = Path(".cornex/credentials.json")


def credentials_path(given: str | Path | None) -> Path:
    return Path(given or os.environ.get("CORNEX_CREDENTIALS") or DEFAULT_PATH)


@dataclass(frozen=True)
class Credentials:
    address: str
    nats_url: str = field(repr=False)
    passwords: dict[str, str] = field(repr=False)

    @classmethod
    def read(cls, path: str | Path | None = None) -> "Credentials":
        path = credentials_path(path)
        try:
            stored = json.loads(path.read_text(encoding="utf-8-sig"))
            return cls(stored["address"], stored["nats_url"], dict(stored["passwords"]))
        except FileNotFoundError:
            raise ValueError(f"There is no credentials file at {path}; `cornex up` writes one.") from None
        except OSError as error:
            raise ValueError(f"Cannot read the credentials file {path}: {error.strerror}.") from None
        except (ValueError, KeyError, TypeError):
            raise ValueError(f"{path} is not a credentials file from `cornex up`.") from None

    def password_of(self, login: str) -> str:
        if login not in self.passwords:
            raise ValueError(f"The credentials file has no login {login!r}; it has {', '.join(self.passwords)}.")
        return self.passwords[login]
