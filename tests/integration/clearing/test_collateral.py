"""The bank, the delivery operator, returns, charges and forwarding."""

from decimal import Decimal

from cornex import models
from tests.grain import FUND, S0, S3, T0, T1, T2, T3, WHEAT, Grain, trade
from tests.market import day, moscow, refused


def returns(firm):
    return [(each.status, each.returned) for each in firm.clearing.list_returns()]


def test_a_bank_reference_is_never_credited_twice(postgres_grain):
    grain = postgres_grain
    firm, bank = grain.firm("A"), grain.market.login("bank", "bank").clearing
    first = bank.report_payment(reference="Pay 17/А", account="A", amount=Decimal(500))
    grain.market.restart()
    assert grain.house.report_payment(reference=" pay17/а", account="A", amount="500.00", currency="RUB") == first
    with refused("REFERENCE_USED", "another amount"):
        bank.report_payment(reference="Pay 17/А", account="A", amount=Decimal(501))
    grain.operator.registry.set_currency(code="EUR", rate=Decimal(90), haircut=Decimal("0.1"), accepted=False)
    for reason, arguments in (
        ("UNKNOWN_ACCOUNT", {"account": "NOBODY"}),
        ("UNKNOWN_CURRENCY", {"account": "A", "currency": "CNY"}),
        ("CURRENCY_NOT_ACCEPTED", {"account": "A", "currency": "EUR"}),
        ("BAD_PURPOSE", {"account": "A", "member": "A", "purpose": "default_fund"}),
    ):
        with refused(reason):
            bank.report_payment(reference="Pay 18", amount=Decimal(1), **arguments)
    assert firm.own().cash == 500

    for amount in (100, 200):
        firm.clearing.withdraw(account="A", amount=Decimal(amount))
    paid, bounced = bank.list_payments(status="ordered")
    with refused("REFERENCE_USED"):
        bank.confirm_payment(payment_id=paid.payment_id, reference="Pay 17/А")
    bank.confirm_payment(payment_id=paid.payment_id, reference="Pay 18")
    for _ in range(2):
        bank.confirm_payment(payment_id=bounced.payment_id, reference="Pay 19", rejected=True)
    with refused("ALREADY_REPORTED"):
        bank.confirm_payment(payment_id=bounced.payment_id, reference="Pay 20", rejected=True)
    assert (firm.own().cash, list(bank.list_payments(status="ordered"))) == (400, [])


def test_a_return_that_cannot_go_now_is_tried_again_at_the_days_returns(grain):
    firm = grain.firm("A", 100_000)
    grain.dollars("A", 1000)
    firm.buy(15_000, 3)
    # The limit is 100,000 + 72,000 - 135,000 = 37,000, which frees USD 513.88 at 72.
    assert firm.clearing.request_return(all_available=True, currency="USD", keep=Decimal(500)).returned == Decimal(
        "13.88"
    )
    for amount in (60_000, 70_000):
        assert "at most 36000.64" in firm.clearing.request_return(amount=Decimal(amount)).reason
    firm.clearing.request_return(all_available=True, keep=Decimal(40_000))
    grain.market.restart()
    grain.at("17:04")
    assert returns(firm)[1:] == [("waiting", 0), ("waiting", 0), ("annulled", 0)]
    grain.at("17:05")
    assert (returns(firm)[1:3], firm.own().cash) == ([("executed", 60_000), ("annulled", 0)], 40_000)
    with refused("DEADLINE_MISSED", "17:05"):
        firm.clearing.request_return(amount=Decimal(1))


def test_standing_instructions_return_the_net_claim_or_all_that_is_available(postgres_grain):
    grain = postgres_grain
    mill, farm, dealer = grain.firm("MILL", 5_000_000), grain.firm("FARM", 1000, 100), grain.firm("DEALER", 0, 100)
    for seller in (farm, dealer):
        seller.clearing.set_standing_instruction(kind="net_claim")
        trade(mill, seller, 10, T0)
    mill.clearing.set_standing_instruction(kind="all_available", keep=Decimal(200_000))
    trade(dealer, mill, 2, T3)
    grain.market.restart()
    grain.at("17:00")
    assert (returns(farm), returns(dealer), returns(mill)) == ([("executed", 1_650_000)], [("waiting", 0)], [])
    grain.at("17:05")
    # The dealer's two lots keep 90,000.
    assert (returns(dealer), dealer.own().single_limit) == ([("executed", 1_560_000)], 0)
    assert (mill.own().cash, farm.own().cash) == (200_000, 1000)
    mill.clearing.set_standing_instruction(kind="none")
    assert mill.own().standing_instructions == ()


