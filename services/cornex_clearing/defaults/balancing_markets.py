"""Checks and books a balancing trade, in futures or in forwards. The other member is checked as for its own order."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Protocol

from cornex.api.registry.v1.registry_pb2 import ADMISSION_FUTURES
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.account import Account, check_open, check_outside_regime
from cornex_clearing.domain.defaults.balancing import check_other_member, check_same_shard, lots_needed, lots_to_trade
from cornex_clearing.domain.defaults.default import ClosingOrder, Default
from cornex_clearing.domain.limit.orders import FuturesOrder
from cornex_clearing.domain.limit.verdicts import check_carries_future, check_carries_legs
from cornex_clearing.domain.obligations import Origin, Source
from cornex_clearing.obligations.register import Obligations
from cornex_clearing.positions.register import Positions
from cornex_clearing.risk.deals import Deals
from cornex_clearing.risk.valuation import Valuation
from cornex_core.side import Side
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller


@dataclass(frozen=True, slots=True)
class Proposal:
    """The operator's terms for one of a default's orders, as they were given. `to_raise` is for a sale of goods."""

    default: Default
    order: ClosingOrder
    counterparty: str
    price: str
    lots: int | None
    to_raise: int


@dataclass(frozen=True, slots=True)
class Booked:
    """A balancing trade as it was booked. `trade_account` is the counterparty's, for goods."""

    counterparty: Account
    price: Decimal
    lots: int
    trade_account: str | None = None


class BalancingMarket(Protocol):
    def book(self, tx: Transaction, caller: Caller, proposal: Proposal) -> Booked: ...


@dataclass
class FuturesBalancing:
    _directory: Directory
    _accounts: AccountRegister
    _positions: Positions
    _valuation: Valuation

    def book(self, tx: Transaction, caller: Caller, proposal: Proposal) -> Booked:
        default, order, code = proposal.default, proposal.order, proposal.order.asset
        if self._directory.shards.clearing > 1:
            check_same_shard(
                proposal.counterparty, proposal.counterparty in self._accounts.by_code, self._accounts.shard
            )
        other, grid = self._accounts.find(caller, proposal.counterparty), self._directory.contracts[code].grid
        check_other_member(default, other)
        ticks = grid.check_inside(grid.ticks(proposal.price), self._positions.price_limits(code))
        lots = lots_to_trade(proposal.lots, order.lots)
        self._directory.check_admitted(other.member, ADMISSION_FUTURES)
        check_outside_regime(check_open(other))
        their_side = FuturesOrder(self._positions.future(code), Side(-order.side), ticks, lots)
        check_carries_future(self._valuation.portfolio(other), their_side)
        buyer, seller = (default.account, other.code) if order.side is Side.BUY else (other.code, default.account)
        self._positions.trade(tx, code, proposal.price, lots, buyer, seller)
        return Booked(other, grid.decimal(ticks), lots)


@dataclass
class ForwardsBalancing:
    _directory: Directory
    _accounts: AccountRegister
    _deals: Deals
    _obligations: Obligations
    _valuation: Valuation

    def book(self, tx: Transaction, caller: Caller, proposal: Proposal) -> Booked:
        default, order, goods = proposal.default, proposal.order, proposal.order.asset
        assert order.delivery
        theirs, day = self._accounts.find_trade_account(caller, proposal.counterparty), self._deals.day()
        check_other_member(default, other := self._accounts.by_code[theirs.account])
        terms, settlement_price = day.market.commodity_of(goods)
        ticks = terms.grid.check_inside(terms.grid.ticks(proposal.price), terms.price_limits(settlement_price))
        price = ticks * terms.tick
        lots = lots_to_trade(proposal.lots, lots_needed(order, terms.lot, price, proposal.to_raise))
        forward, quantity = day.forward(goods, order.delivery.settles_on, price), lots * terms.lot
        their_legs = self._deals.legs(theirs, goods, Side(-order.side), quantity, forward)
        self._directory.check_may_trade(other.member)
        check_outside_regime(other)
        self._deals.dealer(theirs).check_may_deal(day.market.goods[goods].basis, is_swap=False)
        check_carries_legs(self._valuation.portfolio(other), theirs.code, their_legs)
        own, raises_money = self._accounts.trade_accounts[order.delivery.trade_account], order.vat_rate is not None
        number, origin = tx.next_number("contract"), Origin.CLOSING_SALE if raises_money else Origin.CLOSING
        own_legs = self._deals.legs(own, goods, order.side, quantity, forward, secured=raises_money)
        self._obligations.accept(tx, own, own_legs, Source(number, origin, default_id=default.default_id))
        self._obligations.accept(tx, theirs, their_legs, Source(number, Origin.BALANCING))
        return Booked(other, terms.grid.decimal(ticks), lots, theirs.code)
