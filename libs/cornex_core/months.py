"""Calendar months, written as "2027-03", so that their order is that of the text."""

import re
from calendar import monthrange
from datetime import date, timedelta

from cornex_core.refusal import invalid


def parse_month(text: str) -> str:
    if not re.fullmatch("20[0-9]{2}-(0[1-9]|1[0-2])", text):
        raise invalid("BAD_MONTH", given=text)
    return text


def month_of(day: date) -> str:
    return f"{day:%Y-%m}"


def first_day(month: str) -> date:
    return date.fromisoformat(f"{month}-01")


def last_day(month: str) -> date:
    first = first_day(month)
    return first.replace(day=monthrange(first.year, first.month)[1])


def next_month(month: str) -> str:
    return month_of(last_day(month) + timedelta(days=1))