def test_only_a_contribution_beyond_the_requirement_is_returned(grain):
    firm = grain.firm("A")
    grain.pay(300, purpose="default_fund", member="A")
    with refused("CONTRIBUTION_NEEDED", "300.00"):
        firm.clearing.return_contribution(purpose="default_fund", amount=Decimal(301))
    firm.clearing.return_contribution(purpose="default_fund", amount=Decimal(300))
    assert firm.standing().fund == FUND
    grain.pay(500, purpose="stress_collateral", member="A")
    grain.house.update_clearing_member(member="A", stress_required=Decimal(400), reason="A stress test")
    with refused("CONTRIBUTION_NEEDED", "100.00"):
        firm.clearing.return_contribution(purpose="stress_collateral", amount=Decimal(101))
    firm.clearing.return_contribution(purpose="stress_collateral", amount=Decimal(100))
    assert firm.standing().stress == 400


def test_the_delivery_operator_credits_states_and_withdraws_goods(postgres_grain):
    grain = postgres_grain
    farm, mill = grain.firm("FARM"), grain.firm("MILL", 10**7, 10)
    keeper = grain.market.login("keeper", "delivery_operator").clearing
    lot = {"sub_account": "FARM", "goods": WHEAT, "quantity": Decimal("40.125")}
    for _ in range(2):
        keeper.credit_goods(reference="Receipt 1", **lot)
    # 40.125 t x 15,000 x 0.8
    assert farm.own().single_limit == 481_500
    line = models.GoodsQuantity(goods=WHEAT, quantity=Decimal(30))
    with refused("REPEATED_GOODS"):
        keeper.submit_goods_extract(reference="Extract 1", sub_account="FARM", lines=[line, line])
    with refused("WRONG_SUB_ACCOUNT"):
        keeper.submit_goods_extract(reference="Extract 1", sub_account="FARM.D", lines=[line])
    keeper.submit_goods_extract(reference="Extract 1", sub_account="FARM", lines=[line])
    trade(farm, mill, 1, T0)
    # 30 t x 12,000 - 45,000 for the purchase leaves room for 26.25 t.
    with refused("SINGLE_LIMIT", "-12.00"):
        keeper.request_withdrawal_consent(reference="Out 1", **lot | {"quantity": Decimal("26.251")})
    for _ in range(2):
        keeper.request_withdrawal_consent(reference="Out 1", **lot | {"quantity": Decimal("26.25")})
    grain.pay(165_000, account="FARM")
    grain.at("17:00")
    with refused("TRANSFER_PENDING"):
        keeper.submit_goods_extract(reference="Extract 2", sub_account="FARM", clear=["lines"])
    keeper.report_execution(instruction_id=next(keeper.list_transfers(pending=True)).instruction_id)
    assert farm.holds() == (Decimal("13.75"), 0)
    assert keeper.submit_goods_extract(reference="Extract 2", sub_account="FARM", clear=["lines"]).holdings == ()


def test_seized_goods_meet_obligations_until_the_next_day_and_no_later(grain):
    farm, mill = grain.firm("FARM", 10**6, 100), grain.firm("MILL", 10**7)
    trade(mill, farm, 3, T1)
    trade(mill, farm, 2, T2)
    farm.sell(15_000, 1, contract=T0)
    goods = {"sub_account": "FARM", "goods": WHEAT, "quantity": Decimal(90)}
    seizure = grain.house.seize_goods(reference="Writ 7", suspend=True, **goods)
    assert (seizure.usable_until, list(farm.matching.list_orders())) == (day("03-02"), [])
    grain.market.restart()
    (suspended,) = farm.clearing.list_trade_accounts()
    assert suspended.suspension_reason == "Its goods are seized under Writ 7."
    assert suspended.suspension_explanation.key == "trade_account.goods_seized"
    with refused("TRADE_ACCOUNT_SUSPENDED", "Writ 7"):
        farm.buy(15_000, 1)
    with refused("NOT_ENOUGH_GOODS"):
        grain.take_out("FARM", 1)
    grain.house.update_trade_account(trade_account="FARM", suspension_reason="")
    with refused("NOT_ENOUGH_GOODS"):
        farm.sell(15_000, 1, contract=T0)
    with refused("TOO_EARLY"):
        grain.house.end_seizure(seizure_id=1, enforced=True)
    grain.market.restart()
    grain.at("03-02 17:00")
    assert (mill.holds(), [each.remaining for each in farm.clearing.list_seizures()]) == ((0, 30), [70])
    grain.at("03-03 17:00")
    assert (mill.holds(), farm.defaults()[0].quantity) == ((0, 30), 20)
    grain.execute()
    grain.house.end_seizure(seizure_id=1, enforced=True)
    assert farm.holds() == (0, 0)


