"""Values for the tests of fees. The standard VAT is 22%, and 25% from 31 March."""

from datetime import UTC, date, datetime
from decimal import Decimal
from fractions import Fraction

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.timetable import Schedule, Timetable
from cornex_core.venue import Venue
from cornex_fees.domain.charges.charge import ChargeKind, ChargeTotal
from cornex_fees.domain.invoices.invoice import Subject
from cornex_fees.domain.invoices.services import CHARGES_BY_INVOICE, added_up, month_invoice
from cornex_fees.domain.parties import Party
from cornex_fees.domain.tariffs.change import TariffChange
from cornex_fees.domain.tariffs.history import ALWAYS, Edition, TariffHistory
from cornex_fees.domain.tariffs.tariff import RatedFee, RateRule, first_tariff

COMMODITIES = {"BR", "NG", "WHEAT"}
FIRST = first_tariff(Venue())


def day(text):
    return date.fromisoformat(f"2027-{text}")


def moscow(text):
    return datetime.fromisoformat(f"2027-{text}+03:00").astimezone(UTC)


def schedule(set_days=()):
    return Schedule(Timetable(), BusinessCalendar(dict(set_days)), Venue().time_zone)


def rates(**by_fee):
    return {RatedFee[fee.upper()]: Decimal(rate) for fee, rate in by_fee.items()}


def rule(exchange, **trades):
    return RateRule(rates(exchange=exchange), **trades)


def tariff(**change):
    return TariffChange(**change).applied_to(FIRST, COMMODITIES)


def first_history():
    return TariffHistory([Edition(ALWAYS, FIRST)])


def changed(history, change, at="03-01 10:00", now="03-01 10:00", confirmed=True):
    return history.ending_with(history.editions_from(change, moscow(at), moscow(now), COMMODITIES, confirmed))


def party_of(member):
    return Party(member, member or "Cornex")


def standard_vat_on(when):
    return Fraction("0.25" if when >= day("03-31") else "0.22")


def total(kind, amount, when="03-30", *, member="A", item="", cleared=False, count=1):
    return ChargeTotal(member, kind, item, day(when), cleared, amount, count)


def march_drafts(*totals, parties=party_of):
    return [
        month_invoice(
            Subject.of_month(kind, member, "2027-03"), added_up(own, standard_vat_on), parties, standard_vat_on
        )
        for kind, covered in CHARGES_BY_INVOICE.items()
        for member in sorted({each.member for each in totals})
        if (own := [each for each in totals if each.member == member and each.kind in covered])
    ]


def issue(draft, serial=1):
    """As March closes, on a Thursday."""
    return draft.issued(serial, serial, moscow("04-01 00:00"), schedule(), 10)


def march_invoice(*totals):
    (draft,) = march_drafts(*totals or [total(ChargeKind.SUBSCRIPTION, 300_00)])
    return issue(draft)
