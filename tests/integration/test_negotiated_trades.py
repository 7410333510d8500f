from decimal import Decimal

from tests.market import BRENT, refused


def negotiate(trader, side, price, quantity, counterparty):
    return trader.order(side, price, quantity, type="negotiated", counterparty=counterparty)


def test_a_negotiated_trade_is_cleared_and_charged_but_moves_no_price(market):
    a, b, c = (market.trader(code) for code in "ABC")
    updates = c.matching.watch_market(contract=BRENT)
    next(updates)
    negotiate(a, "buy", 108, 5, "B")
    assert a.clearing.get_account().single_limit == 10_000_000 - 5 * (10_000 + 8000)
    assert [(each.member, each.side, each.price) for each in b.matching.list_offers()] == [("A", "buy", 108)]
    assert (list(c.matching.list_offers()), market.book()) == ([], [[], []])
    assert c.sell(108, 5, type="ioc").fills == ()
    for other in ((c, "sell", 108, 5), (b, "sell", 107, 5), (b, "sell", 108, 4), (b, "buy", 108, 5)):
        assert negotiate(*other, "A").fills == ()
    negotiate(a, "buy", 108, 6, "B")
    assert negotiate(b, "sell", 108, 6, "A").order.filled == 6
    c.buy(91, 1)
    update = next(updates)
    assert (len(update.bids), update.trades) == (1, ())
    updates.close()

    market.restart()
    assert negotiate(b, "sell", 108, 5, "A").order.filled == 5
    assert [(each.negotiated, each.active_side) for each in a.matching.list_trades()] == [(True, "sell")] * 2
    assert sum(each.amount for each in a.fees.list_charges()) == 11 * Decimal("4.40")
    market.at("18:50")
    assert [(each.price, each.last_trade_id) for each in a.settlement.list_prices()] == [(100, None)] * 3
    assert a.clearing.get_account().cash == 10_000_000 - 11 * 8000
    assert list(market.operator.matching.list_offers()) == []


def test_a_negotiated_order_passes_the_same_checks_and_cannot_be_changed(quick_market):
    a, poor = quick_market.trader("A"), quick_market.trader("POOR", 100)
    offer = negotiate(a, "buy", 100, 1, "POOR").order
    for reason, act in (
        ("SINGLE_LIMIT", lambda: negotiate(poor, "sell", 100, 1, "A")),
        ("OUTSIDE_PRICE_RANGE", lambda: negotiate(a, "buy", 111, 1, "POOR")),
        ("UNKNOWN_MEMBER", lambda: negotiate(a, "buy", 100, 1, "NOBODY")),
        ("BAD_OPTION", lambda: negotiate(a, "buy", 100, 1, None)),
        ("BAD_OPTION", lambda: a.buy(100, 1, counterparty="POOR")),
        ("NOT_ALLOWED", lambda: a.matching.replace_order(order_id=offer.order_id, price=Decimal(101), quantity=1)),
        ("UNKNOWN_ORDER", lambda: poor.matching.cancel_order(order_id=offer.order_id)),
    ):
        with refused(reason):
            act()
    negotiate(a, "buy", 100, 1, "A")
    assert negotiate(a, "sell", 100, 1, "A").order.cancel_reason == "self_trade"
    assert len(a.matching.cancel_orders().order_ids) == 2
    assert a.clearing.get_account().single_limit == 10_000_000
