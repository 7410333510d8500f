"""What the players of all kinds of case share. A player holds no rules: it only asks, and writes down the answers."""

import secrets
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from cornex import Client, CornexError
from cornex_cli.launcher.background import background_exchange
from cornex_cli.launcher.local_exchange import Options
from cornex_cli.launcher.ports import free_port
from cornex_cli.verify import verify
from tests.throw_away import skip_orderly_stop_of_nats

NO_SUCH_ORDER = 2**62


class Player:
    def __init__(self, options, stack):
        self._options, self._stack = options, stack
        self._running = stack.enter_context(ExitStack())
        self.restart()
        self.operator = self._connect("operator", self.exchange.credentials.password_of("operator"))
        self._traders = {}
        self._orders = {}
        self._refs = {}

    @classmethod
    @contextmanager
    def on_new_exchange(cls, start, database_url):
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="cornex-case-")))
            options = Options(
                folder, free_port(), clock="simulated", start=start, database_url=database_url, sample=False
            )
            yield (player := cls(options, stack))
            skip_orderly_stop_of_nats(player.exchange)

    def restart(self):
        self._running.close()
        self.exchange = self._running.enter_context(background_exchange(self._options))

    def advance(self, to):
        self.operator.registry.advance_clock(to=to)

    def _connect(self, login, password):
        return self._stack.enter_context(Client(self.exchange.address, login, password))

    def _register(self, member, admissions):
        login, password = f"trader-{len(self._traders)}", secrets.token_hex()
        self.operator.registry.create_member(code=member, name=f"Case member {member}", admissions=admissions)
        self.operator.registry.create_login(login=login, password=password, role="trader", member=member)
        self._traders[member] = self._connect(login, password)

    def play(self, steps):
        """Yields where, what was expected, and what happened."""
        quiet_at = None
        for number, step in enumerate(steps, 1):
            if not (act := getattr(self, f"_do_{step['do']}", None)):
                raise ValueError(f"step {number} has the unknown action {step['do']!r}")
            if step["at"] != quiet_at or step["do"].startswith("observe"):
                self.advance(step["at"])
            try:
                actual = act(step)
            except CornexError as refusal:
                actual = {"refused": refusal.reason}
            # Advancing also waits for every service. At the same time that matters only for the fees of a trade.
            quiet_at = None if actual.get("trades") else step["at"]
            yield f"step {number} ({step['do']} {step.get('ref', step['at'])})", step["expect"], actual

    def verified(self):
        findings = verify(self.operator).findings
        return "cornex verify", [], [difference for finding in findings for difference in finding.differences]
