from decimal import Decimal
from fractions import Fraction

import pytest

from cornex_core.explanation import Explanation, Money
from cornex_core.exposures import UNKNOWN_EXPOSURES, Exposure, ExposureByAsset, Exposures
from cornex_settlement.domain.currency_rates import ClearingRate, DatedRate
from cornex_settlement.domain.prices import Occasion
from cornex_settlement.domain.register import PriceSet
from cornex_settlement.domain.standings import Status
from cornex_settlement.domain.state import PreviousPrices
from tests.refusals import rule_refuses
from tests.unit.settlement.scene import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, Scene, at

IN_DOLLARS = {"tick_currency": "USD", "tick_value": Fraction("0.1"), "rate": Fraction(80)}


@pytest.mark.parametrize(("held", "clause"), [(0, "6"), (3, "operator")])
def test_the_operators_price_becomes_the_previous_one_for_both_periods(held, clause):
    scene = Scene()
    assert scene.give("NEAR", "69.0", held=held).price == Decimal("69.00")
    price = scene.changes_of(PriceSet)[0].price
    assert (price.occasion, price.clause, price.previous, price.fixed_at) == (Occasion.INTERIM, clause, 6840, scene.now)
    assert scene.state.previous["NEAR"] == PreviousPrices(6900, 6900)


def test_secondary_contracts_move_with_their_main_one():
    scene = Scene()
    scene.tie("FAR", "NEAR")
    scene.give("NEAR", "69.40")
    far = scene.changes_of(PriceSet)[1].price
    assert (far.clause, far.main_contract, far.reason) == ("10", "NEAR", "News")
    assert scene.latest("NEAR", "MID", "FAR") == [6940, 6900, 7100]


def test_a_price_that_waits_is_shown_only_to_staff_and_a_later_one_for_now_replaces_it():
    scene = Scene()
    standing = scene.give("NEAR", "69.00", at_next_clearing=True)
    assert (standing.price, standing.next_price) == (Decimal("68.40"), Decimal("69.00"))
    assert standing.for_members().next_price is None
    assert scene.give("NEAR", "68.00").next_price is None


@pytest.mark.parametrize(
    ("code", "price", "options", "reason", "words"),
    [
        ("NEAR", "68.405", {}, "OFF_STEP", "nearest are 68.40 and 68.41"),
        ("NEAR", "0", {}, "OUT_OF_BOUNDS", "must be from 0.01"),
        ("NEAR", "68.40", {"reason": " "}, "MISSING_FIELD", "reason"),
        ("W-1", "15000", {}, "BAD_CONTRACT", "set the price of WHEAT with SetCommodityPrice"),
        ("OIL", "1", {}, "UNKNOWN_CONTRACT", "OIL"),
        ("NEAR", "74.56", {}, "NEEDS_CONFIRMATION", "from 68.40 to 74.56, outside its range of 62.25 to 74.55"),
    ],
)
def test_a_bad_price_is_refused_before_anything_changes(code, price, options, reason, words):
    scene = Scene()
    scene.list_book("W-1")
    scene.changes.clear()
    with rule_refuses(words, reason=reason):
        scene.give(code, price, **options)
    assert scene.changes == []


def test_an_unusual_price_is_told_with_the_margin_that_it_and_its_secondaries_would_move():
    scene = Scene(**IN_DOLLARS)
    scene.tie("FAR", "NEAR")
    held = Exposures(futures=ExposureByAsset(NEAR=Exposure(Fraction(6)), FAR=Exposure(Fraction(2))))
    effect = Explanation("price_effect.variation_margin", open_contracts=4, margin=Money(3 * 8000_00 + 7706_11))
    with rule_refuses(effect=effect):
        scene.give("NEAR", "78.40", exposures=held)
    with rule_refuses("Clearing cannot be reached"):
        scene.give("NEAR", "78.40", exposures=UNKNOWN_EXPOSURES)


def test_an_expired_future_takes_a_price_now_but_has_no_next_clearing():
    scene = Scene()
    scene.reach(WEDNESDAY)
    assert scene.give("NEAR", "69.00").status is Status.EXPIRED
    with rule_refuses(reason="CONTRACT_EXPIRED", contract="NEAR"):
        scene.give("NEAR", "69.00", at_next_clearing=True)


def test_a_final_price_is_taken_from_the_last_day_and_waits_unseen_until_all_trades_are_in():
    scene = Scene()
    with rule_refuses(reason="TOO_EARLY", last_day=TUESDAY):
        scene.give_final("NEAR", "68.00")
    scene.reach(TUESDAY)
    scene.give_final("NEAR", "68.00")
    standing = scene.give_final("NEAR", "68.1")
    assert (str(standing.final_price), standing.for_members().final_price) == ("68.10", None)
    assert not scene.changes_of(PriceSet)
    scene.reach(WEDNESDAY)
    scene.reach(THURSDAY)
    (settled,) = scene.changes_of(PriceSet)
    assert (settled.price.occasion, settled.price.trading_day, settled.price.ticks) == (Occasion.FINAL, WEDNESDAY, 6810)
    assert scene.standing("NEAR").for_members().final_price == Decimal("68.10")


@pytest.mark.parametrize(("index", "ticks"), [("68.405", 6841), ("-37.63", 1), ("0.00", 1)])
def test_a_final_price_is_kept_exactly_and_books_take_the_nearest_that_they_can_have(index, ticks):
    scene = Scene()
    scene.reach(WEDNESDAY)
    standing = scene.give_final("NEAR", index, confirmed=True)
    assert (standing.status, str(standing.price), scene.latest("NEAR")) == (Status.SETTLED, index, [ticks])
    for give in (scene.give, scene.give_final):
        with rule_refuses(reason="ALREADY_SETTLED", price=Decimal(index)):
            give("NEAR", "68.00")


def test_an_interim_price_keeps_the_rate_in_use_and_a_final_one_takes_the_days():
    scene = Scene(**IN_DOLLARS)
    scene.rates.enter("USD", DatedRate(MONDAY, at(MONDAY, 9), Decimal(85)))
    scene.give("NEAR", "68.50")
    scene.reach(WEDNESDAY)
    scene.rates.enter("USD", DatedRate(WEDNESDAY, scene.now, Decimal(90)))
    scene.give_final("NEAR", "68.00")
    assert [(each.price.rate, each.price.tick_value) for each in scene.changes_of(PriceSet)] == [
        (ClearingRate(Decimal(80)), 8),
        (ClearingRate(Decimal(90), WEDNESDAY), 9),
    ]
