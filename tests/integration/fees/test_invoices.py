import io
from dataclasses import replace
from decimal import Decimal

import pypdfium2
from python_calamine import CalamineWorkbook

from tests.grain import S0, T0, T1, Grain, trade
from tests.market import ALL_ADMISSIONS, BRENT, day, held, moscow, refused
from tests.outages import move_alone, stop_alone


def lines(invoice):
    return [(each.description, each.vat_rate, each.vat, each.total) for each in invoice.lines]


def pdf_text(file):
    return " ".join(
        " ".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(file.content)).split()
    )


def test_a_months_invoice_has_its_parties_and_the_vat_of_each_date_and_never_changes(late_march):
    market, fees = late_march, late_march.operator.fees
    a, b = market.trader("A", admissions=ALL_ADMISSIONS), market.trader("B")
    name = '=ООО «Ёлки & <b>Палки</b>» <img src="x"/>'
    a.fees.set_billing_details(name=name, tax_id="0000000002", bank="Gone")
    a.fees.set_billing_details(bank="")
    with refused("NOT_ALLOWED"):
        a.fees.set_billing_details(vat_exempt=True)
    fees.set_billing_details(exchange=True, postal_address="г. Примерск")
    for reason, asker, whose in (
        ("MISSING_FIELD", fees, {}),
        ("BAD_OPTION", fees, {"member": "A", "exchange": True}),
        ("NOT_ALLOWED", a.fees, {"exchange": True}),
    ):
        with refused(reason):
            asker.set_billing_details(postal_address="A slip", **whose)
    assert a.fees.get_billing_details(exchange=True).postal_address == "г. Примерск"
    market.operator.registry.set_vat_rate(vat_class="standard", effective_date=day("03-31"), rate=Decimal("0.25"))
    market.operator.registry.impose_sanction(member="A", kind="fine", reason="Shouting")
    fees.set_tariff(exchange_rate=Decimal("0.00122"), clearing_rate=Decimal(0), confirmed=True)
    for when in ("03-30 10:00", "03-30 11:00", "03-31 10:00", "03-31 20:00"):  # The last is April's trading day.
        market.at(when)
        a.buy(100, 1)
        b.sell(100, 1)
    with refused("TOO_EARLY"):
        fees.close_month(month="2027-03")
    market.at("04-01 00:00")

    assert [(each.number, each.member) for each in fees.list_invoices()] == [
        ("INV-2027-000001", "A"),
        ("INV-2027-000002", "B"),
    ]
    invoice = a.fees.get_invoice(invoice_id=1)
    assert lines(invoice) == [
        (f"Exchange fee: {BRENT}", Decimal("0.22"), 44, 244),
        (f"Exchange fee: {BRENT}", Decimal("0.25"), Decimal("24.40"), 122),
        ("Yearly subscription", Decimal("0.22"), Decimal("54.10"), 300),
        ("Fine", None, 0, 3000),
    ]
    assert (invoice.total, invoice.through_clearing, invoice.by_transfer, invoice.due_date) == (
        3666,
        366,
        3300,
        day("04-15"),
    )
    assert (invoice.seller.name, invoice.buyer.name, invoice.buyer.bank) == ("Cornex", name, None)
    assert sum(each.amount for each in a.fees.list_charges(invoice_id=1)) == 3666
    files = [a.fees.download_invoice(invoice_id=1, format=form) for form in (None, "xlsx")]
    assert all(part in pdf_text(files[0]) for part in (name, "г. Примерск", "INV-2027-000001", "3,666.00", "no VAT"))
    cells = CalamineWorkbook.from_filelike(io.BytesIO(files[1].content)).get_sheet_by_index(0).to_python()
    assert [f"Name: {name}", *[""] * 5] in cells
    assert ["Total", "", 3543.5, "", 122.5, 3666] in cells
    with refused("BAD_FORMAT", "pdf or xlsx"):
        a.fees.download_invoice(invoice_id=1, format="csv")
    with refused("BAD_FORMAT", "xlsx or csv"):
        a.marketmakers.download_maker_statement(agreement_id=1, format="pdf")

    bank = market.login("bank", "bank").fees
    for reference, reason, amount in (
        ("p 1", None, 1000),
        ("P1", None, 1000),
        ("P1", "REFERENCE_USED", 1),
        ("p2", "NOT_OUTSTANDING", 2301),
    ):
        payment = {"reference": reference, "invoice": invoice.number, "amount": Decimal(amount)}
        if reason:
            with refused(reason):
                bank.report_invoice_payment(**payment)
        else:
            assert bank.report_invoice_payment(**payment).amount == 1000
    for reference, amount in (("in error", 2300), ("taken back", -2300)):
        bank.report_invoice_payment(reference=reference, invoice="1", amount=Decimal(amount))
    with refused("NOT_OUTSTANDING", "1000.00 paid"):
        bank.report_invoice_payment(reference="too much", invoice="1", amount=Decimal(-1001))
    a.fees.set_billing_details(name="Renamed")
    market.restart()
    assert fees.close_month(month="2027-03").invoices == 2
    assert a.fees.get_invoice(number=invoice.number) == replace(invoice, outstanding=2300)
    assert [a.fees.download_invoice(invoice_id=1, format=form) for form in ("pdf", "xlsx")] == files
    (balance,) = a.fees.list_fee_balances()
    assert (balance.invoiced, balance.not_invoiced, balance.paid, balance.balance) == (3666, 122, 1244, 2544)
    assert (balance.to_collect, balance.to_transfer, balance.overdue) == (244, 2300, 0)
    assert [each.member for each in fees.list_invoices(unpaid=True)] == ["A"]


