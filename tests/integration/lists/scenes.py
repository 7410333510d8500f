"""Fills every list of the API with two items or more, so that each can be read by pages."""

from decimal import Decimal

from tests.grain import T3, T5, WHEAT, trade, wheat_terms
from tests.integration.writes.test_every_write import play_every_write
from tests.lots import lot
from tests.market import day, moscow

START = moscow("03-26 10:00")


class _Player:
    """Stands in for the walk of every write: it makes the writes that pass, and looks at nothing."""

    def __init__(self, market, calls):
        self._market, self._calls = market, calls

    def __call__(self, login, name, _changes="", /, refused="", **fields):
        if not refused:
            self._calls.write(login, name, fields)
            self._market.settle()

    def watch(self, *_, **__):
        pass


def fill_every_list(market, calls):
    """It ends on Tuesday 2027-05-04, in lot session 5, with orders in the books."""
    grain, lots, (a, b, c) = play_every_write(_Player(market, calls), market)
    more_reference_data(market, lots)
    more_auctions(b, c)
    more_clearing(grain, b, c)
    market.operator.marketmakers.create_maker_agreement(member="B", programme="PROGRAM-1")
    invoice = next(market.operator.fees.list_invoices(member="A", unpaid=True)).number
    market.operator.fees.report_invoice_payment(reference="Another", invoice=invoice, amount=Decimal(1))
    lots.schedule("05-04 11:00")
    a.auctions.file_lots(session_id=5, side="sell", lots=[lot(), lot()])
    for bidder in (b, c):
        bidder.auctions.file_lots(session_id=5, side="buy", lots=[lot()])
    market.at("05-04 11:00")
    live_trading(market, lots, a, b, c)
    market.settle()


def more_reference_data(market, lots):
    registry, settlement = market.operator.registry, market.operator.settlement
    registry.set_clearing_terms(**wheat_terms(commodity="RYE"))
    registry.set_currency(code="CNY", rate=Decimal(11), haircut=Decimal("0.1"))
    registry.create_commodity(code="GAS", name="Gas", unit="t")
    market.list_future("GAS-1", underlying="GAS", tick_value=Decimal("0.1"), tick_currency="USD")
    registry.set_contract_cycle(underlying="GAS", months=[6], expiry_day=18, listed=1)
    lots.commodity("HIDES")
    registry.set_official_rate(currency="USD", date=day("04-01"), rate=Decimal(3))
    curve = {"a": Decimal(40)}
    settlement.create_option_series(code="FAR-W", future="FAR", expiry=day("06-16"), strikes=[100], curve=curve)
    market.operator.matching.halt_trading(contract="FAR", reason="A test")
    market.operator.matching.resume_trading(halt_id=2)


def more_auctions(b, c):
    c.auctions.select_authorized_client(authorized_client="A", reference="Joint")
    agreement, *_ = b.matching.list_agreements()
    b.auctions.apply_for_annulment(agreement_id=agreement.agreement_id, reason="Once more")


def more_clearing(grain, b, c):
    house = grain.house
    house.open_account(member="B", code="NEW2", kind="segregated", owner="FARM")
    house.register_sub_account(code="NEW2", member="B", for_client=True)
    b.clearing.consent_to_porting(account="NEW2", sub_account="NEW2")
    house.seize_goods(reference="Another writ", sub_account="A", goods=WHEAT, quantity=Decimal(1))
    for _ in range(2):
        trade(b, c, 1, T3, price=13_600, forwarding=True)
    trade(b, c, 1, "GAS-1", price=100)
    trade(b, c, 1, "GAS-1", price=101)
    late = grain.firm("LATER", 420_000)
    trade(late, c, 10, T5, price=13_600)
    grain.at("04-01 17:00")
    grain.price(12_300)
    grain.at("04-02 16:00")
    (default,) = late.defaults()
    house.enter_balancing_trade(default_id=default.default_id, counterparty="C", price=Decimal(12_300))


def live_trading(market, lots, a, b, c):
    for trader in (a, b, c):
        trader.matching.register_lot_trader(session_id=5)
    lots.makler.matching.start_lot_period(session_id=5, period="pre_auction", seconds=60)
    market.at("05-04 11:01")
    lots.makler.matching.start_lot_period(session_id=5, period="auction", seconds=300)
    for bidder in (b, c):
        bidder.matching.file_counter_bid(session_id=5, lot=2, price=Decimal(90))
        bidder.order("buy", 100, 1, "GAS-1", type="negotiated", counterparty="A")
    trade(b, c, 1, T3, price=12_300)
