"""Electronic sessions (BUCE 3.7, 3.7¹)."""

import csv
import io
from decimal import Decimal

from cornex import models
from cornex_core.venue import LotRules, Venue
from tests.lots import NEW_YEAR, Lots, LotTrader, lot
from tests.market import held, moscow, refused
from tests.outages import RealClock


def test_a_counter_bid_is_adopted_and_the_lot_is_then_sold(postgres_lots):
    lots = postgres_lots
    seller, a, b, c = lots.firms("S", "A", "B", "C")
    lots.set_scene(seller, [a, b, c], [lot(location="Pinsk")])
    lots.start_auction()
    wishes = {"delivery_basis": "Free receiving station", "delivery_time": "May", "payment_terms": "In 30 days"}
    a.floor.file_counter_bid(lot=1, price=Decimal(90), quantity=Decimal("8.25"))
    b.floor.file_counter_bid(lot=1, price=Decimal(93))
    again = a.floor.file_counter_bid(lot=1, price=Decimal("95.5"), location="Lida", **wishes)
    assert again.terms.quantity == Decimal("8.25")
    c.floor.file_counter_bid(lot=1, price=Decimal(93))
    with refused("QUANTITY_INCREASED", "has 20.5"):
        c.floor.file_counter_bid(lot=1, quantity=Decimal(21))
    with refused("MISSING_FIELD", "at least one term"):
        c.floor.file_counter_bid(lot=1, price=Decimal(100))

    lots.market.restart()
    queue = list(seller.floor.list_counter_bids(lot=1))
    assert [(bid.bid_id, bid.member, bid.login) for bid in queue] == [(3, None, None), (2, None, None), (4, None, None)]
    assert [bid.bid_id for bid in b.floor.list_counter_bids(lot=1)] == [2]
    with refused("NOT_OPEN", "adjustment period"):
        seller.floor.adjust_lot(lot=1, counter_bid_id=3)
    lots.period("adjustment", "11:06")
    with refused("NOT_OWNER"):
        a.floor.adjust_lot(lot=1, counter_bid_id=3)
    with refused("UNKNOWN_COUNTER_BID"):
        seller.floor.adjust_lot(lot=1, counter_bid_id=1)
    adjusted = seller.floor.adjust_lot(lot=1, counter_bid_id=3)
    assert (adjusted.lot.terms, adjusted.lot.counter_bids, lots.deals()) == (queue[0].terms, 2, [])
    rest = adjusted.rest.terms
    assert (rest.quantity, rest.price, rest.location, rest.payment_terms) == (
        Decimal("12.25"),
        100,
        "Pinsk",
        "In advance",
    )
    with refused("QUANTITY_INCREASED"):
        seller.floor.adjust_lot(lot=1, counter_bid_id=2)

    lots.period("final", "11:11")
    assert list(seller.floor.list_counter_bids(lot=1)) == []
    with refused("NOT_OPEN", "auction period"):
        b.floor.file_counter_bid(lot=1, price=Decimal(93))
    a.floor.bid_on_lot(lot=1)
    lots.at("01-06 11:16")
    assert lots.makler.floor.end_lot_session().status == "ended"
    assert lots.deals() == [(1, "S", "A", "8.25", "95.50", "787.88")]
    assert a.lot(adjusted.rest.lot).status == "unsold"
    terms = a.contract().deal.terms
    assert {name: getattr(terms, name) for name in wishes} | {"location": terms.location} == wishes | {
        "location": "Lida"
    }


def test_traders_register_first_and_an_absent_owners_lots_are_removed(lots):
    seller, absent, buyer, late, idle = lots.firms("S", "ABSENT", "B", "LATE", "IDLE")
    colleague = lots.market.login("b2", "trader", "B", client_class=LotTrader)
    lots.schedule()
    for trader, side in ((seller, "sell"), (absent, "sell"), (buyer, "buy"), (late, "buy")):
        trader.file(side)
    lots.at("01-06 10:59")
    assert [each.floor.register_lot_trader().card for each in (seller, buyer, seller)] == [1, 2, 1]
    with refused("NO_PRELIMINARY_BID"):
        idle.floor.register_lot_trader()
    with refused("NOT_ALLOWED", "only itself"):
        buyer.floor.register_lot_trader(login="b2")
    with refused("WRONG_FORM"):
        lots.makler.floor.register_lot_trader(login="late")
    with refused("TOO_EARLY", "11:00:00"):
        lots.period("pre_auction")
    lots.at("01-06 11:00")
    lots.start_auction()

    with refused("DEADLINE_MISSED"):
        late.floor.register_lot_trader()
    for stranger in (late, colleague):
        with refused("NOT_REGISTERED"):
            stranger.floor.bid_on_lot(lot=1)
    with refused("OWN_LOT"):
        seller.floor.bid_on_lot(lot=1)
    with refused("NOT_OPEN", "removed"):
        buyer.floor.bid_on_lot(lot=2)
    assert [each.login for each in colleague.floor.list_lot_traders()] == ["b"]


