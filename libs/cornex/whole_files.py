"""Saves a file whole or not at all, and over another only when asked."""

import os
import secrets
from pathlib import Path


def write_whole(path: Path, content: bytes, *, overwrite: bool = False, mode: int = 0o666) -> None:
    """Raise FileExistsError if the name is taken. A file that is overwritten keeps its permissions."""
    if overwrite and path.exists():
        path, mode = path.resolve(), path.stat().st_mode & 0o777
    draft = path.with_name(f".cornex-{secrets.token_hex(8)}.part")
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if not overwrite:
            path.touch(mode, exist_ok=False)  # Claims the name. A hard link would too, but not every disk has them.
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None  # The draft's name would mean nothing.
    finally:
        draft.unlink(missing_ok=True)
