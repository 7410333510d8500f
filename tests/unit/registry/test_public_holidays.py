from datetime import date

from cornex_registry.domain.public_holidays import days_off_in_lieu, unusual_days


def days_off(country, year):
    return {each.day for each in unusual_days(country, range(year, year + 1)) if not each.is_worked}


def test_a_russian_holiday_on_a_weekend_gives_the_next_working_day_off_unless_it_is_in_january():
    assert date(2028, 11, 6) in days_off("RU", 2028)
    assert {date(2029, 11, 5), date(2030, 2, 25)} <= days_off("RU", 2029) | days_off("RU", 2030)
    assert date(2028, 1, 10) not in days_off("RU", 2028)


def test_a_year_whose_decree_is_known_and_another_country_get_no_day_in_lieu():
    assert date(2025, 2, 24) not in days_off("RU", 2025)  # The decree moved it to 8 May.
    assert list(days_off_in_lieu("BY", range(2028, 2031))) == []
