"""The prices of a future that do not come from its book: its first, the operator's, and its final one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime

from cornex.api.common.v1.common_pb2 import PERIOD_FINAL, PERIOD_INTERIM, PERIOD_LISTING
from cornex.api.matching.v1.events_pb2 import TradingDayReached
from cornex.api.registry.v1.events_pb2 import ContractCreated
from cornex.api.settlement.v1 import settlement_pb2 as api
from cornex.api.settlement.v1.events_pb2 import PriceSet
from cornex_core.exact import decimal_places, decimal_text, money_text, parse_between
from cornex_core.futures import FuturesContract
from cornex_core.refusal_text import against_rules
from cornex_core.text import required
from cornex_core.unusual import needs_confirmation, unusual_price
from cornex_reference.directory import Directory
from cornex_reference.exposures import Exposures
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import MICROSECOND, changed, timestamp
from cornex_settlement import store
from cornex_settlement.currency_rates import CurrencyRates, set_rate
from cornex_settlement.history import History
from cornex_settlement.last_trades import LastTrades
from cornex_settlement.main_contracts import MainContracts
from cornex_settlement.standings import Instructions, Standings


@dataclass
class GivenPrices:
    _directory: Directory
    _history: History
    _standings: Standings
    _main_contracts: MainContracts
    _trades: LastTrades
    _rates: CurrencyRates

    def load(self, tx: Transaction) -> None:
        self._trading_day: date = next((row.day for row in tx.rows(store.trading_day.select())), date.min)

    def contract_created(self, tx: Transaction, event: ContractCreated, at: datetime) -> None:
        """The exchange sets the first price (clause 5)."""
        contract = self._directory.contracts[event.contract.code]
        if not contract.follows:
            price = _first_price(contract, contract.listing_price, at)
            set_rate(price, contract, event.contract.listing_rate)
            self._history.record(tx, price)
        elif contract.first_trading_day <= self._trading_day:
            self._continue_from_predecessor(tx, contract, at)

    def _continue_from_predecessor(self, tx: Transaction, contract: FuturesContract, at: datetime) -> None:
        """A month that a cycle lists waits for matching to reach its first day, so the last day's prices are in."""
        before = self._directory.contracts[contract.follows]
        price = _first_price(contract, self._history.previous(tx, before).latest, at)
        price.reason = f"The latest price of {before.code}."
        set_rate(price, contract, *self._history.rate_in_use(tx, before))
        self._publish(tx, price)
        self._main_contracts.inherit(tx, contract, before.code)

    def set_price(
        self, tx: Transaction, login: str, request: api.SetPriceRequest, open_interest: int, exposures: Exposures
    ) -> api.ContractStanding:
        """Clause 6 covers a contract that nobody holds. For any other, the operator's price is Cornex's own rule."""
        contract, price = self._read(login, request, "operator" if open_interest else "6")
        standing = self._standings.of(contract.code)
        if request.at_next_clearing:
            self._standings.find_unexpired(tx, contract.code)
        moved = [price, *self._secondaries_moved(tx, contract, price)]
        if not request.confirmed:
            self._check_usual(tx, moved, exposures)
        if request.at_next_clearing:
            return self._standings.save(tx, replace(standing, next_price=price))
        for each in moved:
            self._set_now(tx, each)
        return self._standings.save(tx, replace(standing, next_price=None))

    def _secondaries_moved(
        self, tx: Transaction, main: FuturesContract, price: api.SettlementPrice
    ) -> Iterator[api.SettlementPrice]:
        """Otherwise the next clearing would take the move for a change in their spread, and hold them back."""
        move = main.grid.ticks(price.price) - self._history.previous(tx, main).latest
        for secondary in self._main_contracts.secondaries(main.code, self._standings.trading_day(tx)):
            month = self._directory.contracts[secondary.contract]
            moved = month.grid.text(month.within_bounds(self._history.previous(tx, month).latest + move))
            yield changed(price, contract=month.code, price=moved, clause="10", main_contract=main.code)

    def _check_usual(self, tx: Transaction, prices: Sequence[api.SettlementPrice], exposures: Exposures) -> None:
        """The first price is the operator's, and the others move with it. A month that has none yet has no range."""
        contract = self._directory.contracts[prices[0].contract]
        old, new = self._history.previous(tx, contract).latest, prices[0].price
        change = unusual_price(contract.code, contract.grid, old, new, contract.price_limits(old))
        if not (change and self._history.has_price(contract.code)):
            return
        held = margin = 0
        for price in prices:
            month = self._directory.contracts[price.contract]
            valued = month.at_rate(self._history.rate_in_use(tx, month)[0])
            longs = int(exposures.futures[month.code].quantity) // 2
            move = valued.value_at(price.price) - valued.value_kopecks(self._history.previous(tx, month).latest)
            held, margin = held + longs, margin + longs * abs(move)
        effect = f"On {held:,} open contracts, {money_text(margin)} of variation margin would move"
        raise needs_confirmation(change, exposures.effect(effect))

    def set_final_price(
        self, tx: Transaction, login: str, request: api.SetFinalPriceRequest, exposures: Exposures
    ) -> api.ContractStanding:
        contract, price = self._read(login, request, "final")
        last_day = self._directory.schedule.calendar.on_or_before(contract.expiry)
        if self._standings.trading_day(tx) < last_day:
            raise against_rules("TOO_EARLY", f"{contract.code} trades until {last_day}; give its final price then.")
        if not request.confirmed:
            self._check_usual(tx, [price], exposures)
        standing = replace(self._standings.of(contract.code), final_price=price)
        if contract.expiry < self._trading_day:
            return self._settle(tx, standing, tx.now, rate_before=tx.now + MICROSECOND)
        return self._standings.save(tx, standing)

    def trading_day_reached(self, tx: Transaction, event: TradingDayReached, at: datetime) -> None:
        """All earlier trades have come, so what has expired can be settled."""
        day = self._trading_day = date.fromisoformat(event.trading_day)
        tx.put(store.trading_day, market="futures", day=day)
        for code, standing in sorted(self._standings.all.items()):
            if standing.final_price and not standing.settled and self._directory.contracts[code].expiry < day:
                self._settle(tx, standing, at, rate_before=at)
        self._main_contracts.roll(tx, day)
        unpriced = [
            each
            for each in self._directory.contracts.values()
            if each.follows and not self._history.has_price(each.code)
        ]
        for contract in sorted(unpriced, key=lambda each: (each.expiry, each.code)):
            if contract.first_trading_day <= day:
                self._continue_from_predecessor(tx, contract, at)

    def _set_now(self, tx: Transaction, price: api.SettlementPrice) -> None:
        contract, day = self._directory.contracts[price.contract], self._standings.trading_day(tx).isoformat()
        given = changed(price, trading_day=day, period=PERIOD_INTERIM, fixed_at=timestamp(tx.now))
        given.previous_price = contract.grid.text(self._history.previous(tx, contract).latest)
        set_rate(given, contract, *self._history.rate_in_use(tx, contract))
        self._trades.overrule(tx, contract.code, tx.now)
        self._publish(tx, given)

    def _read(
        self, login: str, request: api.SetPriceRequest | api.SetFinalPriceRequest, clause: str
    ) -> tuple[FuturesContract, api.SettlementPrice]:
        contract = self._directory.contract(request.contract)
        if isinstance(request, api.SetFinalPriceRequest):
            text = _index_text(contract, request.price)
        else:
            text = contract.grid.text(contract.check_bounds(contract.grid.ticks(request.price), "price"))
        reason = required(request.reason, "reason")
        if (standing := self._standings.of(contract.code)).settled and standing.final_price:
            message = f"{contract.code} has been settled at {standing.final_price.price}."
            raise against_rules("ALREADY_SETTLED", message)
        return contract, api.SettlementPrice(
            contract=contract.code, price=text, clause=clause, reason=reason, set_by=login
        )

    def _settle(
        self, tx: Transaction, standing: Instructions, at: datetime, rate_before: datetime
    ) -> api.ContractStanding:
        assert standing.final_price
        contract, schedule = self._directory.contracts[standing.contract], self._directory.schedule
        price = changed(
            standing.final_price,
            trading_day=schedule.calendar.on_or_after(schedule.date_of(at)).isoformat(),
            period=PERIOD_FINAL,
            fixed_at=timestamp(at),
            previous_price=contract.grid.text(self._history.previous(tx, contract).latest),
        )
        self._rates.set_for_clearing(tx, price, contract, rate_before)
        self._publish(tx, price)
        return self._standings.save(tx, replace(standing, next_price=None, settled=True))

    def _publish(self, tx: Transaction, price: api.SettlementPrice) -> None:
        self._history.record(tx, price)
        tx.emit(PriceSet(price=price))


def _index_text(contract: FuturesContract, written: str) -> str:
    """A final price is an outside index, so it need not be on the tick or above zero."""
    most = contract.grid.text(contract.max_price)
    return decimal_text(parse_between(written, "price", f"-{most}", most), decimal_places(contract.grid.tick))


def _first_price(contract: FuturesContract, ticks: int, at: datetime) -> api.SettlementPrice:
    return api.SettlementPrice(
        contract=contract.code,
        trading_day=contract.first_trading_day.isoformat(),
        period=PERIOD_LISTING,
        price=contract.grid.text(ticks),
        clause="5",
        fixed_at=timestamp(at),
    )
