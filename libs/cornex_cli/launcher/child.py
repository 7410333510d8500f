"""A process that the launcher starts and answers for."""

import asyncio
import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

_STOP_SECONDS = 15


class Child:
    def __init__(self, name: str, command: Sequence[str], environment: Mapping[str, str] | None = None) -> None:
        self.name = name
        tether = str(Path(__file__).with_name("tether.py"))
        self._command = [sys.executable, "-I", "-S", tether, str(os.getpid()), *command]
        self._environment = {**os.environ, **(environment or {})}
        self.start()

    def start(self) -> None:
        # In a session of its own it does not get the terminal's Ctrl-C, so the launcher can stop things in order.
        self.process = subprocess.Popen(
            self._command, env=self._environment, stdin=subprocess.DEVNULL, start_new_session=True
        )

    @property
    def running(self) -> bool:
        return self.process.poll() is None

    async def stop(self) -> None:
        self.process.terminate()
        kill_at = time.monotonic() + _STOP_SECONDS
        while self.running:
            if time.monotonic() > kill_at:
                self.process.kill()
            await asyncio.sleep(0.02)
