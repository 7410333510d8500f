"""A market maker's month under Program 1: quotes, an expiry, the statement, the invoices and the payment."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from decimal import Decimal

from cornex import models
from cornex_cli.demos.story import Story, at
from cornex_cli.sample_market import DOLLAR_RATE
from cornex_cli.saving import save_under_a_free_name

_FIRST_DAY, _LAST_DAY = date(2027, 3, 1), date(2027, 3, 31)
_GAS_EXPIRY = date(2027, 3, 26)
_MONTHS = {
    "BR-4.27": date(2027, 4, 1),
    "BR-5.27": date(2027, 5, 4),
    "NG-3.27": _GAS_EXPIRY,
    "NG-4.27": date(2027, 4, 28),
}
# Half the maker's spread, and its size.
_QUOTES = {"BR": ("0.05", 900), "GOLD": ("1.5", 250), "SILV": ("0.05", 650), "NG": ("0.004", 150)}
# The days of the month on which the maker pulls a contract's quote early.
_PULLED = {3: ("NG-3.27", "08:30"), 11: ("BR-4.27", "09:06"), 17: ("SILV-6.27", "09:15"), 23: ("BR-5.27", "08:20")}
_FIRST_PULL = min(_PULLED)


class MarketMaker(Story):
    starts_at = at("06:00", _FIRST_DAY)

    def play(self) -> None:
        self._maker = self._clients["maker"]
        self._out.line("Cornex: a market maker's March 2027, on a simulated clock. Money is in roubles.", "bold")
        self._say("MAKER has an agreement under Program 1: five contract months, from 07:00 to 10:00 Moscow time.")
        self._set_up()
        for day in self._operator.registry.list_calendar_days(first_date=_FIRST_DAY, last_date=_LAST_DAY):
            if day.business_day:
                self._trade(day.date)
        self._scene("00:00", "The month has ended, and closes by itself", date(2027, 4, 1))
        self._statement()
        self._invoices()

    def _set_up(self) -> None:
        terms = {each.underlying: each for each in self._operator.registry.list_contracts()}
        for code, expiry in _MONTHS.items():
            month = replace(terms[code[:2]], code=code, expiry=expiry, tick_value=Decimal("0.10"), tick_currency="USD")
            self._operator.registry.create_contract(contract=month)
        self._operator.fees.set_billing_details(
            exchange=True,
            name="ПАО «Вымышленная биржа»",
            postal_address="000000, г. Примерск, ул. Небывалая, д. 1",
            tax_id="0000000001",
            tax_code="000001001",
            bank="АО «Банк-пример», БИК 000000001",
            bank_account="00000810000000000001",
        )
        self._maker.fees.set_billing_details(
            name="ООО «Пример маркет-мейкинга»",
            postal_address="000000, г. Примерск, Выдуманный пр-д, д. 7",
            tax_id="0000000002",
            tax_code="000001002",
        )

    def _trade(self, day: date) -> None:
        self._operator.registry.advance_clock(to=at("07:00", day))
        self._operator.registry.set_currency(code="USD", rate=DOLLAR_RATE, date=day)
        prices = {each.contract: each for each in self._maker.settlement.list_contract_standings(status="trading")}
        obliged = [each.contract for each in self._maker.marketmakers.get_maker_status(agreement_id=1).obligations]
        sides: dict[models.Side, int] = {"buy": -1, "sell": 1}
        orders = [
            models.NewOrder(contract=code, side=side, price=prices[code].price + sign * Decimal(half), quantity=size)
            for code in obliged
            for half, size in [_QUOTES[prices[code].commodity]]
            for side, sign in sides.items()
        ]
        list(
            self._maker.matching.submit_batches(
                [models.OrderBatch(commands=[models.OrderCommand(place=o) for o in orders])]
            )
        )
        # FUND takes the maker's quote, one day's offer and the next day's bid.
        side: models.Side = "buy" if day.toordinal() % 2 else "sell"
        for quote in (each for each in orders if each.side != side and each.contract in ("BR-4.27", "NG-3.27")):
            self._clients["fund"].matching.place_order(
                contract=quote.contract, side=side, price=quote.price, quantity=40
            )
        if day.weekday() == 0:
            for login, wanted in (("mill", "sell"), ("maker", "buy")):
                gold = {"contract": "GOLD-6.27", "side": wanted, "price": prices["GOLD-6.27"].price, "quantity": 5}
                self._clients[login].matching.place_order(**gold)  # type: ignore[arg-type]
        if day.day in _PULLED:
            self._pull(day, *_PULLED[day.day])
        if day == _GAS_EXPIRY:
            self._expire_gas()

    def _pull(self, day: date, contract: str, time_of_day: str) -> None:
        self._scene(time_of_day, f"MAKER pulls its quote in {contract}", day)
        self._maker.matching.cancel_orders(contract=contract)
        if day.day == _FIRST_PULL:
            status = self._maker.marketmakers.get_maker_status(agreement_id=1).obligations
            self._out.table(
                ["contract", "state", "percent", "60% in reach", "80% in reach", "misses left"],
                [
                    [s.contract, s.state, s.percent, s.can_reach_minimum, s.can_reach_full, s.misses_left]
                    for s in status
                ],
            )
            self._say(next(f"{each.contract}: {each.why}" for each in status if each.contract == contract))

    def _expire_gas(self) -> None:
        self._operator.settlement.set_final_price(contract="NG-3.27", price=Decimal("3.230"), reason="An example index")
        self._scene("18:50", "NG-3.27 expires, and the obligation rolls to NG-4.27", _GAS_EXPIRY)
        margins = self._operator.clearing.list_variation_margins(trading_day=_GAS_EXPIRY)
        for each in (each for each in margins if each.period == "final"):
            self._say(
                f"{each.account}: {each.position} contracts settled at {each.settlement_price}, for {each.amount}"
            )

    def _statement(self) -> None:
        statement = self._maker.marketmakers.get_maker_statement(agreement_id=1, month="2027-03")
        self._out.line(
            f"\nStatement of {statement.member} for {statement.month}: presence in percent, * for a miss", "bold"
        )
        days: dict[date, dict[str, str]] = defaultdict(dict)
        for line in statement.lines:
            days[line.trading_day][f"{line.underlying} {line.month}"] = (
                f"{line.percent:>6}{' *' if line.missed else ''}"
            )
        self._out.table(["day", *days[_FIRST_DAY]], [[day, *shown.values()] for day, shown in days.items()])
        self._out.line("\nThe terms of the first day, and of each line whose index is not 1", "bold")
        names = "trading_day contract percent index active_fees passive_fees formula_1 formula_2"
        shown_lines = (line for line in statement.lines if line.trading_day == _FIRST_DAY or line.index != 1)
        self._out.table(
            names.replace("trading_", "").split(),
            [[getattr(line, name) for name in names.split()] for line in shown_lines],
        )
        (group,) = statement.groups
        misses = ", ".join(f"{each.underlying} {each.misses} of {each.allowed}" for each in statement.misses)
        self._out.line(f"\n Misses: {misses}")
        self._say(f"Formula 1, the sum of its terms: {group.formula_1}")
        self._say(f"Formula 2, the mean of its {group.obligations} terms: {group.formula_2}")
        self._say(f"Compensation: {statement.compensation}")

    def _invoices(self) -> None:
        self._out.line("\nMAKER's invoices", "bold")
        invoices = list(self._maker.fees.list_invoices())
        self._out.table(
            ["number", "kind", "without VAT", "VAT", "total"],
            [[each.number, each.kind, each.net, each.vat, each.total] for each in invoices],
        )
        paid = sum(
            each.amount for each in self._maker.clearing.list_ledger_entries() if each.kind == "maker_compensation"
        )
        self._say(f"Clearing has paid {paid} into MAKER's collateral.")
        files = [self._maker.fees.download_invoice(invoice_id=each.invoice_id) for each in invoices]
        files.append(self._maker.marketmakers.download_maker_statement(agreement_id=1, month="2027-03"))
        try:
            self._files.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise ValueError(
                f"Cannot make the folder {self._files}: {error.strerror}. Choose one with --output."
            ) from None
        for file in files:
            save_under_a_free_name(self._out, file, self._files)
