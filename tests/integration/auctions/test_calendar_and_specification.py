from datetime import date

from tests.market import day, held, moscow, refused


def test_scheduling_into_a_year_that_is_not_confirmed_says_so(quick_market):
    registry, (client,) = quick_market.operator.registry, quick_market.bidders("C")
    proposal = client.propose(more_dates=[date(2028, 2, 1)])
    assert [each[:52] for each in proposal.warnings] == [
        f"The operator has not confirmed the calendar of {year}." for year in (2027, 2028)
    ]
    assert not client.registry.get_calendar_year(year=2027).confirmed
    registry.confirm_calendar_year(year=2027)
    quick_market.restart()
    assert client.registry.get_calendar_year(year=2027).confirmed
    assert (client.proposal().warnings, client.propose().warnings) == (proposal.warnings[1:], ())


def test_a_calendar_edit_moves_deadlines_and_listings(quick_market):
    registry, (client,) = quick_market.operator.registry, quick_market.bidders("C")
    assert client.propose(**held("03-09")).listing_at == moscow("03-03 10:00")
    registry.set_calendar_day(date=day("03-04"), business_day=False)
    assert client.proposal().listing_at == moscow("03-02 10:00")
    with refused("DEADLINE_MISSED", "2027-02-26 15:00:00"):
        client.propose()
    quick_market.at("03-02 10:00")
    assert client.proposal().auction_ids == (1,)


def test_no_auction_is_held_in_the_yearly_break(quick_market):
    registry, (client,) = quick_market.operator.registry, quick_market.bidders("C")

    def confirm(first, last):
        return registry.confirm_calendar_year(year=2027, break_first_date=day(first), break_last_date=day(last))

    with refused("YEARLY_BREAK", "2028-01-01 to 2028-01-03"):
        client.propose(more_dates=[date(2028, 1, 3)])
    client.propose(more_dates=[day("03-09")], **held("03-06"))
    client.propose(**held("03-07"))
    quick_market.at("03-04 10:00")
    for reason, first, last in (
        ("BAD_BREAK", "03-06", "03-07"),
        ("YEARLY_BREAK", "03-05", "03-07"),
        ("DAY_HAS_BEGUN", "01-04", "01-06"),
    ):
        with refused(reason):
            confirm(first, last)
    confirm("03-06", "03-08")
    assert [each.status for each in client.auctions.list_auctions()] == ["cancelled", "listed", "cancelled"]
    assert client.proposal().warnings == ("No auction is held in the yearly break (NAMEX 2.10.2): 2027-03-06.",)
    with refused("YEARLY_BREAK"):
        registry.set_calendar_day(date=day("03-07"), business_day=True)
    quick_market.at("03-09 13:00")
    assert [each.status for each in client.auctions.list_proposals()] == ["completed", "cancelled"]


def test_the_specification_changes_on_three_business_days_notice(quick_market):
    registry, (client,) = quick_market.operator.registry, quick_market.bidders("C")
    with refused("DEADLINE_MISSED", "announced by 2027-02-26 23:59:59 MSK; the earliest date now is 2027-03-04"):
        registry.create_commodity(code="RYE", name="Rye", unit="t", effective_date=day("03-03"))
    registry.create_commodity(code="RYE", name="Rye", unit="t", quality="Class 1", effective_date=day("03-09"))
    with refused("NOT_IN_SPECIFICATION", "RYE to auctions on 2027-03-05"):
        client.propose(commodity="RYE")
    client.propose(commodity="RYE", series="best_price", **held("03-09"))
    quick_market.at("03-05 10:00")
    for change in ({"excluded": True}, {"quality": "Class 2"}):
        with refused("DEADLINE_MISSED"):
            registry.change_specification(commodity="RYE", effective_date=day("03-10"), **change)
    with refused("BAD_DATE", "366 days"):
        registry.change_specification(commodity="RYE", quality="Class 2", effective_date=date(2072, 4, 1))
    registry.change_specification(commodity="RYE", quality="Class 2", effective_date=day("04-01"))
    registry.change_specification(commodity="RYE", excluded=True)
    assert [each.status for each in client.auctions.list_auctions()] == ["listed", "listed", "cancelled"]
    assert "RYE is out of the Specification (NAMEX 2.13.4): 2027-03-11, " in client.proposal().warnings[-1]
    registry.change_specification(commodity="RYE", excluded=False, effective_date=day("04-02"))
    quick_market.restart()

    _, rye = client.registry.list_commodities()
    assert [(each.effective_date, each.excluded, each.quality) for each in rye.specification] == [
        (day("03-09"), False, "Class 1"),
        (day("03-11"), True, "Class 1"),
        (day("04-01"), True, "Class 2"),
        (day("04-02"), False, "Class 2"),
    ]
    with refused("NOT_IN_SPECIFICATION"):
        client.propose(commodity="RYE", **held("04-01"))
    client.propose(commodity="RYE", **held("04-02"))
    quick_market.at("03-11 10:00")
    assert [(each.status, each.ended_from) for each in client.auctions.list_proposals()] == [
        ("cancelled", day("03-11")),
        ("accepted", None),
    ]


def test_an_exclusion_that_is_taken_back_in_time_ends_no_series(quick_market):
    registry, (client,) = quick_market.operator.registry, quick_market.bidders("C")
    client.propose(series="best_price")
    for excluded in (True, False):
        registry.change_specification(commodity="BR", excluded=excluded, effective_date=day("03-05"))
    quick_market.at("03-05 12:00")
    assert (client.proposal().status, client.session().status) == ("accepted", "open")
