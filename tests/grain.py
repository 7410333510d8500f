"""A commodities market to set scenes in.

Wheat settles at 15,000 a tonne, in lots of 10 t, with 10% VAT. So a lot is worth 150,000, and costs 165,000.
Its market risk is 20%, and prices may lie 10% either way. There are no trading fees unless a test sets them.
"""

from decimal import Decimal
from itertools import count

from cornex import models
from tests.market import PASSWORD, Trader

WHEAT, SOUTHERN = "WHEAT-N", "WHEAT-S"
# Forwards by their settlement days, and swaps by the days to their first part. A swap lasts three days.
T0, T1, T2, T3, T5 = FORWARDS = [f"{WHEAT}-T{days}" for days in (0, 1, 2, 3, 5)]
S0, S3 = SWAPS = [f"{WHEAT}-S{days}" for days in (0, 3)]
FUND = 1_000_000


def wheat_terms(**changes):
    terms = {
        "commodity": "WHEAT",
        "lot": Decimal(10),
        "tick": Decimal(1),
        "listing_price": Decimal(15_000),
        "vat_class": "grain",
        "price_range": Decimal("0.1"),
        "risk_rates": [Decimal("0.2"), Decimal("0.3"), Decimal("0.4")],
        "concentration_limits": [Decimal(10_000), Decimal(20_000)],
        "forwarding_fee": Decimal(1000),
    }
    return terms | changes


def measures(default):
    return [(each.measure, each.amount) if each.amount is not None else each.measure for each in default.measures]


class Firm(Trader):
    """Its own settlement account, Trade Account and sub-account all have its code."""

    def own(self, account=None):
        return self.clearing.get_account(account=account or self.code)

    def order(self, side, price, quantity, contract=T3, **more):
        if "account" not in more and "trade_account" not in more:
            more["account"] = self.code
        return super().order(side, price, quantity, contract, **more)

    def holds(self, sub_account=None, goods=WHEAT):
        """What is there, and what is on its way."""
        (found,) = (each for each in self.clearing.list_sub_accounts() if each.code == (sub_account or self.code))
        return next(((each.quantity, each.in_transit) for each in found.holdings if each.goods == goods), (0, 0))

    def defaults(self):
        return list(self.clearing.list_defaults())

    def standing(self):
        (member,) = self.clearing.list_clearing_members()
        return member

    def owed(self, **filters):
        found = self.clearing.list_obligations(status="open", **filters)
        return [(each.settlement_date.day, each.quantity, each.amount) for each in found]


class Grain:
    def __init__(self, market, **terms):
        self.market, self.operator = market, market.operator
        self.house, self.at = market.operator.clearing, market.at
        self._references = count(1)
        registry = self.operator.registry
        registry.create_commodity(code="WHEAT", name="Wheat, class 3", unit="t")
        registry.set_clearing_terms(**wheat_terms(**terms))
        registry.create_goods(code=WHEAT, commodity="WHEAT", basis="NORTH", characteristics="protein 12.5%")
        for code in FORWARDS + SWAPS:
            days = {"settlement_days": int(code[-1]), "swap_days": 3 if code in SWAPS else None}
            registry.create_commodity_contract(code=code, goods=WHEAT, **days)
        market.without_fees()

    def reference(self):
        return f"ref-{next(self._references)}"

    def firm(self, code, roubles=0, tonnes=0, category="b", **account):
        self.operator.registry.create_member(code=code, name=f"Test firm {code}", admissions=["futures"])
        self.account(code, code, roubles, tonnes, **account)
        if category == "b":
            self.pay(FUND, purpose="default_fund", member=code)
        self.house.admit_clearing_member(member=code, category=category, capital=Decimal(10**9))
        self.operator.registry.create_login(login=code.lower(), password=PASSWORD, role="trader", member=code)
        firm = self.market.client(code.lower(), client_class=Firm)
        firm.code = code
        return firm

    def account(self, member, code, roubles=0, tonnes=0, **account):
        opened = self.house.open_account(member=member, code=code, **account)
        self.house.register_sub_account(code=code, member=member, for_client=opened.kind != "own")
        self.house.open_trade_account(code=code, account=code, sub_account=code)
        if roubles:
            self.pay(roubles, account=code)
        if tonnes:
            self.credit(code, tonnes)

    def pay(self, amount, **whose):
        return self.house.report_payment(reference=self.reference(), amount=Decimal(amount), **whose)

    def credit(self, sub_account, tonnes, goods=WHEAT):
        return self.house.credit_goods(
            reference=self.reference(), sub_account=sub_account, goods=goods, quantity=Decimal(tonnes)
        )

    def take_out(self, sub_account, tonnes, goods=WHEAT):
        what = {"sub_account": sub_account, "goods": goods, "quantity": Decimal(tonnes)}
        return self.house.request_withdrawal_consent(reference=self.reference(), **what)

    def extract(self, sub_account, tonnes):
        lines = [models.GoodsQuantity(goods=WHEAT, quantity=Decimal(tonnes))]
        return self.house.submit_goods_extract(reference=self.reference(), sub_account=sub_account, lines=lines)

    def fine(self, sub_account, roubles):
        """It is collected on the next settlement day, and what is then Debt is overdue on the day after."""
        what = {"kind": "delivery_operator_fine", "sub_account": sub_account, "amount": Decimal(roubles)}
        self.house.levy_charge(reference=self.reference(), **what)

    def southern_wheat(self):
        self.operator.registry.create_goods(code=SOUTHERN, commodity="WHEAT", basis="SOUTH")

    def execute(self):
        """The delivery operator carries out all that it has been told."""
        for number in sorted({line.instruction_id for line in self.house.list_transfers(pending=True)}):
            self.house.report_execution(instruction_id=number)

    def price(self, roubles):
        self.operator.settlement.set_commodity_price(
            commodity="WHEAT", price=Decimal(roubles), reason="A test", confirmed=True
        )

    def dollars(self, account, amount):
        """At 80 roubles, of which 72 count."""
        self.operator.registry.set_currency(code="USD", rate=Decimal(80), haircut=Decimal("0.1"))
        self.pay(amount, account=account, currency="USD")

    def balance(self, name):
        return {each.ledger_account: each.amount for each in self.house.list_balances()}.get(name, 0)


def trade(buyer, seller, lots, contract=T3, price=15_000, **more):
    seller.sell(price, lots, contract=contract)
    result = buyer.buy(price, lots, contract=contract, **more)
    assert result.order.filled == lots
    return result
