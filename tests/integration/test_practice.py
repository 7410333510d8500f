"""The practice market. Playing its history is the cost, so one test takes one market through all that may befall it."""

import asyncio
import re
from contextlib import ExitStack
from datetime import date, datetime, timedelta
from decimal import Decimal
from unittest.mock import AsyncMock, Mock

import pytest
from structlog.testing import capture_logs

from cornex_cli.launcher.background import background_exchange, run_in_background
from cornex_cli.launcher.local_exchange import Options
from cornex_cli.practice import keeper
from cornex_cli.practice.cast import RIVAL, Cast
from cornex_cli.practice.history import History
from cornex_cli.practice.keeper import Keeper
from cornex_cli.verify import verify
from cornex_core.venue import Venue
from cornex_runtime.settings import StartError
from tests.command_line import Up
from tests.market import PASSWORD, Trader, day, eventually, moscow
from tests.plain_browser import PlainBrowser

BRENT = "BR-6.27"


class Practice:
    """The test takes the keeper's steps, so no time passes by itself."""

    def __init__(self, stack, options):
        self.exchange = stack.enter_context(background_exchange(options))
        self.keeper = self.exchange.keeper
        self.operator, self.fund, self.mill, self.bakery, self.farm, self.maker, self.makler = (
            stack.enter_context(Trader.local(login, options.data / "credentials.json"))
            for login in ("operator", "fund", "mill", "bakery", "farm", "maker", "makler")
        )

    @property
    def now(self):
        return self.operator.registry.get_clock().now

    def step(self, seconds=1):
        run_in_background(self.keeper.step(timedelta(seconds=seconds)))

    def jump(self, to):
        self.operator.registry.advance_clock(to=to)
        self.step()

    def open_auctions(self):
        now = self.now
        due = [each for each in self.fund.auctions.list_auctions(date=now.date()) if each.terms.starts_at <= now]
        sessions = [self.fund.session(each.auction_id) for each in due if each.status == "listed"]
        return [each for each in sessions if each.status == "open"]

    def depth(self, contract):
        book = self.fund.matching.get_book(contract=contract)
        return book.open and (len(book.bids), len(book.asks))

    def lot_sessions(self):
        sessions = self.operator.auctions.list_lot_sessions(date=self.now.date())
        return {each.form: self.operator.matching.get_lot_session(session_id=each.session_id) for each in sessions}

    def assert_tradable(self, future=BRENT):
        assert {len(each.orders) for each in self.open_auctions()} == {1}
        assert (self.depth(future), self.depth("WHEAT-T1")) == ((5, 5), (3, 3))

    def assert_comes_to_rest(self):
        """`cornex verify` needs a pause in the events, which a keeper that repeats a refused order would not leave."""

        def events_after_a_step():
            self.step()
            return sum(each.head for each in self.operator.registry.get_status().services)

        assert len(set([events_after_a_step() for _ in range(4)][1:])) == 1

    def assert_verifies(self):
        assert [finding for finding in verify(self.operator).findings if finding.differences] == []


def test_the_practice_market_stays_tradable(tmp_path, monkeypatch):
    options = Options(tmp_path / "exchange", prefer_practice=True)
    with monkeypatch.context() as patch:
        patch.setattr(History, "_bid_for_lots", cut_short)
        with pytest.raises(InterruptedError), background_exchange(options):
            pass
    with ExitStack() as stack:
        with capture_logs() as logs:
            practice = Practice(stack, options)
        assert [each for each in logs if "keeper" in each["event"]] == []
        every_role_finds_a_past(practice)
        a_newcomer_wins_an_auction(practice)
        what_is_taken_is_put_back(practice)
        the_keeper_gives_way_to_staff(practice)
        the_pause_and_the_night_take_no_time(practice)
        practice.assert_verifies()
        practice.operator.registry.set_calendar_day(date=day("03-03"), business_day=False)
        practice.operator.registry.advance_clock(to=moscow("03-02 23:30"))
    a_restart_skips_a_night_and_a_holiday(options.data)