def test_an_annulled_agreement_gives_a_credit_note_if_it_was_invoiced(new_market):
    market = new_market(start=moscow("03-25 10:00"), settings={"venue": {"invoice_business_days": 1}})
    (client, a, b), fees = market.bidders(*"CAB"), market.operator.fees
    client.propose(**held("03-31"))
    market.at("03-31 12:00")
    a.bid(20_000, 2)
    b.bid(19_000, 2)
    market.at("03-31 13:00")

    def annul(member, agreement_id):
        number = member.auctions.apply_for_annulment(agreement_id=agreement_id, reason="A fault").annulment_id
        market.operator.auctions.decide_annulment(annulment_id=number, status="granted", reason="The logs")

    for agreement_id in (1, 2):
        client.auctions.report_delivery(agreement_id=agreement_id, status="delivered")
    annul(b, 2)
    market.at("04-01 10:00")
    assert [each.total for each in b.fees.list_invoices()] == [300]
    (invoice,) = a.fees.list_invoices(whole=True)
    fees.report_invoice_payment(reference="paid", invoice=invoice.number, amount=Decimal(1400))
    market.operator.registry.set_vat_rate(vat_class="standard", effective_date=day("04-02"), rate=Decimal("0.25"))
    market.at("04-02 10:00")
    annul(a, 1)
    unchanged, note = a.fees.list_invoices(whole=True)
    assert unchanged == replace(invoice, outstanding=-1100)
    assert (note.number, note.corrects, note.date) == ("CN-2027-000001", invoice.number, day("04-02"))
    assert lines(note) == [("Auction fee, as winner: annulled agreement 1", Decimal("0.22"), Decimal("-198.36"), -1100)]
    assert f"Credited to {invoice.number} -1,100.00" in pdf_text(a.fees.download_invoice(invoice_id=note.invoice_id))
    with refused("NOT_OUTSTANDING"):
        fees.report_invoice_payment(reference="more", invoice=invoice.number, amount=Decimal(1))
    fees.report_invoice_payment(reference="refund", invoice=invoice.number, amount=Decimal(-1100))
    market.at("04-03 00:00")
    assert [(each.member, each.balance, each.overdue) for each in fees.list_fee_balances()] == [
        ("A", 0, 0),
        ("B", 300, 300),
        ("C", 300, 300),
    ]
    market.assert_verifies()


def test_a_month_waits_for_each_of_four_services(new_market):
    market, awaited = new_market(start=moscow("03-31 20:00")), ("auctions", "clearing", "marketmakers", "matching")
    market.settle()
    for service in awaited:
        stop_alone(market.exchange, service)
    move_alone(market, "registry", "04-01 00:00")
    assert market.operator.fees.close_month(month="2027-03").waiting_for == awaited


