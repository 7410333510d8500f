from decimal import Decimal
from fractions import Fraction

import pytest

from cornex_core.explanation import Explanation
from cornex_core.exposures import Exposure, Exposures
from cornex_settlement.domain.commodity_prices import check_commodity_price, give_commodity_price
from cornex_settlement.domain.price_sources import name_source, stop_following
from cornex_settlement.domain.prices import ClosingBook, CommodityPrice
from cornex_settlement.domain.register import CommodityPriceSet, PriceRecorded
from tests.refusals import rule_refuses
from tests.unit.settlement.scene import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY, WHEAT, Scene, at, traded

HELD = Exposures(commodities={"WHEAT": Exposure(Fraction(20))})


@pytest.fixture
def scene():
    """The forwards are listed in an order that is neither that of their codes nor that of their dates."""
    scene = Scene()
    scene.list_book("SWAP", swap_days=2)
    scene.list_book("W-TUE", TUESDAY)
    scene.list_book("W-Z", FRIDAY)
    scene.list_book("W-A", THURSDAY)
    return scene


def sources(scene):
    return [code for code, each in scene.state.instructions.items() if each.price_source]


def give(scene, price, reason="Harvest", confirmed=False):
    checked = check_commodity_price(scene.register, WHEAT, Decimal(price), reason, confirmed, HELD)
    give_commodity_price(scene.register, checked, "olga")


def test_a_commodity_follows_the_first_forward_listed_when_that_has_a_new_price(scene):
    scene.close_forwards(ClosingBook("W-TUE"), traded("W-A", 3100))
    assert not scene.changes_of(CommodityPriceSet)
    scene.close_forwards(traded("W-TUE", 3010, at(MONDAY, 10)), traded("W-A", 3100))
    reason = Explanation("price_reason.from_source", contract="W-TUE", by_clause="9.1")
    assert scene.changes[-1] == CommodityPriceSet(CommodityPrice("WHEAT", 15_050_00, reason, scene.now, "W-TUE"))


def test_the_operators_price_restarts_each_forward_that_still_trades_and_those_listed_later(scene):
    scene.now = at(WEDNESDAY, 11)
    give(scene, "15500")
    scene.list_book("W-NEW")
    assert scene.latest("W-TUE", "W-A", "W-Z", "W-NEW") == [3000, 3100, 3100, 3100]
    assert scene.state.overruled_at == {"W-A": scene.now, "W-Z": scene.now}


@pytest.mark.parametrize(
    ("price", "why", "reason", "words"),
    [
        ("15001", "Harvest", "OFF_STEP", "15000 and 15005"),
        ("0", "Harvest", "OUT_OF_BOUNDS", "from 0.01 to 1000000000"),
        ("15000", "", "MISSING_FIELD", "reason"),
        ("13495", "Harvest", "NEEDS_CONFIRMATION", "range of 13500 to 16500. .* revalued by 30100.00"),
    ],
)
def test_a_bad_commodity_price_is_refused(scene, price, why, reason, words):
    with rule_refuses(words, reason=reason):
        give(scene, price, why)


def test_a_new_source_starts_from_its_commoditys_price(scene):
    scene.close_forwards(traded("W-A", 3100))
    name_source(scene.register, "W-A")
    aligned = scene.changes_of(PriceRecorded)[-1].price
    assert (aligned.ticks, aligned.reason) == (3000, Explanation("price_reason.became_source", commodity="WHEAT"))
    assert sources(scene) == ["W-A"]


@pytest.mark.parametrize(("secondary", "heir"), [("W-A", "W-A"), (None, "W-Z")])
def test_a_source_that_expires_is_followed_by_its_secondary_or_else_by_the_first_listed(scene, secondary, heir):
    if secondary:
        scene.tie(secondary, "W-TUE", "50")
    scene.reach(TUESDAY)
    assert sources(scene) == ["W-TUE"]
    scene.reach(WEDNESDAY)
    assert sources(scene) == [heir]


def test_a_commodity_that_was_stopped_follows_nothing_until_a_source_is_named(scene):
    with rule_refuses(reason="NOT_THE_SOURCE", source="W-TUE", contract="W-A"):
        stop_following(scene.register, "W-A")
    stop_following(scene.register, "W-TUE")
    scene.list_book("W-NEW")
    scene.reach(WEDNESDAY)
    assert sources(scene) == []
    name_source(scene.register, "W-A")
    assert sources(scene) == ["W-A"]


@pytest.mark.parametrize(
    ("code", "words"), [("MID", "is a future"), ("SWAP", "is a swap"), ("W-TUE", "trades no more")]
)
def test_only_a_forward_that_trades_can_be_a_source(scene, code, words):
    scene.reach(WEDNESDAY)
    with rule_refuses(words):
        name_source(scene.register, code)
