import pytest

from cornex_marketmakers.agreements.records import agreement_from, agreement_message
from cornex_marketmakers.domain.agreements import Agreements, GroupedAccount
from tests.refusals import rule_refuses
from tests.unit.marketmakers.examples import agreement, day

OWNERS = {"MM": "MM", "OLD": None, "C2": "FUND", "C1": "FUND"}


def grouped(*places):
    return tuple(GroupedAccount(*each.split()) for each in places)


def accepted(made=(), owners=OWNERS, **terms):
    return Agreements({each.agreement_id: each for each in made}).accepted(
        agreement(**{"agreement_id": 0, "accounts": ()} | terms), owners
    )


@pytest.mark.parametrize(
    ("terms", "groups"),
    [
        ({}, {"main": ["MM", "OLD"]}),
        ({"client": "FUND"}, {"main": ["C1", "C2"]}),
        ({"accounts": ("C2", "MM", "C2")}, {"main": ["C2", "MM"]}),
        ({"client": "FUND", "grouped_accounts": grouped("a C2", "b OLD", "a C1")}, {"a": ["C2", "C1"], "b": ["OLD"]}),
    ],
)
def test_an_agreement_takes_the_accounts_that_it_names_or_else_all_of_their_owner(terms, groups):
    made = accepted(**terms)
    assert made.groups == groups
    assert sorted(made.accounts) == sorted(account for each in groups.values() for account in each)
    assert [made.paid_account(group) for group in groups] == [each[0] for each in groups.values()]
    assert agreement_from(agreement_message(made)) == made


@pytest.mark.parametrize(
    ("terms", "reason", "words"),
    [
        ({"last_day": day("02-28")}, "BAD_DATES", "2027-02-28, is before the first, 2027-03-01"),
        ({"client": "MM"}, "BAD_OPTION", "The client is the member"),
        ({"client": "a b"}, "BAD_CODE", "client's code"),
        ({"accounts": ("MM",), "grouped_accounts": grouped("a C1")}, "BAD_OPTION", "not both"),
        ({"grouped_accounts": grouped("a MM", "b MM")}, "BAD_OPTION", "each account in one group"),
        ({"grouped_accounts": grouped("* MM")}, "BAD_CODE", "group's name"),
        ({"grouped_accounts": grouped(*(f"{n} A{n}" for n in range(6)))}, "OUT_OF_BOUNDS", "number of groups is 6"),
        ({"owners": {}, "client": "FUND"}, "NO_ACCOUNT", "^MM has no settlement account; open one first.$"),
        ({"client": "OTHER"}, "NO_ACCOUNT", "no settlement account for OTHER;"),
        ({"accounts": ("Z", "A")}, "UNKNOWN_ACCOUNT", "MM has no account 'A'"),
        ({"client": "FUND", "accounts": ("C1", "MM")}, "WRONG_ACCOUNT", "MM belongs to MM, not to FUND"),
    ],
)
def test_an_agreement_on_the_wrong_accounts_or_days_is_refused_with_its_cause(terms, reason, words):
    with rule_refuses(words, reason=reason):
        accepted(**terms)


APRIL = agreement(first_day=day("04-01"), last_day=day("04-02"))


@pytest.mark.parametrize(
    "terms",
    [{"first_day": day("04-30")}, {"first_day": day("03-01")}, {"first_day": day("03-01"), "last_day": day("04-01")}],
)
def test_an_account_is_under_a_programme_only_once_in_a_calendar_month(terms):
    with rule_refuses(reason="ACCOUNT_IN_USE", account="MM", programme="SMALL", agreement_id=1):
        accepted([APRIL], **terms)


@pytest.mark.parametrize(
    "terms", [{"first_day": day("05-01")}, {"last_day": day("03-31")}, {"programme": "OTHER"}, {"accounts": ("C1",)}]
)
def test_another_month_programme_or_account_is_free(terms):
    assert accepted([APRIL], **terms)


def test_an_agreement_that_is_called_off_before_it_begins_frees_its_month():
    called_off = Agreements({1: APRIL}).ended(APRIL, day("03-31"), last_opened=day("03-30"))
    assert not any(called_off.has_days_in(month) for month in ("2027-03", "2027-04"))
    assert accepted([called_off], first_day=day("04-01"))


@pytest.mark.parametrize(
    ("last", "opened", "reason", "words"),
    [
        (None, "04-01", "MISSING_FIELD", "2027-04-01 ends the agreement as soon as can be"),
        ("04-01", "04-02", "DAY_HAS_BEGUN", "Trading for 2027-04-02 has begun"),
        ("04-30", "04-05", "BAD_DATES", "Agreement 1 ended on 2027-04-02"),
        ("05-01", "04-02", "ACCOUNT_IN_USE", "by agreement 2"),
    ],
)
def test_a_last_day_can_move_until_it_is_over_and_not_into_anothers_month(last, opened, reason, words):
    both = Agreements({1: APRIL}).including(agreement(agreement_id=2, first_day=day("05-04")))
    assert both.ended(APRIL, day("04-30"), day("04-02")).last_day == day("04-30")
    with rule_refuses(words, reason=reason):
        both.ended(APRIL, last and day(last), day(opened))
