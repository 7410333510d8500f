from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from cornex_core.explanation import Explanation
from cornex_core.price_grid import PriceGrid
from cornex_settlement.domain.main_contracts import make_main, make_secondary
from cornex_settlement.domain.register import PriceSet
from cornex_settlement.domain.standings import Status
from tests.refusals import rule_refuses
from tests.unit.settlement.scene import TUESDAY, WEDNESDAY, Scene

JUNE = date(2027, 6, 1)


def ties(scene, *codes):
    return [(each.main_contract, each.corridor) for each in map(scene.standing, codes)]


@pytest.mark.parametrize(
    ("code", "main", "corridor", "reason", "words"),
    [
        ("MID", "MID", "1", "BAD_CONTRACT", "another of MID's kind"),
        ("MID", "GAS", "1", "BAD_CONTRACT", "kind, commodity and tick"),
        ("MID", "COARSE", "1", "BAD_CONTRACT", "kind, commodity and tick"),
        ("W-1", "WHEAT-F", "5", "BAD_CONTRACT", "kind, commodity and tick"),
        ("W-1", "SWAP", "5", "BAD_CONTRACT", "SWAP is a swap"),
        ("MID", "OIL", "1", "UNKNOWN_CONTRACT", "OIL"),
        ("MID", "", "1", "MISSING_FIELD", "Give a main contract"),
        ("MID", "NEAR", "-0.01", "OUT_OF_BOUNDS", "corridor is -0.01; it must be from 0 to 10000000000.00"),
        ("MID", "NEAR", "0.001", "OFF_STEP", "0.001"),
        ("MID", "FAR", "1", "NOT_MAIN", "FAR is secondary to NEAR"),
        ("NEAR", "MID", "1", "NOT_MAIN", "NEAR is the main contract of FAR"),
    ],
)
def test_a_contract_is_tied_only_to_a_main_one_of_its_own_kind(code, main, corridor, reason, words):
    scene = Scene()
    scene.list_future("GAS", underlying="GAS")
    scene.list_future("COARSE", grid=PriceGrid(Fraction("0.1")))
    scene.list_future("WHEAT-F", underlying="WHEAT", grid=PriceGrid(Fraction(5)))
    scene.list_book("W-1")
    scene.list_book("SWAP", swap_days=2)
    scene.tie("FAR", "NEAR")
    with rule_refuses(words, reason=reason):
        scene.tie(code, main, corridor)


def test_a_secondary_contract_keeps_what_a_change_leaves_out_until_it_is_made_main():
    scene = Scene()
    scene.tie("FAR", "NEAR")
    assert make_secondary(scene.register, "FAR", "MID", None).corridor == Decimal("0.50")
    assert make_secondary(scene.register, "FAR", None, Decimal(0)).main_contract == "MID"
    with rule_refuses(reason="MISSING_FIELD"):
        make_secondary(scene.register, "FAR", None, None)
    make_main(scene.register, "FAR")
    assert ties(scene, "FAR") == [("", None)]
    with rule_refuses(reason="MISSING_FIELD"):
        make_secondary(scene.register, "FAR", "MID", None)


def test_the_nearest_secondary_takes_the_place_of_a_main_contract_that_has_expired():
    scene = Scene()
    scene.tie("FAR", "NEAR", "0.70")
    scene.tie("MID", "NEAR")
    scene.reach(TUESDAY)
    assert [scene.standing(code).month for code in ("NEAR", "MID", "FAR")] == [1, 2, 3]
    scene.reach(WEDNESDAY)
    assert ties(scene, "MID", "FAR") == [("", None), ("MID", Decimal("0.70"))]
    assert [scene.standing(code).month for code in ("NEAR", "MID", "FAR")] == [None, 1, 2]


@pytest.mark.parametrize(("main", "inherited"), [("MID", "MID"), ("NEAR", "FAR"), (None, "")])
def test_a_month_that_a_cycle_lists_waits_for_its_day_and_goes_on_from_the_month_before(main, inherited):
    scene = Scene()
    if main:
        scene.tie("FAR", main)
    scene.list_future("JUNE", follows="FAR", first_trading_day=WEDNESDAY, expiry=JUNE)
    scene.give("FAR", "71.00")
    assert (scene.standing("JUNE").status, scene.state.has_price("JUNE")) == (Status.LISTED, False)
    scene.reach(WEDNESDAY)
    first = scene.changes_of(PriceSet)[-1].price
    assert (first.contract.code, first.ticks, first.clause, first.trading_day) == ("JUNE", 7100, "5", WEDNESDAY)
    assert first.reason == Explanation("price_reason.from_predecessor", contract="FAR")
    assert scene.standing("JUNE").main_contract == inherited


def test_a_month_that_is_listed_after_its_day_was_reached_gets_its_price_at_once():
    scene = Scene()
    scene.list_future("JUNE", follows="FAR", expiry=JUNE)
    assert scene.latest("JUNE") == [7000]
