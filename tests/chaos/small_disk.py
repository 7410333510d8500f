"""A small file system that only chosen processes see, and that can be filled to its last byte."""

import errno
import os
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

_MEBIBYTES = 192


class SmallDisk:
    """A command that is run through `within` finds the disk at `folder`."""

    def __init__(self, folder, holder_id):
        self.folder = folder
        self.within = ["nsenter", f"--target={holder_id}", "--mount"]
        if os.geteuid():
            # In the holder's namespace this user is root, so it needs another in which it is itself again.
            self.within += ["--user", "--preserve-credentials"]
            self.within += ["unshare", f"--map-user={os.geteuid()}", f"--map-group={os.getegid()}"]
        self._ballast = Path(f"/proc/{holder_id}/root{folder}/ballast")

    def fill(self):
        with self._ballast.open("ab", buffering=0) as ballast, pytest.raises(OSError, match=f"{errno.ENOSPC}"):  # noqa: PT012
            for _ in range(_MEBIBYTES + 2):
                ballast.write(bytes(2**20))

    def make_room(self):
        self._ballast.unlink()


@contextmanager
def small_disk(folder):
    """A tmpfs in a private mount namespace, which lasts until its holder's input is closed."""
    folder.mkdir()
    script = f'mount -t tmpfs -o size={_MEBIBYTES}m tmpfs "$0" && echo mounted && exec cat'
    command = ["unshare", "--mount", *(["--map-root-user"] if os.geteuid() else []), "sh", "-c", script, folder]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, text=True, **pipes) as holder:
        if (said := holder.stdout.readline().strip()) != "mounted":
            pytest.skip(f"This system allows no private mount: {said}")
        yield SmallDisk(folder, holder.pid)
