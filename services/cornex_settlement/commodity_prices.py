"""A commodity's settlement price, which forwards and swaps are cleared at: the operator's, or one forward's."""

from dataclasses import dataclass
from datetime import datetime

from cornex.api.common.v1.common_pb2 import PERIOD_INTERIM, PERIOD_LISTING
from cornex.api.registry.v1.events_pb2 import CommodityContractCreated
from cornex.api.settlement.v1.events_pb2 import CommodityPriceSet
from cornex.api.settlement.v1.settlement_pb2 import CommodityPrice, SetCommodityPriceRequest, SettlementPrice
from cornex_core.commodities import MAX_PRICE_ROUBLES, CommodityContract, CommodityTerms
from cornex_core.exact import money_text, parse_kopecks, parse_roubles
from cornex_core.text import required
from cornex_core.unusual import needs_confirmation, unusual_price
from cornex_reference.directory import Directory
from cornex_reference.exposures import Exposures, roubles_text
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, timestamp
from cornex_settlement.history import History
from cornex_settlement.last_trades import LastTrades
from cornex_settlement.store import commodity_prices


@dataclass
class CommodityPriceSetter:
    _directory: Directory
    _history: History
    _trades: LastTrades

    def contract_created(self, tx: Transaction, event: CommodityContractCreated, at: datetime) -> None:
        """A forward is listed at its commodity's price."""
        if not (forward := self._directory.cleared.contracts[event.contract.code]).is_swap:
            price = self._history.commodity_price(tx, forward.commodity)
            self._start_from(tx, forward, SettlementPrice(period=PERIOD_LISTING, price=price, clause="5"), at)

    def set(
        self, tx: Transaction, login: str, request: SetCommodityPriceRequest, exposures: Exposures
    ) -> CommodityPrice:
        """It also becomes the previous price of each of the commodity's forwards."""
        schedule, cleared = self._directory.schedule, self._directory.cleared
        terms = cleared.terms_of(self._directory.commodity(request.commodity).code)
        terms.grid.ticks(request.price)
        price = CommodityPrice(
            commodity=terms.commodity,
            price=money_text(parse_roubles(request.price, "price", "0.01", MAX_PRICE_ROUBLES)),
            reason=required(request.reason, "reason"),
            set_at=timestamp(tx.now),
        )
        if not request.confirmed:
            self._check_usual(tx, terms, price.price, exposures)
        given = SettlementPrice(
            period=PERIOD_INTERIM, price=price.price, clause="operator", reason=price.reason, set_by=login
        )
        for _, each in sorted(cleared.contracts.items()):
            is_forward = each.commodity == terms.commodity and not each.is_swap
            if is_forward and each.trades_on(schedule.date_of(tx.now), schedule.calendar):
                self._start_from(tx, each, given, tx.now)
                self._trades.overrule(tx, each.code, tx.now)
        return _publish(tx, price)

    def _check_usual(self, tx: Transaction, terms: CommodityTerms, price: str, exposures: Exposures) -> None:
        old, new = (terms.grid.ticks(each) for each in (self._history.commodity_price(tx, terms.commodity), price))
        if change := unusual_price(
            terms.commodity, terms.grid, old, terms.grid.text(new), terms.price_limits(old * terms.tick)
        ):
            move = roubles_text(exposures.commodities[terms.commodity].quantity * (new - old) * terms.grid.tick)
            raise needs_confirmation(
                change, exposures.effect(f"Members' goods and contracts would be revalued by {move}")
            )

    def align(self, tx: Transaction, forward: CommodityContract) -> None:
        """A new source starts from its commodity's price. Its own may be an old one, which would come back."""
        price = self._history.commodity_price(tx, forward.commodity)
        if forward.grid.ticks(price) != self._history.previous(tx, forward).latest:
            reason = f"It became the source of the price of {forward.commodity}."
            self._start_from(
                tx,
                forward,
                SettlementPrice(period=PERIOD_INTERIM, price=price, clause="operator", reason=reason),
                tx.now,
            )

    def follow(self, tx: Transaction, source: SettlementPrice) -> None:
        commodity, price = self._directory.cleared.contracts[source.contract].commodity, parse_kopecks(source.price)
        if price != parse_kopecks(self._history.commodity_price(tx, commodity)):
            _publish(
                tx,
                CommodityPrice(
                    commodity=commodity,
                    price=money_text(price),
                    reason=f"The settlement price of {source.contract}, by clause {source.clause}.",
                    set_at=source.fixed_at,
                    contract=source.contract,
                ),
            )

    def _start_from(self, tx: Transaction, forward: CommodityContract, price: SettlementPrice, at: datetime) -> None:
        schedule = self._directory.schedule
        day = schedule.calendar.on_or_after(schedule.date_of(at)).isoformat()
        text = forward.grid.text(forward.grid.ticks(price.price))
        self._history.record(
            tx, changed(price, contract=forward.code, trading_day=day, price=text, fixed_at=timestamp(at))
        )


def _publish(tx: Transaction, price: CommodityPrice) -> CommodityPrice:
    number = tx.next_number("commodity_price")
    tx.add(commodity_prices, price_id=number, commodity=price.commodity, record=price.SerializeToString())
    tx.emit(CommodityPriceSet(price=price))
    return price
