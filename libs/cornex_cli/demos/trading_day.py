"""One trading day: futures, a market maker, an auction, two clearings and the fees."""

from collections import defaultdict
from decimal import Decimal

from cornex import CornexError, models
from cornex_cli.demos.story import DAY, WEEK_BEFORE, ZONE, Story, at
from cornex_cli.sample_market import contract_code

_BRENT = contract_code("BR", WEEK_BEFORE.date())


class TradingDay(Story):
    def play(self) -> None:
        self._propose_auction()
        self._morning()
        self._auction()
        self._clearing("14:00", "Intraday clearing")
        self._scene("15:30", "Afternoon trading")
        self._order("fund", "sell", "68.90", 30)
        self._order("mill", "buy", "68.95", 10)
        self._order("fund", "buy", "68.60", 5)
        self._order("maker", "sell", "68.85", 100)
        self._clearing("18:50", "Evening clearing")
        self._fees()

    def _propose_auction(self) -> None:
        terms = models.AuctionTerms(
            side="sale",
            commodity="WHEAT",
            basis="EXW, Example elevator",
            lots=10,
            lot_size=Decimal(60),
            opening_price=Decimal(15000),
            price_step=Decimal(10),
            starts_at=at("12:00"),
            ends_at=at("12:20"),
        )
        proposal = self._clients["farm"].auctions.submit_proposal(terms=terms)
        self._out.line(f"Cornex: trading day {DAY}, Moscow time, on a simulated clock. Money is in roubles.", "bold")
        self._say(f"A week before, FARM proposes to sell {terms.lots} lots of {terms.lot_size} t of wheat.")
        self._say(f"It enters the Consolidated List on {proposal.listing_at.astimezone(ZONE):%Y-%m-%d}.")

    def _order(self, login: str, side: models.Side, price: str, quantity: int) -> int:
        asked = f"{login.upper():<7}{side:<5}{quantity:>4} at {price}"
        try:
            result = self._clients[login].matching.place_order(
                contract=_BRENT, side=side, price=Decimal(price), quantity=quantity
            )
        except CornexError as refusal:
            if refusal.reason != "SINGLE_LIMIT":
                raise
            self._say(f"{asked}  refused: {refusal.reason} ({refusal.clause})\n   {refusal.message}")
            return 0
        fills = [f"traded {fill.quantity} at {fill.price}" for fill in result.fills]
        self._say(f"{asked}  {', '.join(fills) or 'rests in the book'}")
        return result.order.order_id

    def _morning(self) -> None:
        self._scene("07:00", f"Brent futures ({_BRENT}) open")
        self._order("maker", "buy", "68.35", 850)
        ask = self._order("maker", "sell", "68.45", 850)
        self._scene("08:15", "Morning trading")
        self._order("mill", "buy", "68.45", 40)
        self._order("bakery", "buy", "68.45", 50)
        self._order("bakery", "buy", "68.45", 5)
        self._scene("09:24:30", "MAKER moves its ask to 68.70, too wide to count")
        self._clients["maker"].matching.replace_order(order_id=ask, price=Decimal("68.70"), quantity=65)
        self._scene("10:00", "The market maker's quantum ends")
        self._out.table(
            ["maker", "contract", "allowed spread", "seconds present", "of", "percent"],
            [
                [row.member, row.contract, row.allowed_spread, row.seconds_present, row.quantum_seconds, row.percent]
                for row in self._operator.marketmakers.list_presence(trading_day=DAY)
                if row.contract == _BRENT
            ],
        )
        self._scene("11:00", "Trading in the intraday settlement period")
        self._order("fund", "buy", "68.70", 20)

    def _auction(self) -> None:
        self._scene("12:05", "The wheat auction is open, from 15000 a tonne")
        first = self._bid("mill", 15000, 6)
        self._bid("bakery", 15050, 5)
        self._bid("fund", 15020, 4)
        self._bid("mill", 15100, 7, improves=first)
        self._scene("12:20", "The auction closes with these agreements")
        agreements = list(self._clients["farm"].matching.list_agreements())
        self._out.table(
            ["agreement", "seller", "buyer", "lots", "tonnes", "price", "value"],
            [[a.agreement_id, a.client, a.winner, a.lots, a.quantity, a.price, a.value] for a in agreements],
        )
        for agreement in agreements:
            self._clients["farm"].auctions.report_delivery(agreement_id=agreement.agreement_id, status="delivered")
        self._say("FARM confirms delivery, so the auction fees fall due.")

    def _clearing(self, time_of_day: str, title: str) -> None:
        self._scene(time_of_day, title)
        price = self._operator.settlement.get_price(contract=_BRENT)
        self._say(
            f"Settlement price {price.price} by clause {price.clause}: previous {price.previous_price}, "
            f"last trade {price.last_trade_price}, bid {price.best_bid or 'none'}, ask {price.best_ask or 'none'}"
        )
        accounts = {account.code: account for account in self._operator.clearing.list_accounts()}
        self._out.table(
            ["account", "position", "variation margin", "cash", "Single Limit"],
            [
                [row.account, row.position, row.amount, accounts[row.account].cash, accounts[row.account].single_limit]
                for row in self._operator.clearing.list_variation_margins(trading_day=DAY)
                if row.period == price.period
            ],
        )

    def _fees(self) -> None:
        self._out.line("\nThe day's fees", "bold")
        kinds = ["exchange_fee", "clearing_fee", "auction_winner_fee", "auction_client_fee"]
        totals: dict[str, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
        for charge in self._operator.fees.list_charges(day=DAY):
            totals[charge.member][charge.kind] += charge.amount
        self._out.table(
            ["member", *(kind.replace("_", " ") for kind in kinds)],
            [[member, *map(fees.get, kinds)] for member, fees in sorted(totals.items())],
        )
