"""Many members trade at random for many days, and some fail to pay or deliver.

Run it at length with `python -m tests.integration.clearing.simulation SEED DAYS`.
"""

import random
import sys
import tempfile
from collections import Counter
from datetime import datetime, time
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

from cornex import CornexError
from cornex_cli.verify import verify
from cornex_runtime.telemetry.tracing import configure_logging
from tests.grain import FORWARDS, S0, S3, SOUTHERN, SWAPS, T3, WHEAT, Grain
from tests.market import BRENT, Market

MOSCOW = ZoneInfo("Europe/Moscow")
BOOKS = [*FORWARDS, T3, *SWAPS, "SOUTH-T3", BRENT]
RULE_BROKEN = ("FAILED_PRECONDITION", "NOT_FOUND")


class Simulation:
    """Each member has an own account, and every second one a Segregated Client, which never trades."""

    def __init__(self, market, seed, members=8):
        self.choose, self.market = random.Random(seed), market
        self.grain = grain = Grain(market, interest_rates=[{"from_days": 0, "rate": "0.11"}], lot=Decimal("7.5"))
        self.house, registry = grain.house, grain.operator.registry
        grain.operator.fees.set_tariff(exchange_rate=Decimal("0.0002"), confirmed=True)
        grain.southern_wheat()
        registry.create_commodity_contract(code="SOUTH-T3", goods=SOUTHERN, settlement_days=3)
        grain.pay(200_000, purpose="house_capital")
        self.price, self.firms, self.accounts, self.bystanders = 15_000, [], [], {}
        for number in range(members):
            code, roubles, tonnes = (
                f"M{number}",
                self.choose.choice([5, 10, 40]) * 10**5,
                self.choose.choice([0, 50, 200]),
            )
            firm = grain.firm(code, roubles, tonnes, "c" if number == 0 else "b", vat_exempt=number == 1)
            self.firms.append(firm)
            self.accounts.append((firm, code))
            if number % 2:
                grain.account(code, f"{code}-SEG", 700_000, 30, kind="segregated", owner=f"{code}-OWNER")
                self.bystanders[f"{code}-SEG"] = firm
            if number % 3 == 0:
                grain.dollars(code, 3000)
                grain.account(code, f"{code}-X", 900_000, 20, kind="segregated", owner=f"{code}-TRADER")
                self.accounts.append((firm, f"{code}-X"))

    def play_day(self):
        today = self.house.get_settlement_day().date
        for hour, moves in ((10, 26), (15, 10), (16, 3)):
            self.grain.operator.registry.advance_clock(to=datetime.combine(today, time(hour, 20), MOSCOW))
            if hour == 10 and self.choose.random() < 0.6:
                self.price = max(3000, self.price + self.choose.choice([-2500, -900, -100, 100, 900, 2500]))
                self.grain.price(self.price)
            for _ in range(moves):
                self._try(self._order if hour < 16 and self.choose.random() < 0.8 else self._mishap)
            if hour == 15:
                self._try(self._balance)
                if self.choose.random() < 0.3:
                    self.check()  # With orders in the books.
        self.grain.operator.registry.advance_clock(to=datetime.combine(today, time(17, 10), MOSCOW))
        if self.choose.random() < 0.7:
            self.grain.execute()
        self.check()

    def check(self):
        """Verify covers the sums of each asset, the house's exposure, segregation, and each limit from scratch."""
        assert [finding for finding in verify(self.grain.operator).findings if finding.differences] == []
        for code, firm in self.bystanders.items():
            assert (firm.own(code).cash, firm.holds(code)) == (700_000, (30, 0))

    def measures(self):
        return Counter(each.measure for default in self.house.list_defaults() for each in default.measures)

    def _try(self, move):
        try:
            move(*self.choose.choice(self.accounts))
        except CornexError as error:
            if error.code not in RULE_BROKEN:
                raise

    def _order(self, firm, account):
        book, side, lots = self.choose.choice(BOOKS), self.choose.choice(["buy", "sell"]), self.choose.randint(1, 14)
        lean = self.choose.randint(-1, 3) * (1 if side == "buy" else -1)
        if book == S3 and self.choose.random() < 0.5:
            terms = {"forward": T3, "price": Decimal(self.price + 300), "swap": S3, "rate": Decimal("0.3")}
            firm.matching.place_combined_order(**terms, quantity=1, trade_account=account)
        elif book in (S0, S3):
            firm.order(side, Decimal(15 + lean) / 100, lots, book, account=account)
        elif book == BRENT:
            middle = firm.matching.get_book(contract=BRENT).settlement_price
            firm.order(side, middle + lean, lots, book, account=account)
        else:
            forwarding = side == "buy" and self.choose.random() < 0.1
            firm.order(side, self.price + 37 * lean, lots, book, account=account, forwarding=forwarding)

    def _mishap(self, firm, account):
        grain, draw = self.grain, self.choose.random()
        if draw < 0.3:
            firm.clearing.request_return(account=account, all_available=True)
        elif draw < 0.45:
            grain.extract(account, self.choose.randint(0, 30))
        elif draw < 0.55:
            grain.fine(account, self.choose.randint(1, 30) * 10**5)
        elif draw < 0.6:
            self.house.update_clearing_member(
                member=firm.code, suspension_expected=self.choose.random() < 0.5, reason="News"
            )
        elif draw < 0.65:
            kind = self.choose.choice(["no_fault", "late_credit", "no_contracts", "acceleration"])
            self.house.decide_on_default(account=account, kind=kind, reason="A decision")
        elif draw < 0.85:
            grain.pay(self.choose.randint(1, 20) * 10**5, account=account)
        else:
            grain.credit(account, self.choose.randint(1, 90), self.choose.choice([WHEAT, SOUTHERN]))

    def _balance(self, _, account):
        for default in self.house.list_defaults(open=True):
            if default.orders and self.choose.random() < 0.5:
                is_future = default.orders[0].asset == BRENT
                price = self.firms[0].matching.get_book(contract=BRENT).settlement_price if is_future else self.price
                self.house.enter_balancing_trade(default_id=default.default_id, counterparty=account, price=price)


def main(seed, days):
    configure_logging("warning")
    with tempfile.TemporaryDirectory() as folder:
        market = Market(Path(folder) / "exchange").start()
        try:
            simulation = Simulation(market, seed, members=12)
            for number in range(days):
                simulation.play_day()
                if number % 5 == 4:
                    market.restart()
            print(dict(simulation.measures()))
        finally:
            market.stop()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]))
