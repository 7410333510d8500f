from cornex import models
from tests.market import day, held, moscow, refused


def slot(auction_id, start, end=None):
    return models.Slot(
        auction_id=auction_id, starts_at=moscow(f"03-05 {start}"), ends_at=end and moscow(f"03-05 {end}")
    )


def test_a_full_suspension_fails_the_open_session_and_the_rest_resume_on_a_new_timetable(market):
    client, a = market.bidders(*"CA")
    makler = market.login("makler", "makler").matching
    for times in (held("03-05"), held("03-05", "12:30", "12:40"), held("03-05", "16:00", "16:10"), held("03-09")):
        client.propose(min_participants=1, **times)
    market.at("03-05 12:10")
    a.bid(18900, 10)
    for unclear in ({}, {"auction_ids": [1], "all_auctions": True}):
        with refused("MISSING_FIELD", "all_auctions"):
            makler.suspend_auctions(cause="technical_failure", reason="A switch failed", **unclear)
    notice = makler.suspend_auctions(cause="technical_failure", reason="A switch failed", all_auctions=True)
    assert (notice.full, notice.auction_ids) == (True, (1, 2, 3))
    assert [each.status for each in a.auctions.list_auctions()] == [
        "not_accomplished",
        "suspended",
        "suspended",
        "listed",
    ]
    assert [(each.status, each.annulment_reason) for each in a.session().orders] == [
        ("annulled", "Trading was suspended")
    ]
    market.restart()
    market.at("03-05 12:35")
    with refused("NOT_OPEN", "Trading was suspended"):
        a.bid(18400, 1)
    with refused("TRADING_SUSPENDED"):
        a.bid(18400, 1, auction_id=2)

    resumes_at = moscow("03-05 12:50")
    for reason, mentioning, change in (
        ("DEADLINE_MISSED", "announced by 2027-03-05 12:34:59 MSK", {"resumes_at": moscow("03-05 12:49:59")}),
        ("BAD_TIMES", "not today", {"resumes_at": moscow("03-06 10:00")}),
        ("NOT_SUSPENDED", "Auction 4", {"timetable": [slot(4, "13:00")]}),
        ("BAD_TIMETABLE", "once trading resumes", {"timetable": [slot(2, "12:49")]}),
        ("BAD_TIMETABLE", "twice", {"timetable": [slot(2, "13:00"), slot(2, "14:00")]}),
        ("BAD_TIMES", "same date", {"timetable": [slot(2, "23:55")]}),
    ):
        with refused(reason, mentioning):
            makler.resume_auctions(**{"resumes_at": resumes_at} | change)
    notice = makler.resume_auctions(resumes_at=resumes_at, timetable=[slot(1, "13:00", "13:05")])
    timetable = (slot(1, "13:00", "13:05"), slot(2, "12:50", "13:00"), slot(3, "16:00", "16:10"))
    listed = a.auctions.list_auctions(date=day("03-05"), version=2)
    assert notice.timetable == timetable
    assert [(e.terms.starts_at, e.terms.ends_at) for e in listed] == [(s.starts_at, s.ends_at) for s in timetable]
    with refused("NOT_OPEN", "from 2027-03-05 12:50:00"):
        a.bid(18400, 1, auction_id=2)
    market.restart()
    market.at("03-05 13:00")
    assert (a.session().attempt, a.session().orders) == (2, ())
    a.bid(18400, 10)
    market.at("03-05 13:05")
    assert [(row.mini_session, row.price) for row in a.auctions.list_agreement_register()] == [("1/2", 18400)]
    assert [(each.kind, each.cause, each.text) for each in a.matching.list_notices(date=day("03-05"))] == [
        ("suspension", "technical_failure", "A switch failed"),
        ("resumption", None, "Trading resumes at 2027-03-05 12:50:00 MSK."),
    ]


def test_a_partial_suspension_spares_the_others_and_ends_with_termination_or_with_the_day(quick_market):
    market, (client, a) = quick_market, quick_market.bidders(*"CA")
    staff = market.operator.matching
    for times in (held("03-05"), held("03-05"), held("03-05", "13:00", "13:10")):
        client.propose(min_participants=1, **times)
    client.propose(series="best_price", **held("03-05", "14:00", "14:10"))
    market.at("03-05 12:10")
    with refused("NOT_SUSPENDED"):
        staff.terminate_auctions(reason="Too soon", all_auctions=True)
    assert not staff.suspend_auctions(cause="exchange_decision", reason="Enquiry", auction_ids=[1, 3, 4]).full
    a.bid(18400, 1, auction_id=2)
    with refused("MISSING_FIELD", "all_auctions"):
        staff.terminate_auctions(reason="The number is forgotten")
    assert not staff.terminate_auctions(reason="The enquiry goes on", auction_ids=[1, 3]).full
    with refused("NOT_SUSPENDED", "Auction 1"):
        staff.resume_auctions(resumes_at=moscow("03-05 15:00"), auction_ids=[1])
    staff.publish_notice(text="No news yet")
    market.at("03-05 19:44:59")
    assert list(a.auctions.list_extracts()) == []
    market.at("03-05 20:00")
    assert [each.issued_at for each in a.auctions.list_extracts()] == [moscow("03-05 19:45")] * 2
    market.at("03-09 14:00")
    assert [(each.status, each.failure) for each in map(a.session, range(1, 6))] == [
        ("not_accomplished", "suspended"),
        ("accomplished", None),
        ("not_accomplished", "trading_terminated"),
        ("not_accomplished", "trading_terminated"),
        ("open", None),
    ]
    assert [each.kind for each in a.matching.list_notices()] == ["suspension", "termination", "information"]
