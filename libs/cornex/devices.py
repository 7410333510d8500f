"""Keeps a login's device token between runs, so that a stranger's wrong passwords cannot lock this machine out.

The token gives no access. Whoever reads it can only use up this device's few guesses.
"""

import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path

from cornex.whole_files import write_whole

_TOKEN = re.compile(rb"[!-~]{1,200}")


def state_folder() -> Path:
    """Where the SDK and the command keep what they remember for this user."""
    return Path(os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")) / "cornex"


def device_file_of(exchange: str, login: str) -> Path:
    """`exchange` is any text that tells one exchange from another, such as its address."""
    return state_folder() / "devices" / hashlib.sha256(os.fsencode(f"{exchange}\n{login}")).hexdigest()[:32]


def read_device_token(file: Path) -> str:
    """Empty if the file is missing or damaged."""
    with suppress(OSError):
        if _TOKEN.fullmatch(content := file.read_bytes().strip()):
            return content.decode()
    return ""


def save_device_token(file: Path, token: str) -> bool:
    """Returns whether it is saved: a full or read-only disk must not keep a trader from the market."""
    try:
        file.parent.mkdir(0o700, parents=True, exist_ok=True)
        write_whole(file, f"{token}\n".encode(), overwrite=True, mode=0o600)
    except OSError:
        return False
    return True