def test_the_member_under_a_margin_call_can_close_at_the_market(tmp_path):
    with ExitStack() as stack:
        bakery = Practice(stack, Options(tmp_path / "exchange", prefer_practice=True)).bakery
        before, offer = bakery.clearing.get_account(), bakery.matching.get_book(contract=BRENT).asks[0]
        assert [each.quantity for each in before.positions if each.contract == BRENT] == [-12]
        assert before.margin_call > 0
        assert bakery.buy(offer.price, 1, contract=BRENT, type="ioc").order.filled == 1
        assert bakery.clearing.get_account().margin_call == 0


async def cut_short(_):
    raise InterruptedError


def every_role_finds_a_past(practice):
    fund, farm, maker = practice.fund, practice.farm, practice.maker
    assert practice.now == moscow("10:00")
    practice.assert_tradable()
    assert [each.status for each in fund.auctions.list_auctions(date=day("02-25"))] == ["accomplished"] * 3
    assert len({each.price for each in fund.settlement.list_prices(contract=BRENT)}) >= 10
    assert "made up" in list(fund.matching.list_notices())[-1].text
    account = fund.clearing.get_account()
    assert (len(account.positions), [each.asset for each in account.commodities]) == (4, ["WHEAT"])
    for documents in (
        fund.auctions.list_extracts,
        fund.auctions.list_lot_contracts,
        fund.clearing.list_reports,
        fund.clearing.list_obligations,
        fund.fees.list_invoices,
    ):
        assert list(documents())
    assert [each.member for each in practice.operator.clearing.list_margin_calls(open=True)] == ["BAKERY"]
    assert {each.status for each in farm.auctions.list_deliveries()} == {"pending", "delivered"}
    (statement,) = maker.marketmakers.list_maker_statements()
    assert (statement.compensation > 0, {each.misses for each in statement.misses}) == (True, {0})
    sessions = practice.lot_sessions()
    assert (sessions["electronic"].period, sessions["mixed"].status) == ("auction", "registration")
    assert fund.matching.bid_on_lot(session_id=sessions["electronic"].session_id, lot=1)


def a_newcomer_wins_an_auction(practice):
    (session,) = practice.open_auctions()
    price = session.opening_price + session.terms.price_step
    practice.fund.bid(price, 2, auction_id=session.auction_id)
    practice.jump(moscow("10:11"))
    (won,) = practice.fund.matching.list_agreements(auction_id=session.auction_id)
    assert (won.price, won.lots) == (price, 2)
    practice.assert_tradable()
    presence = practice.maker.marketmakers.get_maker_status(agreement_id=2).obligations
    assert min(each.seconds_present for each in presence if each.quantum == 0) >= 660


def what_is_taken_is_put_back(practice):
    practice.operator.clearing.deposit(account="MILL", amount=Decimal(10**8))
    for contract in (BRENT, "WHEAT-T1"):
        asks = practice.mill.matching.get_book(contract=contract).asks
        practice.mill.buy(asks[-1].price, sum(each.quantity for each in asks), contract=contract)
        assert practice.depth(contract)[1] == 0
    own = practice.maker.buy("68.35", 1, contract=BRENT).order
    practice.step()
    practice.assert_tradable()
    assert practice.maker.matching.cancel_order(order_id=own.order_id)
    practice.assert_comes_to_rest()


def the_keeper_gives_way_to_staff(practice):
    registry, matching = practice.operator.registry, practice.operator.matching
    for member in ("MAKER", RIVAL):
        registry.suspend_member(member=member, reason="To see what happens")
    practice.jump(moscow("10:20"))
    practice.assert_comes_to_rest()
    assert practice.depth(BRENT) == (0, 0)
    for member in ("MAKER", RIVAL):
        registry.resume_member(member=member)

    halt = matching.halt_trading(all_books=True, reason="To see what happens")
    session_id = practice.lot_sessions()["electronic"].session_id
    practice.makler.matching.suspend_lot_session(session_id=session_id, reason="To see what happens")
    registry.update_login(login="grower", password=PASSWORD)
    practice.jump(moscow("10:40"))
    practice.assert_comes_to_rest()
    assert practice.lot_sessions()["electronic"].status == "suspended"
    matching.resume_trading(halt_id=halt.halt_id)
    practice.makler.matching.resume_lot_session(session_id=session_id)
    practice.step()
    practice.assert_tradable()


