"""Plays a week on the sample market, from 10:00 on Wednesday 2027-03-24, and leaves much of it unfinished.

Each write has a fixed request id, and its answer is printed. With the argument `again` the clock is left alone, so
every call is a retry.
"""

import sys
from datetime import datetime
from itertools import count

from as_json import print_json

from cornex import Client, CornexError
from cornex.credentials import Credentials

PASSWORD = "a long test password"
BRENT, GOLD = "BR-6.27", "GOLD-6.27"
AGAIN = "again" in sys.argv
answers, numbers, clients = {}, count(1), {}


def client(login):
    if login not in clients:
        known = Credentials.read()
        clients[login] = Client(known.address, login, known.passwords.get(login, PASSWORD))
    return clients[login]


def call(login, rpc, /, refused=None, **arguments):
    service, method = rpc.split(".")
    request_id = arguments.pop("request_id", f"scene {next(numbers)}")
    try:
        answer = getattr(getattr(client(login), service), method)(request_id=request_id, **arguments)
    except CornexError as error:
        if not AGAIN and error.reason != refused:
            raise
        answer = f"refused: {error.reason}"
    else:
        assert AGAIN or not refused, answer
    answers[f"{rpc} ({request_id})"] = answer
    return answer


def operator(rpc, /, **arguments):
    return call("operator", rpc, **arguments)


def moscow(when):
    return datetime.fromisoformat(f"2027-{when}+03:00")


def at(when):
    if not AGAIN:
        client("operator").registry.advance_clock(to=moscow(when))


def order(login, side, contract, price, quantity, **more):
    return call(login, "matching.place_order", contract=contract, side=side, price=price, quantity=quantity, **more)


def trade(buyer, seller, contract, price, quantity):
    order(seller, "sell", contract, price, quantity)
    result = order(buyer, "buy", contract, price, quantity)
    assert AGAIN or result.order.filled == quantity, result


def list_future(code, underlying, listing_price, **more):
    terms = {"code": code, "underlying": underlying, "expiry": "2027-09-17", "listing_price": listing_price}
    risk = {"price_range": "0.09", "risk_rates": ["0.18", "0.28", "0.4"], "concentration_limits": [1000, 5000]}
    operator("registry.create_contract", contract={"tick": "0.01", "tick_value": "10"} | terms | risk | more)


def admit(member):
    operator("registry.create_member", code=member, name=f"Test firm {member}", admissions=["futures"])
    operator("registry.create_login", login=member.lower(), password=PASSWORD, role="trader", member=member)
    operator("clearing.open_account", member=member, code=member)
    operator("clearing.deposit", account=member, amount="1000000")


def set_up():
    list_future("BR-9.27", "BR", "68.90", tick_value="0.1", tick_currency="USD")
    list_future("NG-9.27", "NG", "3.20", negative_prices=True)
    list_future("NG-12.27", "NG", "0", negative_prices=True, expiry="2027-12-17")
    for member in ("LONG", "SHORT", "RASH"):
        admit(member)
    call("elevator", "clearing.register_sub_account", member="RASH", code="RASH")
    operator("clearing.open_trade_account", code="RASH", account="RASH", sub_account="RASH")
    call("bank", "clearing.report_payment", reference="Fund 1", purpose="default_fund", member="RASH", amount=10**6)
    operator("clearing.admit_clearing_member", member="RASH", category="b", capital=10**9)
    operator("registry.set_calendar_day", date="2027-05-04", business_day=False, note="A day off")
    operator("registry.set_contract_cycle", underlying="SILV", expiry_day=18, listed=1)
    operator("registry.set_member_email", member="MILL", email="desk@mill.example.com")
    operator("fees.set_billing_details", name="The Fictional Exchange", tax_id="0000000001")
    operator("fees.set_tariff", subscription_fee="12000", effective_at=moscow("06-01 00:00"))
    operator(
        "marketmakers.create_maker_agreement",
        member="FUND",
        quanta=[{"start": "10:00", "end": "14:00"}],
        obligations=[{"contract": BRENT, "spread_rate": "0.02", "spread_floor": "0.05", "size": 2}],
    )
    curve = {"a": "16", "b": "6", "c": "10"}
    operator("settlement.create_option_series", code="G", future=GOLD, expiry="2027-06-17", strikes=[2600], curve=curve)

    # A commodity with a forward, as docs/clearing.md sets one up: with no source of prices.
    operator("registry.create_commodity", code="SUGAR", name="White sugar", unit="t")
    terms = {"lot": 20, "tick": 10, "listing_price": 50_000, "vat_class": "standard", "price_range": "0.07"}
    risk = {"risk_rates": ["0.15", "0.2", "0.3"], "concentration_limits": [5000, 20_000]}
    operator("registry.set_clearing_terms", commodity="SUGAR", **terms, **risk)
    operator("registry.create_goods", code="SUGAR-SOUTH", commodity="SUGAR", basis="SOUTH")
    operator("registry.create_commodity_contract", code="SUGAR-T9", goods="SUGAR-SOUTH", settlement_days=9)