def test_a_month_closes_once_and_only_when_all_its_inputs_have_caught_up(late_march):
    market, fees = late_march, late_march.operator.fees
    market.bidders("A")
    stop_alone(market.exchange, "marketmakers")
    market.operator.registry.advance_clock(to=moscow("04-01 09:00"), without=["marketmakers"])
    market.operator.registry.impose_sanction(member="A", kind="fine", reason="In April")
    assert (fees.close_month(month="2027-03").waiting_for, list(fees.list_invoices())) == (("marketmakers",), [])
    market.restart()
    market.settle()
    closing = fees.close_month(month="2027-03")
    assert (closing.closed_at, closing.waiting_for, closing.invoices) == (moscow("04-01 09:00"), (), 1)
    market.restart()
    assert [fees.close_month(month="2027-03"), *fees.list_month_closings()] == [closing, closing]
    assert [each.total for each in fees.list_invoices()] == [300]
    for reason, month in (("UNKNOWN_CLOSING", "2027-02"), ("BAD_MONTH", "March")):
        with refused(reason):
            fees.close_month(month=month)


def test_delivered_goods_get_vat_invoices_and_clearings_own_charges_are_invoiced_too(late_march):
    grain = Grain(late_march)
    mill, farm = grain.firm("MILL", 10**7), grain.firm("FARM", 10**6, 100)
    exempt = grain.firm("EXEMPT", 0, 10, vat_exempt=True)
    trade(mill, farm, 1, T0, 15_001, forwarding=True)
    trade(mill, exempt, 1, T0)
    for _ in range(2):
        trade(mill, farm, 2, T0)
    grain.extract("FARM", 40)  # 10 t of its 50 are not delivered.
    grain.house.levy_charge(reference="store", kind="delivery_operator_fee", sub_account="FARM", amount=Decimal(122))
    grain.at("03-30 17:00")
    (sale,), (purchase,) = (list(each.fees.list_invoices(whole=True)) for each in (farm, mill))
    assert list(exempt.fees.list_invoices()) == []
    assert [(each.quantity, each.price, each.vat) for each in sale.lines] == [
        (30, 15_000, 45_000),
        (10, 15_001, 15_001),
    ]
    assert (sale.number, sale.seller.member, sale.buyer.name, sale.account) == (
        "VAT-FARM-2027-000001",
        "FARM",
        "Cornex",
        "FARM",
    )
    assert (purchase.number, purchase.net, purchase.vat, purchase.outstanding) == (
        "VAT-2027-000001",
        750_010,
        75_001,
        0,
    )
    assert "Wheat, class 3, protein 12.5%, at NORTH 30.000 t 15,000.00 450,000.00 10%" in pdf_text(
        farm.fees.download_invoice(invoice_id=sale.invoice_id)
    )

    grain.at("04-01 00:00")
    (of_farm,), (of_mill,) = (list(each.fees.list_invoices(kind="services", whole=True)) for each in (farm, mill))
    assert [(each.code, each.vat, each.total) for each in (*of_farm.lines, *of_mill.lines)] == [
        ("delivery_operator_fee", 22, 122),
        ("penalty", 0, Decimal("205.48")),
        ("forwarding_fee", Decimal("1803.28"), 10_000),
    ]
    assert {(each.balance, each.to_collect) for each in grain.operator.fees.list_fee_balances()} == {(0, 0)}


def test_a_forwarding_fee_that_is_paid_late_brings_a_penalty_as_a_charge_of_its_own(quick_market):
    grain = Grain(quick_market, forwarding_penalty_rate=Decimal("0.01"))
    mill, farm = grain.firm("MILL", 165_000), grain.firm("FARM", 10**6, 10)
    trade(mill, farm, 1, T0, forwarding=True)
    grain.at("03-02 12:00")
    grain.pay(20_000, account="MILL")
    grain.at("03-02 18:00")
    charged = [(each.kind, each.amount) for each in mill.fees.list_charges() if each.from_clearing]
    assert charged == [("forwarding_fee", 10_000), ("forwarding_penalty", 100)]
    assert [(each.kind, each.amount) for each in mill.fees.list_fee_payments()] == [
        ("collection", 10_000),
        ("collection", 100),
    ]


