"""A running exchange, with short ways to set a scene."""

import time
from contextlib import ExitStack, contextmanager
from datetime import date, datetime
from decimal import Decimal

import nats
import pytest
from sqlalchemy import text

from cornex import AsyncClient, Client, CornexError, models
from cornex.catalogue import DESCRIPTORS
from cornex.codec import decode
from cornex.events import unpack
from cornex_cli.launcher.background import background_exchange, run_in_background
from cornex_cli.launcher.local_exchange import Options
from cornex_cli.launcher.ports import free_port
from cornex_cli.verify import verify
from cornex_runtime.storage.database import open_engine

BRENT = "BR-4.27"
PASSWORD = "a long test password"
ALL_ADMISSIONS = ("futures", "auction_client", "auction_participant")


def moscow(when):
    """A time on 2027-03-01, as "10:30", or on another day, as "03-02 10:30"."""
    return datetime.fromisoformat(f"2027-{when if ' ' in when else f'03-01 {when}'}+03:00")


def day(when):
    """A date in 2027, as "03-05"."""
    return date.fromisoformat(f"2027-{when}")


def held(when, start="12:00", end="12:20"):
    """The terms that put an auction on a day."""
    return {"starts_at": moscow(f"{when} {start}"), "ends_at": moscow(f"{when} {end}")}


def shares(**lots):
    """The terms that make an auction joint."""
    return {"lots": sum(lots.values()), "shares": [models.ClientShare(client=c, lots=n) for c, n in lots.items()]}


def contract_terms(**changes):
    """One tick is worth 10 roubles, so a contract at 100.00 is worth 100,000 and its risk is 10,000."""
    terms = {
        "code": BRENT,
        "underlying": "BR",
        "expiry": date(2099, 4, 1),
        "tick": Decimal("0.01"),
        "tick_value": Decimal(10),
        "listing_price": Decimal(100),
        "price_range": Decimal("0.1"),
        "risk_rates": [Decimal("0.1"), Decimal("0.2"), Decimal("0.3")],
        "concentration_limits": [1000, 2000],
    }
    return models.Contract(**terms | changes)


def auction_terms(**changes):
    terms = {
        "side": "sale",
        "commodity": "BR",
        "basis": "EXW",
        "lots": 10,
        "lot_size": Decimal("27.5"),
        "opening_price": Decimal(18400),
        "price_step": Decimal(10),
        "starts_at": moscow("03-05 12:00"),
        "ends_at": moscow("03-05 12:20"),
    }
    return models.AuctionTerms(**terms | changes)


def place(side, price, quantity, **more):
    return models.OrderCommand(
        place=models.NewOrder(contract=BRENT, side=side, price=Decimal(price), quantity=quantity, **more)
    )


@contextmanager
def refused(reason, mentioning=""):
    with pytest.raises(CornexError) as caught:
        yield caught
    assert caught.value.reason == reason, caught.value
    assert mentioning in caught.value.message


def eventually(probe, seconds=30):
    """Wait for what other processes or the real clock bring about. The bound only keeps a failure from hanging."""
    give_up_at, pause = time.monotonic() + seconds, 0.02
    while not (result := probe()):
        assert time.monotonic() < give_up_at, "it never happened"
        time.sleep(pause)
        pause = min(pause * 1.5, 0.25)  # A probe can cost more than what it waits for.
    return result


class Trader(Client):
    def buy(self, price, quantity, **more):
        return self.order("buy", price, quantity, **more)

    def sell(self, price, quantity, **more):
        return self.order("sell", price, quantity, **more)

    def order(self, side, price, quantity, contract=BRENT, **more):
        return self.matching.place_order(contract=contract, side=side, price=Decimal(price), quantity=quantity, **more)

    def propose(self, reference=None, more_dates=(), documents=(), **changes):
        return self.auctions.submit_proposal(
            terms=auction_terms(**changes), reference=reference, more_dates=more_dates, documents=documents
        )

    def bid(self, price, lots, improves=None, auction_id=1, **more):
        return self.matching.place_auction_order(
            auction_id=auction_id, price=Decimal(price), lots=lots, improves=improves, **more
        )

    def session(self, auction_id=1):
        return self.matching.get_mini_session(auction_id=auction_id)

    def proposal(self, proposal_id=1):
        (proposal,) = self.auctions.list_proposals(proposal_id=proposal_id)
        return proposal

    def batch(self, *commands, request_id=None):
        (result,) = self.matching.submit_batches([models.OrderBatch(commands=commands, request_id=request_id)])
        return result


