from datetime import timedelta
from decimal import Decimal
from types import SimpleNamespace
from zoneinfo import ZoneInfo

from hypothesis import given
from hypothesis import strategies as st

from cornex_workstation.display import Display
from cornex_workstation.forms import FORMS
from cornex_workstation.language import Language
from cornex_workstation.pages.maker import timeline
from tests.market import day, moscow

DISPLAYS = [Display(Language(code), ZoneInfo("Europe/Moscow"), day("03-01")) for code in ("en", "ru")]
INPUTS = {each.path: each for each in FORMS["submit-proposal"].inputs}


def test_figures_are_grouped_by_spaces_and_never_rounded():
    shown = [[each.figure(Decimal(text)) for text in ("-1234567.0050", "-0.00", "1E+3")] for each in DISPLAYS]
    assert shown == [["−1\xa0234\xa0567.0050", "0.00", "1\xa0000"], ["−1\xa0234\xa0567,0050", "0,00", "1\xa0000"]]


@given(st.integers(-(10**27), 10**27), st.integers(0, 10), st.sampled_from(DISPLAYS))
def test_a_figure_that_is_shown_can_be_typed_back(digits, places, display):
    value = Decimal(f"{digits % 10 ** (18 + places) * (-1 if digits < 0 else 1)}E-{places}")
    for text in (display.figure(value), display.typed(value), display.aligned(value)):
        assert INPUTS["terms.opening_price"].read([text], display) == value


def test_lists_and_times_are_read_in_the_exchanges_zone():
    def read(path, text):
        return INPUTS[path].read([text], DISPLAYS[1])

    assert read("terms.starts_at", "2027-03-05T12:00") == moscow("03-05 12:00")
    assert read("more_dates", "16.03.2027; 2027-03-17;") == [day("03-16"), day("03-17")]
    assert read("terms.shares", "A = 6; B=4") == [{"client": "A", "lots": 6}, {"client": "B", "lots": 4}]


def test_a_timeline_joins_like_minutes_and_stops_at_the_present():
    whole = 60_000_000
    minutes = (whole, whole, 1, 0, 0, whole // 2)
    quote = SimpleNamespace(starts_at=moscow("07:00"), ends_at=moscow("07:08"), microseconds_by_minute=minutes)

    def stretches(now):
        return [(each.first, each.minutes, each.state) for each in timeline(quote, now)]

    assert stretches(moscow("06:00")) == []
    assert stretches(moscow("07:05") + timedelta(seconds=30)) == [
        (0, 2, "in"),
        (2, 1, "part"),
        (3, 2, "out"),
        (5, 1, "in"),
    ]
    assert stretches(moscow("12:00"))[3:] == [(5, 1, "part"), (6, 2, "out")]