def move_money():
    operator("clearing.deposit", account="MILL", amount="1000.01", reference="Correction 1")
    for _ in range(2):  # The release credits a Deposit's reference each time.
        operator("clearing.deposit", account="FUND", amount="500", reference="Correction 2")
    call("bank", "clearing.report_payment", reference="Payment 1", account="MILL", amount="3500000")
    operator("clearing.deposit", account="MILL", amount="7", reference="Payment 1")
    call("bank", "clearing.report_payment", reference="Payment 2", account="FUND", currency="USD", amount="10000")
    call("elevator", "clearing.credit_goods", reference="Load 1", sub_account="FARM", goods="SUGAR-SOUTH", quantity=100)
    call("fund", "clearing.withdraw", account="FUND", amount="250.50", reference="Out 1")
    call("fund", "clearing.request_return", amount="1000")
    call("fund", "clearing.withdraw", account="FUND", amount="900000000", refused="NOT_ENOUGH_COLLATERAL")
    operator("registry.impose_sanction", member="MILL", kind="fine", reason="Shouting")


def trade_on_the_first_day():
    order("mill", "buy", BRENT, "68.45", 10)
    trade("fund", "mill", "BR-9.27", "69.00", 7)
    trade("long", "short", "NG-9.27", "3.10", 20)
    trade("long", "short", "NG-12.27", "0", 5)
    trade("bakery", "fund", GOLD, "2650.0", 4)
    trade("fund", "farm", "WHEAT-T0", 15_100, 5)
    operator("settlement.set_commodity_price", commodity="WHEAT", price=15_050, reason="A fixing")
    operator("matching.halt_trading", contract="SILV-6.27", reason="A fault in the index")
    call("elevator", "clearing.seize_goods", reference="Writ 1", sub_account="FARM", goods="WHEAT-NORTH", quantity=10)


def prepare_auctions():
    row = {"side": "sale", "commodity": "WHEAT", "basis": "EXW", "lots": 10, "lot_size": "27.5"}
    row |= {"opening_price": 18_400, "price_step": 10, "start_time": "12:00", "end_time": "12:20"}
    rows = [
        row | {"row": 2, "date": "2027-03-30", "min_participants": 1},
        row | {"row": 3, "date": "2027-04-01", "reference": "FF-1"},
        row | {"row": 4, "date": "2027-04-08"},
    ]
    call("farm", "auctions.import_proposals", rows=rows)
    call("makler", "auctions.schedule_lot_session", starts_at=moscow("04-01 12:00"))
    lot = {"commodity": "BUTTER", "quantity": "20.5", "price": 14_200}
    terms = {"price_step": 10, "delivery_basis": "EXW", "payment_terms": "In advance"}
    call("farm", "auctions.file_lots", session_id=1, side="sell", lots=[lot | terms, lot | terms])
    call("mill", "auctions.file_lots", session_id=1, side="buy", lots=[lot])


def hold_an_auction():
    at("03-30 12:00")
    call("mill", "matching.place_auction_order", auction_id=1, price=18_400, lots=4)
    at("03-30 13:00")
    call("farm", "auctions.report_delivery", agreement_id=1, status="delivered")


def fail():
    """BAKERY misses a margin call with no bid to close it out at, and RASH sells wheat that it does not have."""
    trade("mill", "maker", GOLD, "2450.0", 1)
    operator("settlement.set_price", contract="NG-9.27", price="1.00", reason="A glut")
    at("03-31 11:00")
    trade("mill", "rash", "WHEAT-T3", 15_000, 20)
    trade("fund", "farm", "SUGAR-T9", 51_000, 2)


def open_the_auctions():
    at("04-01 12:00")
    for login in ("farm", "mill"):
        call(login, "matching.register_lot_trader", session_id=1)
    call("makler", "matching.start_lot_period", session_id=1, period="pre_auction", seconds=60)
    at("04-01 12:01")
    call("makler", "matching.start_lot_period", session_id=1, period="auction", seconds=900)
    call("mill", "matching.bid_on_lot", session_id=1, lot=1)
    at("04-01 12:10")
    call("mill", "matching.bid_on_lot", session_id=1, lot=2)
    call("mill", "matching.place_auction_order", auction_id=2, price=18_420, lots=6)
    call("fund", "matching.place_auction_order", auction_id=2, price=18_410, lots=6)


def leave_orders_in_the_journal():
    """The journal has what happened to an order after it was placed: a move, a fill or a cancel."""
    placed = [
        order(login, side, BRENT, price, 5, reference=reference, request_id=f"scene-{login}#{number}")
        for number, (login, side, price, reference) in enumerate(
            [
                ("mill", "buy", "68.00", "moved"),
                ("fund", "buy", "68.20", "part filled"),
                ("mill", "buy", "68.30", "cancelled"),
                ("fund", "sell", "69.00", "untouched"),
            ],
            start=1,
        )
    ]
    moved, _, cancelled, _ = (each.order.order_id for each in placed)
    commands = [{"replace": {"order_id": moved, "price": "68.20", "quantity": 6}}, {"cancel": cancelled}]
    answers["matching.submit_batches"] = list(
        client("mill").matching.submit_batches([{"request_id": "scene batch", "commands": commands}])
    )
    order("maker", "sell", BRENT, "68.20", 2)
    order("farm", "sell", "SUGAR-T9", 51_500, 1)


set_up()
move_money()
trade_on_the_first_day()
prepare_auctions()
hold_an_auction()
fail()
open_the_auctions()
leave_orders_in_the_journal()
at("04-01 12:10")
print_json(answers)