def the_pause_and_the_night_take_no_time(practice):
    practice.jump(moscow("13:59:59"))
    assert practice.now == moscow("14:05")
    practice.assert_tradable()
    practice.jump(moscow("15:58:30"))
    assert [each.member for each in practice.operator.clearing.list_defaults()] == ["BAKERY"]
    series = next(each for each in practice.farm.auctions.list_proposals() if each.reference)
    practice.farm.auctions.withdraw_proposal(proposal_id=series.proposal_id, from_date=day("03-09"))
    practice.step(90)
    assert practice.now == moscow("03-02 10:00")
    practice.assert_tradable()
    assert practice.lot_sessions()["electronic"].period == "auction"
    assert len(list(practice.fund.auctions.list_lot_contracts())) == 2
    assert list(practice.farm.auctions.list_proposals())[-1].terms.starts_at == moscow("03-10 10:00")
    with Trader(practice.exchange.address, "grower", PASSWORD) as grower:
        assert grower.registry.get_clock(), "The keeper's tries of the old password have locked the login."


def a_restart_skips_a_night_and_a_holiday(folder):
    """By the command, whose keeper runs by itself."""
    with Up(folder, "--web", "--web-port", "0") as up, up.client("fund") as fund:
        assert "on the practice clock" in up.welcome
        opening = moscow("03-04 10:00")
        assert opening < eventually(lambda: (now := fund.registry.get_clock().now) != opening and now)
        first = next(iter(fund.auctions.list_auctions(date=opening.date())))
        assert fund.session(first.auction_id).status == "open"
        assert fund.buy("70", 1, contract=BRENT).order.filled == 1
        url, login, password = re.search(r"Workstation +(\S+)\n +Sign in as +(\w+), .* (\w+)\n", up.welcome).groups()
        browser = PlainBrowser(url)
        browser.sign_in(login, password)
        assert BRENT in browser.page("/account")
    assert up.errors.read_text() == ""


def test_the_keeper_crosses_the_new_years_break_and_a_sunday_night(tmp_path):
    """From the sample market alone: to get here from the history's end would take a year of auctions."""
    start = datetime.fromisoformat("2027-12-30T15:59:59+03:00")
    with ExitStack() as stack:
        practice = Practice(stack, Options(tmp_path, clock="simulated", start=start))
        exchange = practice.exchange

        async def admitted():
            cast = Cast(exchange.address, PASSWORD, exchange.credentials.passwords)
            async with exchange.client("operator") as operator:
                await cast.admit(operator, Decimal(10**6))
            return cast

        cast = run_in_background(admitted())
        stack.callback(lambda: run_in_background(cast.close()))
        practice.keeper = Keeper(cast, Venue())
        practice.operator.registry.set_calendar_day(date=date(2027, 12, 31), business_day=False)
        practice.step()
        assert practice.now == datetime.fromisoformat("2028-01-10T10:00:00+03:00")
        assert practice.depth("BR-3.28") == (5, 5)
        practice.jump(datetime.fromisoformat("2028-01-16T23:30:00+03:00"))
        assert practice.now == datetime.fromisoformat("2028-01-17T10:00:00+03:00")
        practice.assert_tradable("BR-3.28")
        practice.assert_verifies()


def test_a_fault_of_the_keeper_is_told_once_and_does_not_end_it(monkeypatch):
    outcomes = [IndexError("no business day"), IndexError("no business day"), asyncio.CancelledError()]
    monkeypatch.setattr(Keeper, "step", AsyncMock(side_effect=outcomes))
    monkeypatch.setattr(keeper, "sleep", AsyncMock())
    with capture_logs() as logs, pytest.raises(asyncio.CancelledError):
        asyncio.run(Keeper(Mock(), Venue()).run())
    assert [(each["event"], each["why"]) for each in logs] == [("the practice clock waits", "no business day")]


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"clock": "practice", "sample": False}, "leave out --no-sample"),
        ({"prefer_practice": True, "start": moscow("10:00")}, "add --clock simulated"),
    ],
)
def test_options_that_do_not_fit_the_practice_clock_are_refused(tmp_path, options, complaint):
    with pytest.raises(StartError, match=complaint), background_exchange(Options(tmp_path, **options)):
        pass
