"""The papers that an auction of carbon or quota units needs from each client (NAMEX 3.1.1, 3.1.2)."""

from datetime import date, timedelta
from fractions import Fraction

from cornex_core.exact import decimal_text
from cornex_core.refusal_text import against_rules


def check_is_fresh(client: str, issued_on: date, today: date, most_days: int, clause: str) -> None:
    earliest = today - timedelta(days=most_days)
    if not earliest <= issued_on <= today:
        message = f"The document of {client} is dated {issued_on}; it must be issued from {earliest} to {today}."
        raise against_rules("DOCUMENT_OUT_OF_DATE", message, clause)


def check_covers(
    client: str, confirmed: Fraction, sold: Fraction, offered: Fraction, told_to: str, when: str = ""
) -> None:
    if offered > confirmed - sold:
        # A joint proposer is not told how much another client has sold.
        used = f", of which {decimal_text(sold) if told_to == client else 'some'} are sold" if sold else ""
        message = (
            f"{client} puts up {decimal_text(offered)} units{when}, "
            f"but its register extract confirms {decimal_text(confirmed)}{used}."
        )
        raise against_rules("NOT_ENOUGH_UNITS", message, "NAMEX 3.1.1")
