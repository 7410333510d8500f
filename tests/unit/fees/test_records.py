"""What is stored must read back as it was, and what the release stored must read too."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import pytest

from cornex.api.clearing.v1.events_pb2 import LedgerEntryPosted
from cornex.api.fees.v1 import fees_pb2, invoices_pb2, tariffs_pb2
from cornex_core.explanation import Explanation
from cornex_fees.charges.from_clearing import forwarding_charge_kind
from cornex_fees.charges.records import charge_from, charge_record, with_note_told
from cornex_fees.domain.charges.charge import Charge, ChargeKind, Workings
from cornex_fees.domain.invoices.invoice import InvoiceKind
from cornex_fees.domain.tariffs.change import TariffChange
from cornex_fees.domain.tariffs.history import ALWAYS, Edition
from cornex_fees.domain.tariffs.tariff import FlatFee, GroupedCommodity, TariffMarket, TariffSide
from cornex_fees.invoices.records import invoice_from, invoice_message
from cornex_fees.tariffs.records import edition_from, edition_row, parse_change, tariff_message
from tests.refusals import rule_refuses
from tests.unit.fees.examples import FIRST, day, march_invoice, moscow, rates, rule, tariff, total


@pytest.mark.parametrize(
    ("own", "wire"),
    [
        (ChargeKind, fees_pb2.ChargeKind),
        (InvoiceKind, invoices_pb2.InvoiceKind),
        (TariffMarket, tariffs_pb2.TariffMarket),
        (TariffSide, tariffs_pb2.TariffSide),
    ],
)
def test_the_rules_number_their_kinds_as_the_api_does(own, wire):
    prefix = wire.Name(0).removesuffix("UNSPECIFIED")
    assert {prefix + each.name: each.value for each in own if each} == dict(wire.items()[1:])


@pytest.mark.parametrize(
    "change",
    [
        TariffChange(rates(exchange="0.0001"), {FlatFee.TECHNICAL_CENTRE: 700_01}),
        TariffChange(rules=(rule("0.010", market=TariffMarket.SWAPS, group="BR", side=TariffSide.ACTIVE),)),
        TariffChange(rules=(), groups=()),
        TariffChange(rules=(), groups=(GroupedCommodity("oil", "BR"),)),
    ],
)
def test_an_announced_tariff_is_stored_with_its_change(change):
    edition = Edition(moscow("04-01 00:00"), tariff(**vars(change)), change)
    assert vars(edition_from(SimpleNamespace(**edition_row(edition)), FIRST)) == vars(edition)


def test_a_second_announcement_that_does_not_clear_the_rules_leaves_them_cleared():
    first, second = (parse_change(fees_pb2.SetTariffRequest(clear_rules=each)) for each in (True, False))
    assert first.followed_by(second) == TariffChange(rules=(), groups=())


def test_a_tariff_older_than_the_flat_fees_takes_them_from_the_settings_and_keeps_its_rates_as_written():
    old = fees_pb2.Tariff(exchange_rate="0.010", clearing_rate="0", auction_winner_rate="0", auction_client_rate="0")
    edition = edition_from(SimpleNamespace(effective_at=ALWAYS, record=old.SerializeToString(), change=None), FIRST)
    assert (edition.tariff.flat_fees, tariff_message(edition).exchange_rate) == (FIRST.flat_fees, "0.010")


@pytest.mark.parametrize(
    ("request_fields", "reason"),
    [
        ({"exchange_rate": ""}, "BAD_DECIMAL"),
        ({"rules": [{"clearing_rate": "1e-3"}]}, "BAD_DECIMAL"),
        ({"rules": [{"market": 9, "clearing_rate": "0"}]}, "BAD_RULE"),
        ({"technical_centre_fee": "0.001"}, "BAD_AMOUNT"),
        ({"fixed_fee": "-1"}, "OUT_OF_BOUNDS"),
    ],
)
def test_a_request_that_is_no_change_of_a_tariff_is_refused(request_fields, reason):
    with rule_refuses(reason=reason):
        parse_change(fees_pb2.SetTariffRequest(**request_fields))


def test_a_charge_reads_back_with_a_base_finer_than_a_kopeck():
    workings = Workings(Fraction("179910.5"), Decimal("0.0010"))
    charge = Charge(ChargeKind.AUCTION_WINNER_FEE, "A", day("03-01"), 180, workings, agreement_id=7)
    record = charge_record(1, charge)
    assert (record.base, record.rate, record.amount, charge_from(record)) == ("1799.105", "0.0010", "1.80", charge)


def test_a_note_is_stored_as_an_explanation_and_a_released_one_keeps_its_text():
    note = Explanation("charge.compensation", agreement_id=1, group="a", formula=2)
    charge = Charge(ChargeKind.MAKER_COMPENSATION, "MM", day("03-31"), -1, Workings(-1), note=note)
    record = charge_record(1, charge)
    assert (record.note, charge_from(record)) == ("", charge)
    assert with_note_told(record).note == "agreement 1, group a, formula 2"
    assert with_note_told(charge_record(1, replace(charge, note="As it was"))).note == "As it was"


@pytest.mark.parametrize(
    ("flag", "reference", "kind"),
    [
        (True, "in other words", ChargeKind.FORWARDING_PENALTY),
        (False, "no penalty", ChargeKind.FORWARDING_FEE),
        (None, "forwarding 1: penalty", ChargeKind.FORWARDING_PENALTY),
        (None, "forwarding 1: fee", ChargeKind.FORWARDING_FEE),
    ],
)
def test_a_forwarding_penalty_is_known_by_its_flag_and_in_a_released_event_by_its_reference(flag, reference, kind):
    assert forwarding_charge_kind(LedgerEntryPosted(entry={"reference": reference}, forwarding_penalty=flag)) is kind


def test_an_invoice_that_is_read_and_written_again_is_the_same_document():
    invoice = march_invoice(total(ChargeKind.EXCHANGE_FEE, 122, item="BR", cleared=True), total(ChargeKind.FINE, 1))
    message = invoice_message(invoice)
    assert (invoice_message(invoice_from(message)), invoice_from(message).summary) == (message, invoice.summary)