def test_the_makler_starts_each_period_changes_its_length_and_adds_rounds(lots):
    seller, buyer = lots.firms("S", "B")
    lots.set_scene(seller, [buyer], [lot(), lot()])
    makler = lots.makler.floor
    with refused("OUT_OF_ORDER", "The next period is pre_auction"):
        lots.period("auction")
    lots.period("pre_auction", prices_fixed=True)
    with refused("NOT_ALLOWED", "fixed prices"):
        seller.floor.adjust_lot(lot=1, price=Decimal(98))
    lots.at("01-06 11:00:59.8")
    with refused("PERIOD_RUNNING", "11:05:00"):
        lots.period("auction")
    assert makler.set_lot_period_length(seconds=1).period_ends_at == moscow("01-06 11:00:59.8")

    lots.period("auction", "11:01", seconds=60)
    lots.at("01-06 11:02:30")
    with refused("NOT_OPEN", "set length"):
        buyer.floor.bid_on_lot(lot=1)
    assert makler.set_lot_period_length(seconds=120).period_ends_at == moscow("01-06 11:03")
    buyer.floor.bid_on_lot(lot=1)
    lots.at("01-06 11:03:29")
    for action in (lambda: lots.period("adjustment"), lambda: makler.end_lot_session(reason="Lunch")):
        with refused("PERIOD_RUNNING", "11:03:30"):
            action()
    lots.period("adjustment", "11:03:30", seconds=30)
    with refused("MISSING_FIELD", "give a reason"):
        makler.end_lot_session()
    lots.period("final", "11:04", seconds=60)

    assert lots.period("auction", "11:05", seconds=60).round == 2
    buyer.floor.file_counter_bid(lot=2, price=Decimal(90))
    lots.period("adjustment", "11:06", seconds=60)
    with refused("NOT_OPEN", "sold"):
        seller.floor.adjust_lot(lot=1, price=Decimal(91))
    seller.floor.adjust_lot(lot=2, price=Decimal(91), payment_terms="On delivery")
    lots.period("final", "11:07", seconds=60)
    buyer.floor.bid_on_lot(lot=2, price=Decimal(95))
    lots.at("01-07 00:00")
    ended = makler.get_lot_session()
    assert (ended.status, ended.status_reason, buyer.contract(2).status) == ("ended", None, "awaiting_draft")
    assert [deal[4] for deal in lots.deals()] == ["100.00", "95.00"]
    with refused("NOT_OPEN", "has ended"):
        lots.period("auction")


def test_in_the_pre_auction_period_only_the_price_changes(lots):
    seller, buyer = lots.firms("S", "B")
    lots.set_scene(seller, [buyer], [lot()])
    limits = models.PriceLimits(currency="BYN", floor="95", quotation="100")
    lots.registry.set_lot_commodity(commodity="BUTTER", limits=[limits])
    lots.period("pre_auction")
    with refused("OUTSIDE_CORRIDOR"):
        seller.floor.adjust_lot(lot=1, price=Decimal(111))
    for change in ({"quantity": Decimal(1)}, {"location": "Lida"}):
        with refused("NOT_ALLOWED", "Only the price"):
            seller.floor.adjust_lot(lot=1, **change)
    with refused("BELOW_FLOOR"):
        seller.floor.adjust_lot(lot=1, price=Decimal(94))
    adjusted = seller.floor.adjust_lot(lot=1, price=Decimal("95.01"))
    assert (adjusted.lot.terms.price, adjusted.rest) == (Decimal("95.01"), None)

    lots.period("auction", "11:05")
    lots.period("adjustment", "11:10")
    assert seller.floor.adjust_lot(lot=1, quantity=Decimal(0)).rest.terms.quantity == Decimal("20.5")
    lots.period("final", "11:15")
    with refused("NOT_OPEN", "is empty"):
        buyer.floor.bid_on_lot(lot=1)


