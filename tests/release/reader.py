"""Somebody who follows a release's docs, and makes the changes that CHANGELOG.md asks for."""

import os
import pty
import re
import select
import signal
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

from tests.release.changes import OUTDATED_COMMANDS, UPGRADE_STEPS
from tests.release.examples import examples_in
from tests.release.released_examples import PLANS
from tests.release.releases import RELEASES

_PATIENCE_SECONDS = 120
# Who may import each example file, if not the operator.
_IMPORTERS = {"proposals": "farm", "lots": "farm"}


class Reader:
    def __init__(self, release):
        self.release, self.examples = release, examples_in(release.source)
        self.steps = UPGRADE_STEPS.get(release.commit, [])
        up_to_this = RELEASES[: RELEASES.index(release.commit) + 1]
        self.plan = next(PLANS[commit] for commit in reversed(up_to_this) if commit in PLANS)

    def needs_present_client(self, name):
        """An upgrade step may use what only the present client has."""
        outdated = {each.command for each in OUTDATED_COMMANDS.get(self.release.commit, [])}
        return name in outdated | {step.place for step in self.steps}

    def text(self, place):
        """An example or a file of the release, after its upgrade steps."""
        text = self.examples[place].text if place in self.examples else (self.release.source / place).read_text()
        for step in self.steps:
            if step.place == place:
                text = replaced(text, {step.old: step.new})
        return text

    def command(self, name, text):
        """What runs the example. A shell stops at the first line that fails."""
        language = self.examples[name].language
        if language == "file":
            kind = Path(name).stem
            return ["cornex", "import", kind, name, "--as", _IMPORTERS.get(kind, "operator")]
        return ["python", "-c", text] if language == "python" else shell(text)


def shell(text):
    return ["bash", "-euo", "pipefail", "-O", "inherit_errexit", "-c", text]


def replaced(text, changes):
    for old, new in changes.items():
        assert old in text, f"{old!r} is not in:\n{text}"
        text = text.replace(old, new)
    return text


def commands(text, program):
    """The block's lines that call the program."""
    return [line for line in text.replace("\\\n", " ").splitlines() if line.startswith(f"{program} ")]


def without(text, program):
    return "\n".join(line for line in text.splitlines() if not line.startswith(f"{program} "))


class Terminal:
    """A command on a terminal of its own, for one that asks a question or never ends."""

    def __init__(self, process, screen):
        self._process, self._screen, self.shown = process, screen, ""

    def wait_for(self, words):
        while words not in self.shown:
            assert self._read(), f"It ended without printing {words!r}:\n{self.shown}"

    def finish(self, password):
        while self._read():
            if re.search(r"(?i)(password|repeat)[^\n]*: $", self.shown):
                os.write(self._screen, f"{password}\n".encode())
        assert self._process.wait(_PATIENCE_SECONDS) == 0, self.shown

    def _read(self):
        assert select.select([self._screen], [], [], _PATIENCE_SECONDS)[0], f"It is silent after:\n{self.shown}"
        try:
            self.shown += (more := os.read(self._screen, 65536)).decode(errors="replace")
        except OSError:  # Linux's way to say that the command has closed its terminal.
            return False
        return bool(more)


@contextmanager
def terminal(code, command, cwd, variables=None):
    screen, device = pty.openpty()
    streams = {"stdin": device, "stdout": device, "stderr": device}
    environment = code.environment() | (variables or {})
    process = subprocess.Popen(command, cwd=cwd, env=environment, start_new_session=True, **streams)
    os.close(device)
    try:
        yield Terminal(process, screen)
    finally:
        if process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        os.close(screen)
