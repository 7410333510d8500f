"""A failed delivery and a failed payment. Every sum that is printed comes from clearing."""

from datetime import timedelta
from decimal import Decimal

from cornex import CornexError, models
from cornex_cli.demos.story import WEEK_BEFORE, Story


class Defaults(Story):
    def play(self) -> None:
        self._out.line("Cornex: two defaults, Moscow time, on a simulated clock. Money is in roubles.", "bold")
        self._failed_delivery()
        self._failed_payment()

    def _on(self, days_later: int, time_of_day: str, title: str) -> None:
        self._scene(time_of_day, title, WEEK_BEFORE.date() + timedelta(days=days_later))

    def _order(self, login: str, side: models.Side, contract: str, price: int, lots: int) -> None:
        try:
            result = self._clients[login].matching.place_order(
                contract=contract, side=side, price=Decimal(price), quantity=lots
            )
        except CornexError as refusal:
            self._say(f"{login.upper():<7}is refused ({refusal.clause}): {refusal.message}")
        else:
            outcome = "traded" if result.order.filled else "rests"
            self._say(f"{login.upper():<7}{side}s {lots} lots of 10 t in {contract} at {price}: {outcome}")

    def _measures(self, login: str, first: int = 0) -> models.Default:
        """Prints what was done about the member's latest default, from the given measure on."""
        *_, default = self._clients[login].clearing.list_defaults()
        self._out.table(
            ["measure", "amount", "clause", "detail"],
            [
                [each.measure.replace("_", " "), each.amount, each.clause, each.detail]
                for each in default.measures[first:]
            ],
        )
        return default

    def _accounts(self, *codes: str) -> None:
        accounts = [self._operator.clearing.get_account(account=code) for code in codes]
        self._out.table(
            ["account", "cash", "wheat", "Single Limit"],
            [[a.code, a.cash, sum(each.amount for each in a.commodities), a.single_limit] for a in accounts],
        )

    def _failed_delivery(self) -> None:
        self._on(0, "11:00", "FUND, which has no wheat, sells 500 t for Friday")
        self._clients["bank"].clearing.report_payment(reference="Payment 1", account="MILL", amount=Decimal(3_500_000))
        self._order("fund", "sell", "WHEAT-T3", 15_000, 50)
        self._order("mill", "buy", "WHEAT-T3", 15_000, 50)
        (due,) = self._clients["mill"].clearing.list_obligations()
        self._say(
            f"MILL has a claim to {due.quantity} t against {due.vat - due.amount} payable, and {-due.vat} of VAT."
        )

        self._on(1, "10:00", "The early check finds no goods")
        default = self._measures("fund")
        self._say(f"Penalty: {default.penalty}")
        self._order("fund", "sell", "WHEAT-T3", 15_000, 1)

        self._on(3, "16:00", "Nobody has offered wheat for the closing trade, and its price has risen")
        self._operator.settlement.set_commodity_price(commodity="WHEAT", price=Decimal(15_400), reason="A poor crop")
        self._on(3, "17:00", "MILL gets money in place of the goods")
        self._say(f"Compensation: {self._measures('fund', len(default.measures)).compensation}")
        self._accounts("MILL", "FUND")

    def _failed_payment(self) -> None:
        self._on(6, "11:00", "MILL buys 1,000 t for today, which is more than it can pay for")
        bank = self._clients["bank"].clearing
        bank.report_payment(reference="Payment 2", account="MILL", currency="USD", amount=Decimal(10_000))
        self._order("farm", "sell", "WHEAT-T0", 15_400, 100)
        self._order("mill", "buy", "WHEAT-T0", 15_400, 100)

        self._on(6, "17:00", "FARM is paid in full. MILL's dollars are sold, and a swap lends it the rest")
        self._measures("mill")
        self._execute_instructions()
        self._accounts("MILL", "FARM")

        self._on(9, "15:00", "The swap's second part is due by 15:30")
        self._order("fund", "buy", "WHEAT-T3", 15_300, 60)
        self._on(9, "15:30", "MILL has not paid, so its wheat is sold")
        self._measures("mill")
        self._on(14, "17:00", "The sale settles, and pays off MILL's Debt")
        self._execute_instructions()
        self._accounts("MILL", "FUND")

    def _execute_instructions(self) -> None:
        elevator = self._clients["elevator"].clearing
        for number in sorted({line.instruction_id for line in elevator.list_transfers(pending=True)}):
            elevator.report_execution(instruction_id=number)
