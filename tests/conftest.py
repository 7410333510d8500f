import pytest
from argon2 import PasswordHasher
from hypothesis import settings

from cornex_registry import logins
from cornex_runtime.telemetry import configure_logging
from tests.grain import Grain
from tests.market import Market
from tests.postgres import empty_databases, postgres_server

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")
configure_logging("warning")


@pytest.fixture(autouse=True)
def quick_hashing(monkeypatch):
    """The suite makes hundreds of logins. Exchanges that run in their own processes keep the real cost."""
    monkeypatch.setattr(logins, "_hasher", PasswordHasher(time_cost=1, memory_cost=8, parallelism=1))


@pytest.fixture(scope="session")
def postgres():
    # No test cuts the machine's power, and syncing hundreds of new tables is slow.
    with postgres_server(fsync=False) as server:
        yield server


@pytest.fixture
def postgres_url(postgres):
    return empty_databases(postgres)


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request):
    return request.getfixturevalue("postgres_url") if request.param == "postgres" else ""


@pytest.fixture
def new_market(tmp_path):
    """Makes exchanges with one Brent contract, on Monday 2027-03-01 at 10:00. They stop when the test ends."""
    markets = []

    def start(**options):
        markets.append(Market(tmp_path / f"exchange{len(markets)}", **options))
        return markets[-1].start()

    yield start
    for market in markets:
        market.stop()


@pytest.fixture
def market(new_market, database_url):
    """On each database in turn. Whatever the test did, the exchange must verify afterwards."""
    market = new_market(database_url=database_url)
    yield market
    market.assert_verifies()


@pytest.fixture
def quick_market(new_market):
    """For rules that use no query of their own: on SQLite alone, but verified too."""
    market = new_market()
    yield market
    market.assert_verifies()


@pytest.fixture
def sqlite_market(new_market):
    return new_market()


@pytest.fixture
def grain(quick_market):
    return Grain(quick_market)


@pytest.fixture
def stored_grain(market):
    """On each database in turn."""
    return Grain(market)
