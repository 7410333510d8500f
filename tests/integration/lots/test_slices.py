"""A session of many lines is handed over and closed in slices, and what a member can file is limited."""

import math

import pytest

from cornex import models
from cornex.api.auctions.v1 import events_pb2
from cornex_auctions.commands import backlog
from cornex_auctions.contracts import deals
from cornex_auctions.domain import quotas
from cornex_auctions.domain.lots import schedule
from cornex_auctions.domain.quotas import Daily
from cornex_auctions.lots import filing
from tests.integration.auctions.slices import events_by_batch, move_to_first_slice, stalled, thin_slices
from tests.lots import NEW_YEAR, Lots, lot
from tests.market import day, moscow, refused


def sell_five_of_seven(lots):
    """Session 1 ends with five deals. Bids to buy hides are carried over to session 2, or expire."""
    lots.commodity("HIDES")
    seller, buyer = lots.firms("S", "K")
    lots.schedule()
    lots.schedule("01-12 11:00")
    seller.file("sell", *[lot()] * 7)
    buyer.file("buy", lot(), *[lot("HIDES")] * 3)
    buyer.file("buy", *[lot("HIDES")] * 3, valid_until=day("01-08"))
    lots.gather(seller, buyer)
    lots.start_auction()
    for number in (7, 2, 3, 4, 5):
        buyer.floor.bid_on_lot(lot=number)
    lots.finish()
    return seller, buyer


@pytest.mark.slow
def test_a_session_in_thin_slices_gives_the_same_events_as_in_one_commit(new_market, monkeypatch, database_url):
    def played(**options):
        market = new_market(start=NEW_YEAR, **options)
        seller, _ = sell_five_of_seven(Lots(market))
        assert {each.status for each in seller.auctions.list_lot_contracts()} == {"awaiting_draft"}
        market.at("01-09 00:00")
        market.assert_verifies()
        return market, market.events("auctions", *events_pb2.DESCRIPTOR.message_types_by_name)

    monkeypatch.setattr(backlog, "SLICE_MICROSECONDS", math.inf)
    _, at_once = played()
    thin_slices(monkeypatch)
    monkeypatch.setattr(deals, "_CONTRACTS_A_STEP", 2)
    monkeypatch.setattr(filing, "_LINES_IN_ONE_TURN", 1)
    market, sliced = played(database_url=database_url)
    assert sliced == at_once
    assert sum(counts := events_by_batch(market, "LotHandedOver")) == 14
    assert max(counts) <= 4


def test_no_line_changes_during_a_hand_over_and_a_restart_neither_loses_nor_doubles_one(lots, monkeypatch):
    thin_slices(monkeypatch)
    lots.schedule()
    (seller,) = lots.firms("S")
    seller.file("sell", *[lot()] * 5)
    lots.at("01-05 17:00")
    with stalled(monkeypatch, lots.market, "01-05 17:01", after_steps=1):
        with refused("DEADLINE_MISSED"):
            seller.desk.withdraw_filed_lots(lot=5)
        with refused("NOT_OPEN", "handed over"):
            lots.makler.desk.decline_filed_lot(lot=5, reason="Too late")
    lots.gather(seller)
    assert [each.lot for each in seller.floor.list_lots()] == [1, 2, 3, 4, 5]


def test_a_contract_is_overdue_at_its_deadline_even_if_its_turn_has_not_come(lots, monkeypatch):
    seller, _ = sell_five_of_seven(lots)
    lots.at("01-11 23:59")
    service = lots.market.runtime("auctions").service
    with monkeypatch.context() as patch:
        patch.setitem(
            service.timers, "lot_contract_due", lambda tx, key: tx.timers.set("lot_contract_due", key, tx.now)
        )
        move_to_first_slice(lots.market, "01-12 00:00")
        with refused("DEADLINE_MISSED"):
            seller.auctions.draw_up_contract(deal_id=5)
    lots.at("01-12 00:00")
    assert {each.status for each in seller.auctions.list_lot_contracts()} == {"overdue"}


def test_a_members_lines_are_limited_in_all_sessions_and_each_day_but_can_always_be_withdrawn(new_market, monkeypatch):
    market = new_market(start=NEW_YEAR, settings={"venue": {"lots": {"lots_per_member": 3}}})
    lots = Lots(market)
    monkeypatch.setattr(quotas, "LIVE_LINES_IN_SESSIONS", 1)
    monkeypatch.setitem(quotas.MOST_A_DAY, Daily.LINES, 4)
    monkeypatch.setitem(quotas.MOST_A_DAY, Daily.LINE_AMENDMENTS, 1)
    monkeypatch.setattr(schedule, "MAX_SESSIONS_A_DAY", 2)
    for _ in range(2):
        lots.schedule()
    with refused("NO_CAPACITY", "2 of them for one day"):
        lots.makler.auctions.schedule_lot_session(starts_at=moscow("01-06 15:00"))
    (seller,) = lots.firms("S")
    seller.file("sell", *[lot()] * 3)
    market.restart()
    with refused("OVER_QUOTA", "may have 3 lines that are accepted"):
        seller.file("sell", session_id=2)
    seller.desk.amend_filed_lot(lot=1, quantity="5")
    with refused("OVER_QUOTA", "1 amendments of filed lines a day"):
        seller.desk.amend_filed_lot(lot=1, quantity="6")
    seller.desk.withdraw_filed_lots(filing_id=1)
    seller.file("sell", session_id=2)
    with refused("OVER_QUOTA", "4 filed lines a day"):
        seller.file("sell", session_id=2)


def test_free_forms_are_limited_each_day_and_the_standard_form_is_always_there(lots, monkeypatch):
    monkeypatch.setitem(quotas.MOST_A_DAY, Daily.FREE_FORM_BYTES, 15)
    seller, _ = sell_five_of_seven(lots)
    conditions = models.File(name="terms.txt", media_type="text/plain", content=b"Ten bytes.")
    seller.auctions.draw_up_contract(deal_id=1, conditions=conditions)
    with refused("OVER_QUOTA", "15 bytes of free forms a day"):
        seller.auctions.draw_up_contract(deal_id=2, conditions=conditions)
    assert seller.auctions.draw_up_contract(deal_id=2).form == "standard"
