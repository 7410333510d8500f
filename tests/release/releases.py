"""The released commits whose promises are tested, and how each is installed from git history."""

import fcntl
import io
import os
import subprocess
import sys
import tarfile
from dataclasses import dataclass
from pathlib import Path

# A release adds a line here, and an entry in released_examples.py if its docs' examples differ.
RELEASES = [
    "03942fe",
]

ROOT = Path(__file__).parents[2]
INSTALLED = ROOT / "build" / "releases"
# Variables that would send a program to other code, another exchange or another database, or keep it from its bytecode.
_NOT_INHERITED = ("PYTHON", "VIRTUAL_ENV", "CORNEX_", "OTEL_", "PG", "MAKE", "MFLAGS")


@dataclass(frozen=True)
class Code:
    """A source tree, and the folder of programs of the environment that it is installed in."""

    source: Path
    bin: Path
    commit: str | None = None

    def environment(self):
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)}
        return inherited | {"PATH": f"{self.bin}{os.pathsep}{os.environ['PATH']}"}

    def run(self, *command, cwd, variables=None, seconds=200):
        """Run a command that must succeed, with this code's `cornex` and `python` first on PATH. Returns its output."""
        done = subprocess.run(
            list(map(str, command)),
            cwd=cwd,
            env=self.environment() | (variables or {}),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=seconds,
        )
        assert done.returncode == 0, f"{' '.join(map(str, command))}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
        return done.stdout

    def foreign_modules(self):
        """Those of Cornex's packages that this environment would import from outside its own source tree."""
        packages = [path.parent for path in self.source.glob("*/cornex*/__init__.py")]
        assert packages, f"There is no Cornex in {self.source}."
        script = "import sys, importlib.util as u; print(*(u.find_spec(n).origin for n in sys.argv[1:]), sep='\\n')"
        origins = self.run("python", "-c", script, *(each.name for each in packages), cwd=self.bin).splitlines()
        return {Path(each).resolve().parent for each in origins} - {each.resolve() for each in packages}


PRESENT = Code(ROOT, Path(sys.executable).parent)


class NotInHistory(Exception):
    pass


def archive(commit, repository=ROOT):
    """The commit's files, by their paths."""
    done = subprocess.run(["git", "-C", repository, "archive", commit], capture_output=True)
    if done.returncode:
        raise NotInHistory(
            f"These tests need the released commit {commit} from git history, and git says: "
            f"{done.stderr.decode().strip()}\nIn a shallow clone, run `git fetch --unshallow` first."
        )
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as tar:
        return {member.name: tar.extractfile(member).read() for member in tar if member.isfile()}


def install(commit):
    """The release builds its own environment, from its own lock file. That is kept, but its files are checked."""
    files, source = archive(commit), INSTALLED / commit
    source.mkdir(parents=True, exist_ok=True)
    code = Code(source, source / ".venv" / "bin", commit)
    with (INSTALLED / f"{commit}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # Several workers may ask at once.
        for name, content in files.items():
            if not (path := source / name).exists() or path.read_bytes() != content:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
        PRESENT.run("make", "-s", ".venv/.ready", f"PYTHON={sys.executable}", cwd=source, seconds=900)
    foreign = code.foreign_modules()
    assert not foreign, f"The release would run code from {foreign}. Delete {source}, and run the tests again."
    return code