def test_a_vat_invoice_has_its_contracts_own_rate_and_every_kopeck_of_the_pool(grain):
    mill, a, b = grain.firm("MILL", 10**7), grain.firm("A", 10**6, 10), grain.firm("B", 10**6, 20)
    trade(mill, a, 1, T0)
    trade(mill, b, 1, T0, 15_005)
    for rate in ("0.15", "0.12"):
        grain.operator.registry.set_vat_rate(vat_class="grain", effective_date=day("03-02"), rate=Decimal(rate))
        if rate == "0.15":
            trade(mill, b, 1, T1)
            grain.market.settle()
    grain.extract("A", "9.99")
    grain.extract("B", "0.01")
    grain.at("17:00")
    grain.execute()
    grain.credit("B", 10)
    grain.at("03-02 17:00")
    *_, last = b.fees.list_invoices(whole=True)
    assert [(each.vat_rate, each.vat) for each in last.lines] == [(Decimal("0.15"), 22_500)]


def test_each_account_has_its_own_vat_invoices_and_both_parts_of_a_swap_are_sales(grain):
    mill, farm = grain.firm("MILL", 10**7), grain.firm("FARM", 10**6, 10)
    grain.account("FARM", "SECOND", 0, 10)
    trade(farm, mill, 1, S0, "0.15", trade_account="FARM")
    farm.sell(15_000, 1, contract=T0, trade_account="SECOND")
    mill.buy(15_000, 1, contract=T0)
    grain.at("17:00")
    grain.execute()
    grain.at("03-04 17:00")
    assert [(each.account, each.date, each.vat) for each in grain.operator.fees.list_invoices(kind="sale")] == [
        ("FARM", day("03-01"), 15_000),
        ("SECOND", day("03-01"), 15_000),
        ("MILL", day("03-04"), Decimal("15018.49")),
    ]


def test_charges_that_add_up_beyond_64_bits_are_summed_exactly(market):
    a = market.trader("A")
    market.operator.clearing.levy_charge(reference="0", kind="technical_centre_fee", member="A", amount=Decimal("0.01"))
    for number in range(1, 101):
        market.operator.clearing.levy_charge(
            reference=str(number), kind="technical_centre_fee", member="A", amount=Decimal(10**15), confirmed=True
        )
    assert [each.not_invoiced for each in a.fees.list_fee_balances()] == [Decimal("100000000000000000.01")]


def test_a_name_is_printed_whole_or_refused_when_it_is_given(late_march):
    market, fees = late_march, late_march.operator.fees
    (a,) = market.bidders("A")
    with refused("UNPRINTABLE_TEXT", "U+4E2D"):
        market.operator.registry.create_member(code="B", name="中粮")
    with refused("UNPRINTABLE_TEXT", "The bank holds"):
        a.fees.set_billing_details(name="Kept out", bank="بنك")
    texts = {"name": "«Արարատ» ՍՊԸ", "postal_address": "Gəncə, Việt Hưng", "bank": "საქართველოს ბანკი"}
    fees.set_billing_details(member="A", **texts)
    market.at("04-01 00:00")
    printed = pdf_text(a.fees.download_invoice(invoice_id=1))
    assert [each for each in texts.values() if each not in printed] == []


def test_a_lines_vat_is_rounded_once_and_the_pool_pays_what_the_invoices_say(quick_market):
    grain = Grain(quick_market, lot=Decimal(1), tick=Decimal("0.01"), listing_price=Decimal(5000), vat_class="standard")
    mill, farm = grain.firm("MILL", 10**6), grain.firm("FARM", 10**6, 50)
    exact = grain.firm("EXACT", Decimal("61000.20"))  # Ten contracts of 5,000.02, each with 1,100.00 of VAT.
    for buyer, price, trades in ((mill, "5000.25", 40), (exact, "5000.02", 10)):
        farm.sell(price, trades, contract=T0)
        for _ in range(trades):
            buyer.buy(price, 1, contract=T0)
    grain.at("17:30")
    (sale,), (purchase,), (small,) = (list(each.fees.list_invoices(whole=True)) for each in (farm, mill, exact))
    assert [(each.net, each.vat) for each in sale.lines] == [
        (Decimal("50000.20"), Decimal("11000.04")),
        (200_010, Decimal("44002.20")),
    ]
    assert (purchase.vat, small.vat) == (Decimal("44002.20"), Decimal("11000.04"))
    assert [each.own().cash for each in (farm, mill, exact)] == [10**6 + sale.total, 10**6 - purchase.total, 0]
    assert (grain.balance("house:vat"), exact.defaults()) == (0, [])


