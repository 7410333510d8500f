"""The reads that a screen needs: the tape, deadlines, and lists from their end."""

from tests.market import ALL_ADMISSIONS, BRENT, day, held, moscow, refused


def test_the_tape_is_anonymous_and_lists_can_be_read_from_their_end(market):
    a, b = market.trader("A"), market.trader("B")
    market.list_future("GOLD-6.27")
    for price, contract in ((100, BRENT), (101, "GOLD-6.27"), (102, BRENT)):
        a.buy(price, 1, contract=contract)
        b.sell(price, 1, contract=contract)
    a.buy(103, 1, type="negotiated", counterparty="B")
    b.sell(103, 1, type="negotiated", counterparty="A")
    market.restart()

    tape = a.matching.get_recent_trades(contract=BRENT).trades
    assert [(trade.price, trade.buyer, trade.seller) for trade in tape] == [(102, None, None), (100, None, None)]
    assert [trade.price for trade in a.matching.list_trades(newest_first=True)] == [103, 102, 101, 100]
    with refused("UNKNOWN_CONTRACT"):
        a.matching.get_recent_trades(contract="NONE")


def test_the_deadlines_that_are_told_are_those_that_are_kept(sqlite_market):
    client = sqlite_market.trader("A", admissions=ALL_ADMISSIONS)
    sqlite_market.at("15:00")
    told = client.auctions.get_deadlines()
    assert (told.date, told.proposal_due_at, told.changes_due_at) == (
        day("03-05"),
        moscow("15:00"),
        moscow("03-04 15:00"),
    )
    client.propose(**held("03-05"))

    sqlite_market.at("15:00:00.000001")
    assert client.auctions.get_deadlines().date == day("03-09")  # 8 March is a holiday.
    assert client.auctions.get_deadlines(date=day("03-05")) == told
    with refused("DEADLINE_MISSED"):
        client.propose(**held("03-05"))
    for far in ("0001-01-01", "9999-12-31"):
        with refused("BAD_DATE"):
            client.auctions.get_deadlines(date=far)
