"""Real failures to write, in the middle of trading."""

import random
import resource
import shutil
from contextlib import ExitStack
from functools import partial

import pytest

from cornex import CornexError, models
from cornex_cli.verify import verify
from tests.chaos import audit
from tests.chaos.exchange import ONE_PROCESS, Exchange
from tests.chaos.journal import Journal
from tests.chaos.nats_cluster import NatsCluster
from tests.chaos.postgres_process import Postgres
from tests.chaos.run import shared_folder
from tests.chaos.scene import CONTRACTS, MILL, PRICE, set_scene
from tests.chaos.small_disk import small_disk
from tests.chaos.traffic import Traffic, new_order
from tests.market import eventually


class Trading:
    """Members whose SDK retries, and beside them a member and an operator who try each write once."""

    def __init__(self, exchange):
        self.exchange, self.journal = exchange, Journal()
        exchange.start()
        set_scene(exchange.operator, self.journal)
        self._mill, self._operator = (exchange.client(login, retry_seconds=0) for login in ("mill", "operator"))
        self._operator.fees.get_tariff()  # It signs in.
        self._resting = self._place("resting", price=PRICE - 1).result.order
        self._traffic = Traffic(exchange, self.journal, seed=1, pause_seconds=0.1)
        self._traffic.start()
        self.await_trades()

    def _place(self, reference, **terms):
        terms = {"contract": CONTRACTS[0], "side": "buy", "type": "day", **terms}
        return self.journal.send(self._mill, MILL, new_order(random.Random(reference), reference, **terms), reference)

    def order(self, name):
        return partial(self._place, name)

    def deposit(self, name):
        return partial(self.journal.deposit, self._operator, MILL, 1, name)

    def cancel(self):
        return partial(
            self.journal.send, self._mill, MILL, models.OrderCommand(cancel=self._resting.order_id), "cancel"
        )

    def await_trades(self):
        def trades():
            self._traffic.check()
            return sum(len(result.fills) for result in self.journal.results)

        wanted = trades() + 3
        eventually(lambda: trades() >= wanted, 90)

    def assert_goes_on_with_nothing_lost(self, refused):
        """The refused writes are sent again under their ids."""
        for write in refused:
            eventually(lambda write=write: not refusal_of(write), 90)
        self.await_trades()
        eventually(lambda: any(each.refusal == "SINGLE_LIMIT" for each in self.journal.answers), 90)
        self._traffic.stop()
        audit.close_out(self.exchange, self.journal)
        found = audit.differences(self.journal, audit.read_stored(self.exchange))
        assert {check: differences for check, differences in found.items() if differences} == {}
        # Every service stores a member. One that was idle would otherwise find its connection dead only in verify.
        registry = self.exchange.operator.registry
        registry.create_member(code="LATE", name="Test firm Late")
        eventually(lambda: registry.get_status().settled)
        assert [finding for finding in verify(self.exchange.operator).findings if finding.differences] == []


def refusal_of(write):
    try:
        write()
    except CornexError as error:
        return error.code, error.reason
    return None


def limit_files(process, size):
    """No file of the process can be written beyond this size. That goes for its log too."""
    _, most = resource.prlimit(process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (most if size is None else size, most))


@pytest.fixture
def stack(tmp_path):
    """It ends before the folder of the logs is removed."""
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def nats(stack, tmp_path):
    nats = NatsCluster(1, tmp_path, tmp_path)
    stack.callback(nats.stop)
    nats.start()
    return nats


def test_trading_outlasts_nats_having_no_room_and_is_refused_while_sqlite_has_none(
    stack, nats, tmp_path, migrated_sqlite
):
    data = shutil.copytree(migrated_sqlite, tmp_path / "data")
    trading = Trading(stack.enter_context(Exchange(ONE_PROCESS, tmp_path, f"sqlite:///{data}/{{service}}.db", nats)))
    (services,) = trading.exchange.replicas

    logged = len(services.log.read_text())
    limit_files(nats.nodes[0], 0)
    eventually(lambda: "cannot publish events" in services.log.read_text()[logged:])
    trading.await_trades()

    limit_files(services, 0)
    writes = [trading.cancel(), trading.deposit("deposit"), trading.order("order")]
    refusals = [refusal_of(write) for write in writes]
    assert refusals[:2] == [("UNAVAILABLE", "DATABASE_UNAVAILABLE")] * 2
    assert refusals[2] in (("UNAVAILABLE", "DATABASE_UNAVAILABLE"), ("UNAVAILABLE", "CLEARING_UNAVAILABLE"))

    limit_files(services, None)
    trading.assert_goes_on_with_nothing_lost(writes)


def test_writes_are_refused_while_the_disk_of_postgresql_is_full_and_none_that_was_acknowledged_is_lost(
    stack, nats, tmp_path
):
    disk = stack.enter_context(small_disk(stack.enter_context(shared_folder()) / "disk"))
    postgres = Postgres(disk.folder, tmp_path, disk.within)
    stack.callback(postgres.crash)
    postgres.create(ONE_PROCESS.units)
    trading = Trading(stack.enter_context(Exchange(ONE_PROCESS, tmp_path, postgres.url, nats)))

    # Writes that fit into pages and a WAL segment that are there already still succeed, and must last.
    disk.fill()
    refused = []
    for kind in (trading.order, trading.deposit):
        for number in range(1000):
            if refusal := refusal_of(write := kind(f"{kind.__name__} {number}")):
                break
        assert refusal in (("UNAVAILABLE", "DATABASE_UNAVAILABLE"), ("UNAVAILABLE", "CLEARING_UNAVAILABLE"))
        refused.append(write)
    assert "No space left on device" in postgres.process.log.read_text()

    # With no room for its WAL the server stops by itself. Crashing it anyway leaves only what is on the disk.
    postgres.crash()
    disk.make_room()
    postgres.start()
    trading.assert_goes_on_with_nothing_lost(refused)