def test_sellers_bid_down_in_a_reverse_session_as_far_as_the_floor(lots):
    lots.registry.set_lot_commodity(commodity="BUTTER", limits=[models.PriceLimits(currency="BYN", floor="94")])
    buyer, a, b = lots.firms("B", "S1", "S2")
    lots.schedule(direction="reverse", bid_window_seconds=30)
    buyer.file("buy")
    a.file("sell", lot(origin_country="KZ", producer="Example Dairy"))
    b.file("sell")
    lots.gather(buyer, a, b)
    lots.start_auction()
    b.floor.file_counter_bid(lot=1, price=Decimal(110))
    a.floor.file_counter_bid(lot=1, price=Decimal(105))
    assert [(bid.terms.price, bid.terms.producer) for bid in buyer.floor.list_counter_bids(lot=1)] == [
        (105, None),
        (110, None),
    ]

    assert [each.floor.bid_on_lot(lot=1).terms.price for each in (a, b)] == [100, 98]
    assert (buyer.lot(1).counter_bids, list(buyer.floor.list_counter_bids(lot=1))) == (0, [])
    with refused("LOT_HAS_BID"):
        a.floor.file_counter_bid(lot=1, price=Decimal(105))
    for price, reason, mentioning in [
        ("98", "NOT_BETTER", "96.00 or less"),
        ("95", "OFF_STEP", "the nearest are 94.00 and 96.00"),
        ("92", "BELOW_FLOOR", "94.00"),
        ("-2", "OUT_OF_BOUNDS", "-2"),
    ]:
        with refused(reason, mentioning):
            a.floor.bid_on_lot(lot=1, price=Decimal(price))
    a.floor.bid_on_lot(lot=1, price=Decimal(94))
    a.close()  # Its bid stays good (BUCE 3.7.3).
    lots.at("01-06 11:01:30")
    assert lots.deals() == [(1, "S1", "B", "20.5", "94.00", "1927.00")]
    assert [next(each.floor.list_lot_deals()).terms.producer for each in (buyer, b)] == ["Example Dairy", None]


def test_a_suspension_stops_the_period_and_every_window(lots):
    seller, a, b = lots.firms("S", "A", "B")
    lots.set_scene(seller, [a, b], [lot(), lot()])
    lots.start_auction()
    a.floor.bid_on_lot(lot=1)
    lots.at("01-06 11:01:40")
    lots.makler.floor.suspend_lot_session(reason="A dispute")
    lots.market.restart()
    lots.at("01-06 12:00")
    with refused("TRADING_SUSPENDED", "A dispute"):
        b.floor.bid_on_lot(lot=1)
    assert lots.makler.floor.resume_lot_session().period_ends_at == moscow("01-06 12:04:20")
    assert (b.lot(1).window_ends_at, lots.deals()) == (moscow("01-06 12:00:20"), [])
    with refused("NOT_SUSPENDED"):
        lots.makler.floor.resume_lot_session()
    b.floor.bid_on_lot(lot=2)
    lots.at("01-06 12:00:20")
    assert [deal[:3] for deal in lots.deals()] == [(1, "S", "A")]

    lots.makler.floor.suspend_lot_session(reason="A fire")
    lots.makler.floor.end_lot_session(reason="The hall is closed")
    lots.at("01-06 13:00")
    assert (len(lots.deals()), b.lot(2).status, b.lot(2).leader) == (1, "unsold", None)
    kinds = [notice.kind for notice in b.matching.list_notices() if notice.lot_session_id == 1]
    assert kinds == ["information", "suspension", "resumption", "suspension", "termination"]


def test_the_makler_deletes_an_unlawful_deal_and_the_lot_is_sold_again(postgres_lots):
    lots = postgres_lots
    seller, a, b = lots.firms("S", "A", "B")
    lots.set_scene(seller, [a, b], [lot()])
    lots.start_auction()
    a.floor.bid_on_lot(lot=1, price=Decimal(110))
    lots.at("01-06 11:02")
    with refused("MISSING_FIELD", "reason"):
        lots.makler.matching.delete_lot_deal(deal_id=1, reason=" ")
    lots.makler.matching.delete_lot_deal(deal_id=1, reason="The parties are affiliates")
    with refused("ALREADY_DECIDED"):
        lots.makler.matching.delete_lot_deal(deal_id=1, reason="Again")
    assert [next(each.floor.list_lot_deals()).deletion_reason for each in (a, b)] == [
        "The parties are affiliates",
        None,
    ]
    b.floor.bid_on_lot(lot=1)
    lots.finish()

    assert lots.deals() == [(1, "S", "B", "20.5", "100.00", "2050.00")]
    assert [(row.status, row.balance, row.annulment_reason) for row in a.auctions.list_order_register()] == [
        ("annulled", Decimal("20.5"), "The deal was deleted")
    ]
    assert (a.contract().status, a.lines()) == ("void", [(1, 2, "waiting")])
    with refused("OUT_OF_ORDER", "is void"):
        a.auctions.draw_up_contract(deal_id=1)
    with refused("NOT_OPEN", "has ended"):
        lots.makler.matching.delete_lot_deal(deal_id=2, reason="Too late")