def test_goods_that_an_obligation_or_an_instruction_needs_cannot_be_withdrawn(grain):
    lender, turner, other = (grain.firm(code, 3_000_000, tonnes) for code, tonnes in (("L", 0), ("T", 100), ("O", 200)))
    trade(other, lender, 10, S0, price="0.15")
    trade(other, turner, 10, T0)
    trade(turner, other, 10, T1)
    seized = {"goods": WHEAT, "quantity": Decimal(100)}
    writ = grain.house.seize_goods(reference="Writ 1", sub_account="T", **seized)
    grain.at("03-02 17:00")
    grain.house.end_seizure(seizure_id=writ.seizure_id)
    # One instruction takes its 100 t, and the next brings 100 t.
    assert (turner.defaults(), turner.holds()) == ([], (100, 0))
    with refused("NOT_ENOUGH_GOODS"):
        grain.take_out("T", 1)
    grain.execute()
    grain.at("03-03 12:00")
    grain.house.seize_goods(reference="Writ 2", sub_account="L", **seized)
    with refused("NOT_ENOUGH_GOODS"):
        grain.take_out("L", 1)
    grain.pay(10_000, account="O")
    grain.at("03-04 17:00")
    assert (lender.defaults(), lender.holds()) == ([], (100, -100))


def test_each_charge_is_collected_on_its_day_and_a_shortfall_becomes_debt(new_market):
    grain = Grain(new_market(start=moscow("03-29 12:00")))
    firm, gone = grain.firm("A", 10_000), grain.firm("GONE", 10_000)
    grain.account("A", "CLIENT", 100, kind="client")
    keeper = grain.market.login("keeper", "delivery_operator").clearing

    def levy(client, kind, amount, **whose):
        return client.levy_charge(reference=grain.reference(), kind=kind, amount=Decimal(amount), **whose)

    assert levy(keeper, "delivery_operator_fee", 150, sub_account="CLIENT").due_date == day("03-30")
    monthly = levy(keeper, "delivery_operator_monthly_fee", 2000, member="A")
    assert (monthly.account, monthly.due_date) == ("A", day("04-01"))
    with refused("NOT_ALLOWED"):
        levy(keeper, "technical_centre_fee", 700, member="A")
    levy(grain.house, "technical_centre_fee", 700, member="GONE")
    grain.house.update_clearing_member(member="GONE", status="suspended", reason="It asked")
    grain.at("03-30 16:59")
    assert (firm.own("CLIENT").cash, firm.own("CLIENT").single_limit, gone.own().cash) == (100, -50, 9300)
    grain.at("03-30 17:00")
    assert firm.own("CLIENT").debt == 50
    grain.pay(50, account="CLIENT")
    grain.at("03-31 17:00")
    assert firm.own().cash == 10_000
    grain.at("04-01 17:00")
    assert firm.own().cash == 8000
    grain.market.assert_verifies()


def forwarding(firm):
    (record,) = firm.clearing.list_forwardings()
    return record.status, record.penalty