class Market:
    def __init__(self, folder, **options):
        defaults = {"clock": "simulated", "sample": False, "port": free_port()}
        options["settings"] = {"services": tuple(DESCRIPTORS), **options.get("settings", {})}
        self.options = Options(folder, **defaults | options)
        self._running = ExitStack()
        self._clients = ExitStack()

    def start(self):
        self.exchange = self._running.enter_context(background_exchange(self.options))
        self.operator = self.client("operator", self.exchange.credentials.password_of("operator"))
        self.operator.registry.create_commodity(code="BR", name="Brent", unit="bbl")
        self.operator.registry.create_contract(contract=contract_terms())
        return self

    @contextmanager
    def stopped(self):
        self._running.close()
        yield
        self.exchange = self._running.enter_context(background_exchange(self.options))

    def restart(self):
        with self.stopped():
            pass

    def stop(self):
        self._clients.close()
        self._running.close()

    def client(self, login, password=PASSWORD, client_class=Trader, **options):
        options = {"nats_url": self.exchange.credentials.nats_url, **options}
        return self._clients.enter_context(client_class(self.exchange.address, login, password, **options))

    def async_client(self, login, **options):
        return AsyncClient(
            self.exchange.address, login, PASSWORD, nats_url=self.exchange.credentials.nats_url, **options
        )

    def login(self, login, role, member=None, **options):
        self.operator.registry.create_login(login=login, password=PASSWORD, role=role, member=member)
        return self.client(login, **options)

    def trader(self, member, roubles=10_000_000, admissions=("futures",), **options):
        self.operator.registry.create_member(code=member, name=f"Test firm {member}", admissions=admissions)
        self.operator.clearing.open_account(member=member, code=member)
        if roubles:
            self.operator.clearing.deposit(account=member, amount=Decimal(roubles), confirmed=True)
        return self.login(member.lower(), "trader", member, **options)

    def bidders(self, *members):
        """Members that may hold auctions and bid in them."""
        for member in members:
            self.operator.registry.create_member(code=member, name=f"Test firm {member}", admissions=ALL_ADMISSIONS[1:])
        return [self.login(member.lower(), "trader", member) for member in members]

    def list_future(self, code, expiry="06-18", **changes):
        terms = contract_terms(code=code, expiry=day(expiry), **changes)
        return self.operator.registry.create_contract(contract=terms)

    def events(self, service, *names):
        """The bodies of the service's events of these types so far."""
        log, sequence, found = self.runtime(service).log, 0, []
        self.settle()
        while batches := run_in_background(log.read(sequence)):
            found += [decode(body) for batch in batches for _, _, body in unpack(batch) if type(body).__name__ in names]
            sequence = batches[-1].last_sequence
        return found

    def without_fees(self):
        self.operator.fees.set_tariff(exchange_rate=Decimal(0), clearing_rate=Decimal(0))

    def at(self, when):
        self.operator.registry.advance_clock(to=moscow(when))

    def settle(self, in_slices=""):
        """Every event is applied, and all long work is done but that of a service which the test keeps `in_slices`."""

        def status_once_slices_are_done():
            status = self.operator.registry.get_status()
            return {each.service for each in status.services if each.in_slices} <= {in_slices} and status

        status = eventually(status_once_slices_are_done)
        if in_slices:
            assert [each.service for each in status.services if each.in_slices] == [in_slices]
            heads = {each.service: each.head for each in status.services}
            assert all(heads[source] == at for each in status.services for source, at in each.cursors.items())
        else:
            assert status.settled

    def book(self):
        book = self.operator.matching.get_book(contract=BRENT, depth=1000)
        return [[(str(level.price), level.quantity) for level in side] for side in (book.bids, book.asks)]

    def runtime(self, service):
        return self.exchange.host.runtimes[service]

    async def services_nats(self):
        """A connection with all the rights that the services have."""
        settings = self.exchange.settings
        password = settings.nats_password.get_secret_value()
        return await nats.connect(settings.nats_url.get_secret_value(), user=settings.nats_user, password=password)

    def catch_up(self, service, source):
        run_in_background(self.runtime(service).consumers.catch_up_with(source))

    def sql(self, service, statement):
        engine = open_engine(self.exchange.settings.database_url_of(service))
        with engine.begin() as connection:
            result = connection.execute(text(statement))
            rows = result.all() if result.returns_rows else None
        engine.dispose()
        return rows

    def assert_verifies(self):
        assert [finding for finding in verify(self.operator).findings if finding.differences] == []