def test_a_suspension_of_a_party_or_a_higher_floor_in_a_window_leaves_no_deal(lots):
    seller, a, b = lots.firms("S", "A", "B")
    lots.set_scene(seller, [a, b], [lot()])
    lots.start_auction()
    a.floor.bid_on_lot(lot=1)
    lots.registry.suspend_member(member="A", reason="Forged papers")
    with refused("MEMBER_SUSPENDED"):
        a.floor.bid_on_lot(lot=1)
    lots.at("01-06 11:02")
    assert (lots.deals(), b.lot(1).status, b.lot(1).best_price) == ([], "open", None)
    b.floor.bid_on_lot(lot=1)
    lots.registry.set_lot_commodity(commodity="BUTTER", limits=[models.PriceLimits(currency="BYN", floor="101")])
    lots.at("01-06 11:03")
    assert (lots.deals(), b.lot(1).status) == ([], "open")
    lots.registry.suspend_member(member="S", reason="Forged papers")
    with refused("NOT_OPEN", "The owner of lot 1 may not trade"):
        b.floor.bid_on_lot(lot=1)


def test_a_leader_outbids_itself_only_on_purpose_and_a_traders_bids_are_bounded(new_market):
    lots = Lots(new_market(start=NEW_YEAR, settings={"venue": Venue(lots=LotRules(bids_per_trader=3))}))
    seller, buyer = lots.firms("S", "B")
    lots.set_scene(seller, [buyer], [lot(), lot()])
    lots.start_auction()
    buyer.floor.file_counter_bid(lot=1, price=Decimal(90))
    buyer.floor.bid_on_lot(lot=1)
    with refused("ALREADY_LEADING", "at 100.00"):
        buyer.floor.bid_on_lot(lot=1)
    buyer.floor.bid_on_lot(lot=1, price=Decimal(110))
    lots.market.restart()
    with refused("TOO_MANY_ORDERS", "3 bids"):
        buyer.floor.bid_on_lot(lot=2)


def test_a_restart_with_windows_running_loses_no_bid_and_no_time(postgres_lots):
    lots = postgres_lots
    seller, a, b = lots.firms("S", "A", "B")
    lots.set_scene(seller, [a, b], [lot(), lot(), lot()])
    lots.start_auction()
    lots.at("01-06 11:05:30")
    first = a.floor.bid_on_lot(lot=1, request_id="first")
    lots.at("01-06 11:05:50")
    a.floor.bid_on_lot(lot=2)
    board = list(lots.makler.floor.list_lots())
    lots.market.restart()

    assert list(lots.makler.floor.list_lots()) == board
    assert a.floor.bid_on_lot(lot=1, request_id="first") == first
    lots.at("01-06 11:06:20")
    with refused("NOT_OPEN"):
        b.floor.bid_on_lot(lot=3)
    assert b.floor.bid_on_lot(lot=2).terms.price == 102
    lots.market.restart()
    lots.at("01-06 11:10")
    made = [(deal.lot, deal.buyer, deal.made_at) for deal in seller.floor.list_lot_deals()]
    assert made == [(1, "A", moscow("01-06 11:06:30")), (2, "B", moscow("01-06 11:07:20"))]


def test_on_the_real_clock_an_outage_gives_each_running_window_a_fresh_start(new_market, monkeypatch):
    clock = RealClock(monkeypatch, "01-01 10:00")
    market = new_market(clock="real")
    lots = Lots(market)
    lots.at = lambda when: clock.wake(market, when)
    seller, a, b = lots.firms("S", "A", "B")
    lots.set_scene(seller, [a, b], [lot(), lot()])
    lots.start_auction()
    a.floor.bid_on_lot(lot=1)
    lots.at("01-06 11:01:50")
    a.floor.bid_on_lot(lot=2)
    with market.stopped():  # One window ends in the outage, and the other a second after it.
        clock.set("01-06 11:02:49")

    assert [each.window_ends_at for each in b.floor.list_lots()] == [moscow("01-06 11:03:49")] * 2
    assert b.floor.get_lot_session().period_ends_at == moscow("01-06 11:06")
    lots.at("01-06 11:03:48")
    b.floor.bid_on_lot(lot=1)
    lots.at("01-06 11:03:49")
    lots.at("01-06 11:04:54")  # Six seconds late: the service has hung.
    assert [deal[:3] for deal in lots.deals()] == [(2, "S", "A")]
    lots.at("01-06 11:05:54")
    assert [deal[:3] for deal in lots.deals()] == [(2, "S", "A"), (1, "S", "B")]
    market.assert_verifies()


