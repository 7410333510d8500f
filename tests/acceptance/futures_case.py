"""Plays a `futures` case through the public API."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from cornex import models
from tests.acceptance.player import NO_SUCH_ORDER, Player

# Longer than any public holiday, so that the first trading day and its eve are still to come.
LEAD_TIME = timedelta(days=14)


def play_futures_case(case, database_url=""):
    if "expect" in case:
        raise ValueError("a futures case has no `expect` of its own")
    first_day = datetime.fromisoformat(f"{min(case['terms']['trading_days'])}T00:00:00+00:00")
    with FuturesPlayer.on_new_exchange(first_day - LEAD_TIME, database_url) as player:
        player.set_up(case["terms"])
        yield from player.play(case["steps"])
        yield player.verified()


class FuturesPlayer(Player):
    def set_up(self, terms):
        registry, clearing = self.operator.registry, self.operator.clearing
        days = {date.fromisoformat(day) for day in terms["trading_days"]}
        self._set_calendar(days)
        for underlying in sorted({contract["underlying"] for contract in terms["contracts"].values()}):
            registry.create_commodity(code=underlying, name=underlying, unit="unit")
        self._contracts = list(terms["contracts"])
        for code, contract in terms["contracts"].items():
            negative = {"negative_prices": Decimal(contract["listing_price"]) <= 0}
            if not Decimal(contract["listing_price"]):
                negative["risk_floor"] = contract["tick"]
            registry.create_contract(
                contract=models.Contract(code=code, first_trading_day=min(days), **negative | contract)
            )
        rates = terms.get("fee_rates", {})
        self.operator.fees.set_tariff(
            exchange_rate=rates.get("exchange", 0), clearing_rate=rates.get("clearing", 0), confirmed=True
        )
        for member, collateral in terms["members"].items():
            self._register(member, ["futures"])
            clearing.open_account(member=member, code=member)
            if Decimal(collateral):
                clearing.deposit(account=member, amount=collateral, confirmed=True)

    def _set_calendar(self, trading_days):
        """The day under way cannot change, and the eve has the first evening session. Other days need not be played."""
        registry = self.operator.registry
        calendar = list(
            registry.list_calendar_days(first_date=registry.get_clock().now.date(), last_date=max(trading_days))
        )
        before = [day.date for day in calendar if day.business_day and day.date < min(trading_days)]
        working = trading_days | {before[0], before[-1]}
        for day in calendar:
            if day.business_day != (day.date in working):
                registry.set_calendar_day(date=day.date, business_day=day.date in working)

    def _do_order(self, step):
        trader = self._traders[step["member"]]
        self._orders[step["ref"]] = trader, NO_SUCH_ORDER
        result = trader.matching.place_order(
            **{key: step[key] for key in ("contract", "side", "type", "price", "quantity")}
        )
        self._orders[step["ref"]] = trader, result.order.order_id
        self._refs[result.order.order_id] = step["ref"]
        return self._outcome(result)

    def _do_cancel(self, step):
        trader, order_id = self._order(step["ref"])
        return self._outcome(trader.matching.cancel_order(order_id=order_id))

    def _do_replace(self, step):
        trader, order_id = self._order(step["ref"])
        return self._outcome(
            trader.matching.replace_order(order_id=order_id, price=step["price"], quantity=step["quantity"])
        )

    def _order(self, ref):
        """A ref that was never accepted is still put to the exchange, which must refuse it."""
        return self._orders.get(ref) or (next(iter(self._traders.values())), NO_SUCH_ORDER)

    def _outcome(self, result):
        trades = []
        if result.fills:
            register = self.operator.matching.list_trades(
                contract=result.order.contract, after_trade_id=result.fills[0].trade_id - 1
            )
            for fill, trade in zip(result.fills, register, strict=True):
                other = trade.seller if result.order.side == "buy" else trade.buyer
                trades.append({"against": self._refs[other.order_id], "price": fill.price, "quantity": fill.quantity})
        return {"trades": trades, "open": result.order.open}

    def _do_observe_book(self, step):
        book = self.operator.matching.get_book(contract=step["contract"], depth=10_000, with_queues=True)
        return {
            name: [[self._refs[order.order_id], level.price, order.open] for level in levels for order in level.queue]
            for name, levels in (("bids", book.bids), ("asks", book.asks))
        }

    def _do_observe_prices(self, step):
        prices = {contract: self.operator.settlement.get_price(contract=contract) for contract in step["expect"]}
        return {contract: {"price": price.price, "clause": price.clause} for contract, price in prices.items()}

    def _do_observe_accounts(self, step):
        observed = {}
        for member, expected in step["expect"].items():
            account = self._traders[member].clearing.get_account()
            held = {position.contract: position.quantity for position in account.positions if position.quantity}
            positions = {code: 0 for code in self._contracts if code in expected["positions"]} | held
            observed[member] = {"cash": account.cash, "single_limit": account.single_limit, "positions": positions}
        return observed
