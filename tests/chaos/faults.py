"""Brings each fault about, times the recovery, and repairs what an orchestrator would."""

import signal
import time
from datetime import timedelta

import holidays

from tests.chaos.exchange import LEASE_SECONDS, START, service_of, shard_of
from tests.chaos.plan import ON_NATS, ON_REPLICAS, Kind
from tests.chaos.process import Stuck, wait_until
from tests.chaos.scene import CONTRACTS, FUND, MILL
from tests.chaos.traffic import in_thread

_NATS_OUTAGE_SECONDS = 0.5
_RUSH_AFTER_SECONDS = 0.05


def _clearings():
    """When each clearing begins, and a time after it at which the books are open."""
    morning, days_off = START, holidays.country_holidays("RU")
    while True:
        yield morning.replace(hour=14), morning.replace(hour=14, minute=10)
        evening = morning.replace(hour=18, minute=50)
        morning += timedelta(days=1)
        while not days_off.is_working_day(morning.date()):
            morning += timedelta(days=1)
        yield evening, morning


class Saboteur:
    """A replica or a NATS node that it restarts is still starting when the next fault strikes elsewhere."""

    def __init__(self, exchange, postgres, traffic):
        self._exchange, self._postgres, self._traffic = exchange, postgres, traffic
        self._nats, self._operator = exchange.nats, exchange.operator
        self._clearings = _clearings()

    def strike(self, fault):
        """Return the seconds until what the fault took away was back, if it took a leader or the database."""
        if fault.kind in ON_NATS:
            self._exchange.await_events_through_nats()
        pair = self._exchange.pair(fault.victim) if fault.kind in ON_REPLICAS else ()
        clearing = self._begin_clearing() if fault.in_clearing else None
        delay_seconds = fault.delay_seconds / 3 if clearing else fault.delay_seconds  # A clearing is soon over.
        self._traffic.rush(delay_seconds + _RUSH_AFTER_SECONDS)
        time.sleep(delay_seconds)
        seconds = self._carry_out(fault, *pair)
        if clearing:
            with self._traffic.held():
                wait_until(clearing.done, "the clearing to end")
            clearing.result()
        self._await_trading()
        self._traffic.check()
        for process in (*self._exchange.replicas, *self._nats.nodes, self._postgres.process):
            process.check_running()
        return seconds

    def _begin_clearing(self):
        """Return as the period ends, with the clock still on its way."""
        registry, (begins_at, reopened_at) = self._operator.registry, next(self._clearings)
        with self._traffic.held():
            registry.advance_clock(to=begins_at - timedelta(seconds=1))
        clearing = in_thread(lambda: registry.advance_clock(to=reopened_at))
        wait_until(lambda: clearing.done() or registry.get_clock().now >= begins_at, "the period's end", pause=0.02)
        return clearing

    def _carry_out(self, fault, leader=None, standby=None):
        seconds, struck_at = None, time.monotonic()
        match fault.kind:
            case Kind.KILL_LEADER:
                leader.stop()
                seconds = self._resumption(fault, struck_at)
                leader.start()
            case Kind.KILL_STANDBY:
                standby.stop()
                standby.start()
            case Kind.STOP_LEADER:
                leader.send(signal.SIGTERM)
                # A leader that is stopping may still answer, so the time counts only once its standby leads.
                wait_until(lambda: standby.leads(fault.victim), f"{standby.name} to take over")
                seconds = self._resumption(fault, struck_at)
                if code := leader.wait():
                    raise Stuck(f"{leader.name} exited with {code} after SIGTERM.")
                leader.start()
            case Kind.FREEZE_LEADER:
                leader.send(signal.SIGSTOP)
                seconds = self._resumption(fault, struck_at)
                time.sleep(max(0, struck_at + LEASE_SECONDS * 1.25 - time.monotonic()))
                leader.send(signal.SIGCONT)
                self._exchange.pair(fault.victim)
            case Kind.CRASH_POSTGRES:
                self._postgres.crash()
                self._postgres.start()
                seconds = self._resumption(fault, struck_at)
            case Kind.KILL_NATS_NODE:
                self._nats.nodes[fault.victim].stop()
            case Kind.WIPE_NATS_NODE:
                self._nats.nodes[fault.victim].wipe()
            case Kind.WIPE_NATS:
                for node in self._nats.nodes:
                    node.wipe()
        if fault.kind in ON_NATS:
            time.sleep(_NATS_OUTAGE_SECONDS)
            self._nats.start()
        return seconds

    def _resumption(self, fault, struck_at):
        """The calls are sent after the fault, and their time includes the SDK's own waits between tries."""
        units = [fault.victim] if fault.victim else ["matching", "matching-1", "clearing", "clearing-1"]
        for call in [in_thread(self._use, unit, fault.in_clearing) for unit in units]:
            call.result()
        return time.monotonic() - struck_at

    def _use(self, unit, in_clearing):
        """Place an order that needs the unit. If none does, or the books may be closed, read from it."""
        service, shard, operator = service_of(unit), shard_of(unit), self._operator
        if service in ("matching", "clearing") and not in_clearing:
            self._traffic.probe(shard, shard)
            return
        reads = {
            "matching": lambda: operator.matching.get_book(contract=CONTRACTS[shard]),
            "clearing": lambda: operator.clearing.get_account(account=(MILL, FUND)[shard]),
        }
        reads.get(service, getattr(operator, service).read_events)()

    def _await_trading(self):
        for shard in (0, 1):
            self._traffic.probe(shard, 1 - shard)

    def await_repair(self):
        for unit in self._exchange.layout.paired_units:
            self._exchange.pair(unit)
        self._exchange.await_events_through_nats()