def test_forwarded_goods_wait_five_settlement_days_for_their_fee(postgres_grain):
    grain = postgres_grain
    farm = grain.firm("FARM", 0, 300)
    prompt, late, never = (
        grain.firm(code, cash) for code, cash in (("A", 1_750_000), ("B", 1_650_000), ("C", 1_749_999))
    )
    for buyer in (prompt, late, never):
        trade(buyer, farm, 10, T0, forwarding=True)
    grain.at("17:00")
    grain.execute()
    assert [forwarding(each) for each in (prompt, late, never)] == [("paid", 0), ("unpaid", 0), ("unpaid", 0)]
    assert (prompt.own().cash, prompt.holds(), prompt.holds("A.D")) == (0, (0, 0), (100, 0))
    grain.take_out("A.D", 100)
    with refused("NOT_ENOUGH_GOODS"):
        grain.take_out("B.D", 1)
    grain.market.restart()
    grain.at("03-09 12:00")
    assert forwarding(never) == ("unpaid", 0)
    grain.pay(100_800, account="B")
    grain.at("03-09 17:00")
    # The fifth settlement day is the eighth by the calendar: 100,000 x 0.001 x 8.
    assert (forwarding(late), late.own().cash) == (("paid", 800), 0)
    grain.execute()
    assert (forwarding(never), never.own().cash, never.holds()) == (("terminated", 0), 99_999, (100, 0))
    charged = [[each.amount for each in firm.fees.list_charges() if each.amount] for firm in (prompt, late, never)]
    assert charged == [[100_000], [100_000, 800], []]
    entries = grain.market.events("clearing", "LedgerEntryPosted")
    assert [each.forwarding_penalty for each in entries if each.entry.kind == "forwarding_fee"] == [False, False, True]
    (lapsed,) = never.clearing.list_forwardings()
    assert lapsed.reason == "The fee was not paid within 5 settlement days."
    assert list(never.clearing.list_transfers())[-1].reason == "forwarding 3 was not paid"


def test_forwarding_waits_for_a_swap_and_ends_if_the_goods_may_not_leave(grain):
    mill, dealer = grain.firm("MILL", 2_000_000), grain.firm("DEALER", 2_000_000)
    farm, bank = grain.firm("FARM", 0, 200), grain.firm("BANK", 10**7)
    trade(dealer, farm, 10, T0, forwarding=True)
    trade(bank, dealer, 10, T1)
    farm.sell(15_000, 10)
    bank.sell(0, 10, contract=S3)
    terms = {"forward": T3, "price": Decimal(15_000), "swap": S3, "rate": Decimal(0), "quantity": 10}
    mill.matching.place_combined_order(**terms, forwarding=True)
    grain.at("03-04 17:00")
    assert (forwarding(dealer), dealer.own().cash) == (("terminated", 0), 2_000_000)
    assert [(each.status, each.due_date) for each in mill.clearing.list_forwardings()] == [("pending", day("03-10"))]
    grain.at("03-10 17:00")
    assert (forwarding(mill), mill.holds("MILL.D"), mill.own().cash) == (("paid", 0), (0, 100), 250_000)


def test_goods_seized_on_the_delivery_sub_account_stay_there(grain):
    farm, paid, unpaid = grain.firm("FARM", 0, 200), grain.firm("A", 3_000_000), grain.firm("B", 1_650_000)
    for buyer in (paid, unpaid):
        trade(buyer, farm, 10, T0, forwarding=True)
    grain.at("17:00")
    grain.execute()
    grain.at("03-02 10:00")
    grain.credit("A", 100)
    trade(farm, paid, 1, T0)
    paid.sell(15_000, 1)
    writs = [
        grain.house.seize_goods(reference=f"Writ {code}", sub_account=code, goods=WHEAT, quantity=Decimal(tonnes))
        for code, tonnes in (("A.D", 95), ("B.D", 70))
    ]
    with refused("WRONG_SUB_ACCOUNT"):
        grain.house.seize_goods(reference="Writ 3", sub_account="HOUSE", goods=WHEAT, quantity=Decimal(1))
    grain.pay(165_000, account="FARM")
    grain.market.restart()
    with refused("NOT_ENOUGH_GOODS", "has 5.000"):
        grain.take_out("A.D", 6)
    grain.take_out("A.D", 5)
    assert len(list(paid.matching.list_orders())) == 1
    grain.at("03-09 17:00")
    grain.execute()
    assert (forwarding(unpaid), unpaid.holds(), unpaid.holds("B.D")) == (("unpaid", 0), (0, 0), (100, 0))
    assert [each.remaining for each in grain.house.list_seizures()] == [95, 70]
    grain.house.end_seizure(seizure_id=writs[0].seizure_id, enforced=True)
    assert paid.holds("A.D") == (0, 0)
    grain.house.end_seizure(seizure_id=writs[1].seizure_id)
    with refused("NOT_ENOUGH_GOODS", "forwarding fee"):
        grain.take_out("B.D", 1)
    grain.at("03-10 17:00")
    grain.execute()
    assert (forwarding(unpaid), unpaid.holds(), unpaid.holds("B.D")) == (("terminated", 0), (100, 0), (0, 0))