def test_with_two_shards_a_lines_vat_is_rounded_once_and_the_difference_is_paid_once(new_market):
    """Both shards of clearing go through the day and its pool, though only the first has goods."""
    market = new_market(settings={"shards": {"matching": 2, "clearing": 2, "members": {"FUND": 1}}})
    grain = Grain(market, lot=Decimal(1), tick=Decimal("0.01"), listing_price=Decimal(5000), vat_class="standard")
    farm, mill, near = grain.firm("FARM", 10**6, 60), grain.firm("MILL", 10**6), grain.firm("NEAR", 10**6)
    exact = grain.firm("EXACT", Decimal("61000.20"))
    fund = market.trader("FUND")
    assert [each.code for each in grain.operator.registry.list_members() if each.clearing_shard] == ["FUND"]
    # By itself, a contract at 5,000.25 has 1,100.06 of VAT, and one at 5,000.02 has 1,100.00.
    for buyer, price, trades in ((mill, "5000.25", 7), (near, "5000.25", 5), (exact, "5000.02", 10)):
        farm.sell(price, trades, contract=T0)
        for _ in range(trades):
            buyer.buy(price, 1, contract=T0)
    grain.at("17:30")
    (sale,), *purchases = (list(each.fees.list_invoices(whole=True)) for each in (farm, mill, near, exact))
    assert [(each.net, each.vat) for each in sale.lines] == [
        (Decimal("50000.20"), Decimal("11000.04")),
        (60_003, Decimal("13200.66")),
    ]
    assert [each.vat for (each,) in purchases] == [Decimal("7700.39"), Decimal("5500.28"), Decimal("11000.04")]
    assert [each.own().cash for each in (farm, mill, near, exact)] == [
        10**6 + sale.total,
        10**6 - purchases[0][0].total,
        10**6 - purchases[1][0].total,
        0,
    ]
    # The two buyers' lines round up a kopeck more than the seller's one, and the house owes that to the budget.
    assert (grain.balance("house:vat"), grain.balance("house:settlement")) == (Decimal("0.01"), 0)
    roundings = [each for each in grain.house.list_ledger_entries() if each.kind == "vat" and each.account]
    assert sorted((each.debit, each.credit, each.amount) for each in roundings) == [
        ("collateral:FARM", "house:settlement", Decimal("0.02")),
        ("house:settlement", "collateral:MILL", Decimal("0.03")),
        ("house:settlement", "collateral:NEAR", Decimal("0.02")),
    ]
    assert (exact.defaults(), list(fund.fees.list_invoices())) == ([], [])
    market.assert_verifies()


def test_credit_notes_for_a_whole_line_take_back_exactly_its_vat(new_market):
    market = new_market(start=moscow("03-25 10:00"))
    client, a, b = market.bidders(*"CAB")
    market.operator.fees.set_tariff(auction_client_rate=Decimal("0.00000054"))
    client.propose(**held("03-31"))
    market.at("03-31 12:00")
    for bidder in (a, b):
        bidder.bid(20_000, 2)
    market.at("03-31 13:00")
    for agreement_id in (1, 2):
        client.auctions.report_delivery(agreement_id=agreement_id, status="delivered")
    market.at("04-01 10:00")
    for agreement_id in (1, 2):
        number = client.auctions.apply_for_annulment(agreement_id=agreement_id, reason="A fault").annulment_id
        market.operator.auctions.decide_annulment(annulment_id=number, status="granted", reason="The logs")
    papers = client.fees.list_invoices(whole=True)
    assert [(line.total, line.vat) for each in papers for line in each.lines if line.code == "auction_client_fee"] == [
        (Decimal("1.18"), Decimal("0.21")),
        (Decimal("-0.59"), Decimal("-0.10")),
        (Decimal("-0.59"), Decimal("-0.11")),
    ]
    market.assert_verifies()


def test_the_services_of_an_exempt_party_bear_no_vat(new_market):
    market = new_market(start=moscow("03-31 20:00"))
    (a,) = market.bidders("A")
    market.operator.fees.set_billing_details(exchange=True, vat_exempt=True)
    market.at("04-01 00:00")
    assert lines(a.fees.get_invoice(invoice_id=1)) == [("Yearly subscription", None, 0, 300)]
