from decimal import Decimal

from tests.market import auction_terms, day, held, moscow, refused, shares
from tests.outages import cut_off, move_alone


def test_terms_change_until_the_fourth_business_day_and_only_some_until_the_last(market):
    client, a = market.bidders(*"CA")
    client.propose()

    def amend(**changes):
        return client.auctions.amend_proposal(proposal_id=1, **changes)

    market.at("15:00")
    amend(basis="FCA", quality="Protein 14%", start_time="11:00", end_time="11:30")
    market.at("15:00:01")
    for early in ({"basis": "DAP"}, {"quality": "Any"}, {"end_time": "12:00"}, {"dates": [day("03-12")]}):
        with refused(
            "DEADLINE_MISSED", f"Changes to {next(iter(early))} for 2027-03-05 were due by 2027-03-01 15:00:00"
        ):
            amend(lots=11, **early)
    market.at("03-03 12:00")
    amend(lots=12)
    market.restart()
    market.at("03-04 15:00")
    late = {
        "opening_price": Decimal(18005),
        "lot_size": Decimal(60),
        "price_step": Decimal(5),
        "min_participants": 1,
        "prolongation_increment_minutes": 1,
        "prolongation_period_minutes": 5,
        "improvement_per_minute": Decimal(5),
    }
    amend(improvement_start_time="11:10", improvement_end_time="11:20", **late)
    market.at("03-04 15:00:01")
    with refused("DEADLINE_MISSED", "Amendments for 2027-03-05 were due by 2027-03-04 15:00:00 MSK"):
        amend(lots=13)

    first = {"basis": "FCA", "quality": "Protein 14%", "min_participants": 2} | held("03-05", "11:00", "11:30")
    period = {"improvement_starts_at": moscow("03-05 11:10"), "improvement_ends_at": moscow("03-05 11:20")}
    versions = [
        auction_terms(**first),
        auction_terms(**first, lots=12),
        auction_terms(**first | late | period, lots=12),
    ]
    assert [
        (each.version, each.published_at, each.reason) for each in a.auctions.list_publications(date=day("03-05"))
    ] == [
        (1, moscow("03-02 10:00"), "Auctions were listed"),
        (2, moscow("03-03 12:00"), "A proposal was amended"),
        (3, moscow("03-04 15:00"), "A proposal was amended"),
    ]
    for version, terms in enumerate(versions, 1):
        assert [each.terms for each in a.auctions.list_auctions(date=day("03-05"), version=version)] == [terms]
    with refused("UNKNOWN_VERSION"):
        list(a.auctions.list_auctions(date=day("03-05"), version=4))
    market.at("03-05 11:00")
    assert (a.session().terms, a.bid(18005, 12).status) == (versions[-1], "live")


def test_a_withdrawal_is_due_on_the_last_business_day_and_earlier_versions_of_the_list_remain(market):
    client, a = market.bidders(*"CA")
    client.propose(**held("03-09"))
    client.propose(more_dates=[day("03-10"), day("03-11")], **held("03-09"))
    market.at("03-05 15:00")
    with refused("UNKNOWN_PROPOSAL"):
        a.auctions.withdraw_proposal(proposal_id=1)
    assert client.auctions.withdraw_proposal(proposal_id=1).status == "withdrawn"
    with refused("NO_AUCTIONS_LEFT"):
        client.auctions.withdraw_proposal(proposal_id=1)
    market.at("03-05 15:00:01")
    with refused("DEADLINE_MISSED", "Withdrawals for 2027-03-09 were due by 2027-03-05 15:00:00 MSK"):
        client.auctions.withdraw_proposal(proposal_id=2, from_date=day("03-09"))
    withdrawn = client.auctions.withdraw_proposal(proposal_id=2)
    assert withdrawn.ended_from == day("03-10")
    assert "were due by 2027-03-05 15:00:00 MSK. Nothing changes on 2027-03-09." in withdrawn.warnings[0]
    market.restart()
    market.at("03-09 12:00")
    assert [a.session(number).status for number in (1, 2, 3, 4)] == ["cancelled", "open", "cancelled", "cancelled"]
    with refused("NOT_OPEN", "cancelled"):
        a.bid(18400, 1)
    for version, statuses in ((1, ["listed", "listed"]), (2, ["cancelled", "listed"])):
        assert [each.status for each in a.auctions.list_auctions(date=day("03-09"), version=version)] == statuses


