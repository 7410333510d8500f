"""The index of open proposals, against plain walks of all of them."""

import random
from collections import Counter
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import count

import pytest

from cornex_auctions.domain.proposals.listing import Revision, is_due, revised, waiting
from cornex_auctions.domain.proposals.open_proposals import ALL, Group
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import RegisterDocument
from cornex_auctions.domain.proposals.units import check_units_at_one_time
from cornex_core.auction_terms import SeriesResult
from cornex_core.explanation import Explanation
from cornex_core.refusal import Refusal
from tests.unit.auctions.proposals import CALENDAR, SERIES, among, at, calendar, day, proposal, terms

FIRST = day("03-05")
YEAR = timedelta(days=366)


def some_proposal(choose, number):
    """A sale of units under one of two extracts, on some dates or in a series, which may have been ended."""
    dates = sorted({f"{FIRST + timedelta(days=choose.randrange(12)):%m-%d}" for _ in range(choose.randint(1, 4))})
    is_series, client, hour = choose.random() < 0.3, choose.choice("CD"), choose.choice([11, 12])
    times = {"start": f"{hour}:00", "end": f"{hour}:20", "lots": choose.randint(1, 10)}
    made = proposal(
        *dates[: 1 if is_series else None], client=client, proposal_id=number, **times | (SERIES if is_series else {})
    )
    ended_from = FIRST + timedelta(days=choose.randrange(12)) if choose.random() < 0.3 else None
    document = RegisterDocument(client, choose.choice("RS"), day("03-01"), Decimal(400))
    return replace(made, ended_from=ended_from, documents=(document,))


def seeded(seed):
    """Proposals come, change and go. Yields the index, the same as a plain list, and a newcomer."""
    choose, held, plain = random.Random(seed), among(), {}
    for _ in range(60):
        number = choose.randint(1, 12)
        if choose.random() < 0.2:
            held.remove(number)
            plain.pop(number, None)
        else:
            plain[number] = some_proposal(choose, number)
            held.put(plain[number])
        yield held, [plain[each] for each in sorted(plain)], some_proposal(choose, choose.randint(1, 14))


def refusal_of(check, *arguments):
    try:
        check(*arguments)
    except Refusal as refusal:
        return refusal.explanation
    return None


@pytest.mark.parametrize("seed", range(3))
def test_places_are_refused_exactly_where_a_count_of_all_proposals_finds_a_full_day(seed):
    on, outcomes = calendar("03-10", auctions_per_day=4, auctions_per_client=3), set()
    for held, plain, new in seeded(seed):
        plan, others = Plan(new, on), [each for each in plain if each.proposal_id != new.proposal_id]
        if any(each.proposal_id == new.proposal_id and each.client != new.client for each in plain):
            continue
        expected = None
        for key, most, counted in (("client", 3, [e for e in others if e.client == new.client]), ("day", 4, others)):
            taken = Counter(one for each in counted for one in Plan(each, on).planned_dates(FIRST, FIRST + YEAR / 9))
            if full := [one for one in plan.planned_dates(FIRST, FIRST + YEAR / 9) if taken[one] >= most]:
                expected = Explanation(f"NO_CAPACITY.{key}", date=full[0], most=most)
        assert refusal_of(held.places(new.client, on, amending=new.proposal_id).take, plan, FIRST) == expected
        assert held.following(ALL, 0, 99) == plain
        assert (
            held.following(Group("client", "D"), 3, 2)
            == [e for e in plain if e.client == "D" and e.proposal_id > 3][:2]
        )
        outcomes.add(expected and expected.key)
    assert len(outcomes) > 1


@pytest.mark.parametrize("seed", range(3))
def test_an_extract_is_shared_with_exactly_the_auctions_that_overlap(seed):
    for held, plain, new in seeded(seed):
        plan, expected = Plan(new, CALENDAR), None
        for one in reversed(plan.held_dates(FIRST, FIRST + timedelta(days=31))):
            beside = [
                each
                for each in plain
                if each.proposal_id != new.proposal_id
                and each.documents == new.documents
                and each.terms.starts_at.hour == new.terms.starts_at.hour
                and Plan(each, CALENDAR).is_held_on(one)
            ]
            if (offered := sum(each.terms.lots for each in [new, *beside]) * Fraction("27.5")) > 400:
                numbers = tuple(each.proposal_id for each in beside)
                expected = offered, Explanation("register_units.together", date=one, proposal_ids=numbers)
        found = refusal_of(check_units_at_one_time, plan, held, FIRST)
        assert (found and (found.values["offered"], found.values["together"])) == expected


def test_a_day_changes_nothing_in_a_proposal_that_is_not_due():
    choose, on = random.Random(1), calendar("03-10", confirmed=False)
    for _ in range(100):
        standing = waiting(Plan(replace(some_proposal(choose, 1), ended_from=None), on), day("03-01")).proposal
        for now in (at(f"03-{number:02} 10:00") for number in range(1, 13)):
            if not is_due(standing, on, on.listed_through(now)):
                revision = Revision(Explanation("list_change.listed"), now, now)
                assert revised(Plan(standing, on), [], revision, count(1).__next__) == (standing, True, [])


@pytest.mark.parametrize(("lots", "highest"), [(1, 10**12), (1000, 10**11)])
def test_a_series_never_opens_above_the_highest_price_or_value_of_an_auction(lots, highest):
    eased = SeriesResult(day("03-05"), Fraction(10**15), Fraction(10**15))
    series = terms("03-09", lots=lots, lot_size=Decimal(1), **SERIES)
    assert series.priced_by_series(eased, day("03-09"), day("03-05")).opening_price == highest
