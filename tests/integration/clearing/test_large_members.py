"""The lists of a member with many accounts, the quota on them, and an account that is slow to value."""

from cornex.api.clearing.v1.clearing_pb2 import Exposures, GetExposuresRequest
from cornex_clearing.defaults import call_review
from cornex_clearing.domain import account_book
from cornex_clearing.statements import pages
from cornex_cli.launcher.background import run_in_background
from tests.grain import T0, T3, T5, trade
from tests.market import BRENT, place, refused


def counting(monkeypatch, name):
    calls, function = [], getattr(pages, name)
    monkeypatch.setattr(pages, name, lambda *given: calls.append(given) or function(*given))
    return calls


def test_a_member_has_a_limited_number_of_accounts_and_keeps_those_beyond_it(quick_market, monkeypatch):
    firm, clearing = quick_market.trader("A"), quick_market.operator.clearing
    clearing.open_account(member="A", code="A2")
    monkeypatch.setattr(account_book, "MAX_ACCOUNTS", 1)
    quick_market.restart()
    with refused("TOO_MANY_ACCOUNTS", "A has 1 settlement accounts"):
        clearing.open_account(member="A", code="A3")
    assert [each.code for each in firm.clearing.list_accounts()] == ["A", "A2"]


def test_a_page_of_accounts_ends_once_it_has_many_positions(quick_market, monkeypatch):
    firms = [quick_market.trader(code) for code in "ABCD"]
    for firm in firms[1:]:
        firm.buy(99, 1, contract=BRENT)
    whole = list(quick_market.operator.clearing.list_accounts())
    monkeypatch.setattr(pages, "MAX_PAGE_POSITIONS", 0)
    shown, accounts = counting(monkeypatch, "account_message"), quick_market.operator.clearing.list_accounts()
    assert (next(accounts), len(shown)) == (whole[0], 2)
    assert [whole[0], *accounts] == whole


def test_net_obligations_are_the_same_in_short_pages_and_a_page_looks_at_few_accounts(grain, monkeypatch):
    seller, buyers = grain.firm("A", tonnes=200), [grain.firm(code, 10**6) for code in ("A-1", "A1", "B")]
    for buyer in buyers:
        for contract in (T0, T3, T5):
            trade(buyer, seller, 1, contract)
    lists = grain.house.list_net_obligations, seller.clearing.list_net_obligations
    whole = [list(each()) for each in lists]
    assert [len(each) for each in whole] == [24, 6]
    monkeypatch.setattr("cornex.sync_transport.PAGE_SIZE", 4)
    assert [list(each()) for each in lists] == whole
    looked_at = counting(monkeypatch, "nets_of")
    next(grain.house.list_net_obligations())
    assert [account.code for (account,) in looked_at] == ["", "A"]


def test_the_call_of_an_account_that_is_slow_to_value_is_restated_once_for_many_orders(grain, monkeypatch):
    monkeypatch.setattr(call_review, "_RESTATED_EACH_TIME", 0)
    firm = grain.firm("A", 100_000)
    grain.at("03-02 09:00")
    firm.batch(*[place("buy", 100, 1)] * 5)
    grain.fine("A", 200_000)
    grain.at("03-02 10:00")
    firm.matching.cancel_orders()
    assert firm.own().margin_call == 100_000
    assert [each.call.amount for each in grain.market.events("clearing", "MarginCallChanged")] == [150_000, 100_000]


def test_exposures_are_the_same_if_they_are_summed_up_in_turns(grain, monkeypatch):
    a, b = grain.firm("A", 10**6), grain.firm("B", 10**6, 50)
    trade(a, b, 2)
    trade(a, b, 3, BRENT, price=100)
    peers = grain.market.runtime("settlement").peers

    def exposures():
        return run_in_background(peers.call("clearing", "GetExposures", GetExposuresRequest(), Exposures))

    at_once = exposures()
    monkeypatch.setattr("cornex_clearing.statements.rpc._POSITIONS_A_TURN", 1)
    assert (exposures(), at_once.futures[0].quantity) == (at_once, "6")