def test_amendments_from_different_dates_add_up_and_dates_can_move(quick_market):
    market, (client,) = quick_market, quick_market.bidders("C")
    prolonged = {"prolongation_increment_minutes": 1, "prolongation_period_minutes": 5}
    client.propose(more_dates=[day("03-09"), day("03-10"), day("03-11")], **prolonged)

    def amend(**changes):
        return client.auctions.amend_proposal(proposal_id=1, **changes)

    amend(from_date=day("03-10"), lots=20)
    amend(from_date=day("03-06"), prolongation=False)
    amend(from_date=day("03-11"), dates=[day("03-12"), day("03-15")])
    market.at("03-02 10:00")
    late = amend(basis="FCA")
    assert (late.amended_from, "Changes to basis for 2027-03-05" in late.warnings[0]) == (day("03-09"), True)
    for reason, changes in (
        ("MISSING_FIELD", {}),
        ("MISSING_FIELD", {"improvement": True}),
        ("BAD_AMENDMENT", {"prolongation": False, "prolongation_period_minutes": 3}),
        ("BAD_AMENDMENT", {"series": "best_price"}),
        ("BAD_SHARES", shares(C=1, D=1)),
        ("BAD_TIME", {"start_time": "noon"}),
        ("BAD_TIMES", {"start_time": "12:30"}),
        ("BAD_DATE", {"from_date": day("03-12"), "dates": [day("03-10")]}),
        ("OFF_STEP", {"price_step": Decimal(300)}),
        ("NO_AUCTIONS_LEFT", {"from_date": day("03-16"), "lots": 1}),
    ):
        with refused(reason):
            amend(**changes)
    market.at("03-10 10:00")
    listed = [(each.date.day, each.terms) for each in client.auctions.list_auctions()]
    assert [(n, terms.lots, terms.basis, terms.prolongation_period_minutes) for n, terms in listed] == [
        (5, 10, "EXW", 5),
        (9, 10, "FCA", None),
        (10, 20, "FCA", None),
        (12, 20, "FCA", None),
        (15, 20, "FCA", None),
    ]


def test_a_change_that_reaches_matching_late_annuls_the_orders_or_is_announced(quick_market, monkeypatch):
    market, (client, a) = quick_market, quick_market.bidders(*"CA")
    for end in ("12:20", "12:20", "12:20", "12:05"):
        client.propose(min_participants=1, **held("03-05", end=end))
    market.at("03-04 12:00")
    with cut_off(monkeypatch, "matching", "auctions"):
        client.auctions.withdraw_proposal(proposal_id=1)
        for proposal_id in (2, 3, 4):
            client.auctions.amend_proposal(proposal_id=proposal_id, lot_size=Decimal(1))
        move_alone(market, "matching", "03-05 12:00")
        for auction_id in (1, 2, 4):
            a.bid(18400, 2, auction_id=auction_id)
        move_alone(market, "matching", "03-05 12:05")
    market.at("03-05 12:05")
    assert [(each.status, each.failure) for each in map(a.session, (1, 2, 3))] == [
        ("cancelled", None),
        ("not_accomplished", "terms_changed"),
        ("open", None),
    ]
    a.bid(18400, 2, auction_id=3)
    market.at("03-05 12:20")
    assert [(each.auction_id, each.quantity) for each in a.auctions.list_agreement_register()] == [(4, 55), (3, 2)]
    assert [each.auction_ids for each in a.matching.list_notices()] == [(4,)]