def test_the_board_and_its_deals_are_live_and_anonymous(lots):
    seller, a, b = lots.firms("S", "A", "B")
    lots.set_scene(seller, [a, b], [lot()] * 300)
    lots.start_auction()
    updates = b.floor.watch_lot_session()
    first, second = next(updates), next(updates)
    assert sorted(each.lot for each in (*first.lots, *second.lots)) == [*range(1, 301)]
    a.floor.bid_on_lot(lot=7)
    (changed,) = next(updates).lots
    assert (changed.lot, changed.best_price, changed.owner, changed.leader) == (7, 100, None, None)
    for viewer, names in ((seller, ("S", None)), (a, (None, "A")), (b, (None, None)), (lots.makler, ("S", "A"))):
        (watched,) = next(viewer.floor.watch_lot_session(after_sequence=second.sequence)).lots
        assert (watched.owner, watched.leader) == names
        assert viewer.lot(7) == watched

    lots.finish()
    last = list(updates)
    assert (last[-1].session.status, len({each.lot for update in last for each in update.lots})) == ("ended", 300)
    seen = [[(deal.seller, deal.buyer, deal.value) for deal in each.floor.list_lot_deals()] for each in (a, b)]
    assert seen == [[("S", "A", 2050)], [(None, None, 2050)]]
    assert [len(list(each.floor.list_lot_deals(own=True))) for each in (seller, a, b)] == [1, 1, 0]


def test_bids_and_deals_enter_the_registers_apart_from_a_mini_session_of_the_same_day(lots):
    seller, a, b = lots.firms("S", "A", "B")
    lots.registry.admit_member(member="A", admissions=["lots", "auction_participant"])
    (client,) = lots.market.bidders("CLIENT")
    client.propose(min_participants=1, **held("01-18", start="12:00"))
    lots.rate("USD", "3", "01-18")
    lots.schedule("01-18 11:00")
    for trader, side in ((seller, "sell"), (a, "buy"), (b, "buy")):
        trader.file(side, lot(currency="USD"))
    lots.at("01-18 11:00")
    for trader in (seller, a, b):
        trader.floor.register_lot_trader()
    lots.period("pre_auction", seconds=60)
    lots.at("01-18 11:01")
    lots.period("auction")
    b.floor.file_counter_bid(lot=1, price=Decimal(90))
    b.floor.bid_on_lot(lot=1)
    a.floor.bid_on_lot(lot=1)
    lots.at("01-18 12:00")
    lots.makler.floor.end_lot_session(reason="All is sold")
    a.bid(18400, 1)
    lots.at("01-18 13:00")

    rows = b.auctions.list_order_register(lot_session_id=1)
    assert [(row.order_type, row.status, row.annulment_reason, row.client_codes) for row in rows] == [
        ("counter", "annulled", "A bid on the owner's terms was made", ()),
        ("bid", "annulled", "A better bid was made", ()),
    ]
    with refused("UNKNOWN_LOT_SESSION"):
        list(b.auctions.list_order_register(lot_session_id=2))
    for register in (a.auctions.list_order_register, a.auctions.list_agreement_register):
        assert [(row.auction_id, row.lot_session_id) for row in register()] == [(0, 1), (1, None)]
        assert [row.auction_id for row in register(auction_id=1)] == [1]
        assert [row.lot_session_id for row in register(lot_session_id=1)] == [1]
    extracts = list(a.auctions.list_extracts())
    assert [(each.kind, each.lot_session_id, each.edition, each.rows) for each in extracts] == [
        ("orders", 1, 1, 1),
        ("agreements", 1, 1, 1),
        ("orders", None, 1, 1),
        ("agreements", None, 1, 1),
    ]
    file = a.auctions.download_extract(extract_id=extracts[1].extract_id, format="csv")
    (row,) = csv.DictReader(io.StringIO(file.content.decode("utf-8-sig")))
    assert file.name == "agreements-A-2027-01-18-lot-session-1.csv"
    assert [row[name] for name in ("Lot", "Direction", "Price", "Value", "Currency", "Counterparty code")] == [
        *("1", "purchase", "102.00", "2091.00", "USD", "S")
    ]
