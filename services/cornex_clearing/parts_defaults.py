"""TRANSITIONAL: the parts of one group of features, until each feature has its own wiring."""

from datetime import timedelta
from functools import cached_property, partial
from typing import TYPE_CHECKING, cast

from cornex.api.matching.v1.events_pb2 import TradeMade
from cornex_clearing.calls.desk import Desk
from cornex_clearing.defaults.acceleration import Acceleration
from cornex_clearing.defaults.appraisal import Appraisal
from cornex_clearing.defaults.balancing import Balancing
from cornex_clearing.defaults.balancing_markets import BalancingMarket, ForwardsBalancing, FuturesBalancing
from cornex_clearing.defaults.base_prices import BasePrices
from cornex_clearing.defaults.books import BookWatch, books_by_market
from cornex_clearing.defaults.closing_plans import ClosingPlans
from cornex_clearing.defaults.closing_timers import MARKET_TURN_TIMER, ClosingTimers
from cornex_clearing.defaults.closings import Closings
from cornex_clearing.defaults.compensation import Compensation
from cornex_clearing.defaults.cover_check import CoverCheck
from cornex_clearing.defaults.deciding import Deciding
from cornex_clearing.defaults.decisions import Decisions, load_decisions
from cornex_clearing.defaults.enforcement import Enforcement
from cornex_clearing.defaults.failed_deliveries import FailedDeliveries
from cornex_clearing.defaults.failed_payments import FailedPayments
from cornex_clearing.defaults.funds import Funds
from cornex_clearing.defaults.goods_survey import GoodsSurvey
from cornex_clearing.defaults.recourse import Recourse, load_owed_to_funds
from cornex_clearing.defaults.register import Defaults, load_register
from cornex_clearing.defaults.rpc import DefaultRpcs
from cornex_clearing.defaults.waterfall import Waterfall
from cornex_clearing.obligations.register import Obligations, load_nets
from cornex_clearing.settlement_day.invoices import Invoices
from cornex_clearing.settlement_day.margin_calls import MarginCalls, load_calls
from cornex_clearing.settlement_day.pool import Pool, load_morning_debts
from cornex_clearing.settlement_day.pool_settlement import PoolSettlement
from cornex_clearing.settlement_day.rpc import SettlementDayRpcs
from cornex_clearing.settlement_day.timetable import Timetable, load_day
from cornex_core.instrument import Market
from cornex_runtime.runtime import Runtime

if TYPE_CHECKING:
    from cornex_clearing.house import ClearingHouse


class DefaultsParts:
    @property
    def _house(self) -> "ClearingHouse":
        return cast("ClearingHouse", self)

    def register_defaults(self, runtime: Runtime) -> None:
        house, service = self._house, self._house.service
        desk = Desk(runtime, service, house.review)
        SettlementDayRpcs(runtime, desk).register(service, house.timetable)
        DefaultRpcs(runtime, desk).register(service, house.balancing, house.deciding, house.decisions)
        service.on(TradeMade, house.closings.trade_made)  # After the trade has been accepted for clearing.
        service.timers[MARKET_TURN_TIMER] = house.closings.market_turned

    @cached_property
    def obligations(self) -> Obligations:
        house = self._house
        house.service.loaders.append(partial(load_nets, house.accounts))
        return Obligations(house.accounts, house.changed_accounts)

    @cached_property
    def timetable(self) -> Timetable:
        house = self._house
        return Timetable(house.directory, house.venue, house.today, house.accounts, house.service.keep(load_day))

    @cached_property
    def recourse(self) -> Recourse:
        house = self._house
        return Recourse(
            house.accounts,
            house.ledger,
            house.valuation,
            house.changed_accounts,
            house.service.keep(load_owed_to_funds),
        )

    @cached_property
    def margin_calls(self) -> MarginCalls:
        house = self._house
        return MarginCalls(
            house.accounts, house.members, house.valuation, house.changed_accounts, house.service.keep(load_calls)
        )

    @cached_property
    def pool(self) -> Pool:
        house = self._house
        return Pool(house.today, house.accounts, house.ledger, house.service.keep(load_morning_debts))

    @cached_property
    def pool_settlement(self) -> PoolSettlement:
        house = self._house
        return PoolSettlement(
            house.accounts,
            house.ledger,
            house.obligations,
            house.valuation,
            house.pool,
            Invoices(house.directory, house.accounts),
        )

    @cached_property
    def defaults(self) -> Defaults:
        house = self._house
        return Defaults(
            house.today,
            house.accounts,
            house.ledger,
            house.recourse,
            house.changed_accounts,
            house.service.keep(partial(load_register, house.accounts, house.recourse)),
        )

    @cached_property
    def decisions(self) -> Decisions:
        house = self._house
        return Decisions(
            house.today,
            house.accounts,
            house.members,
            house.charges,
            house.service.keep(partial(load_decisions, house.today)),
        )

    @cached_property
    def enforcement(self) -> Enforcement:
        house = self._house
        return Enforcement(house.accounts, house.ledger, house.obligations, house.charges, house.recourse)

    @cached_property
    def base_prices(self) -> BasePrices:
        house = self._house
        return BasePrices(house.directory, house.rules, house.today, house.prices)

    @cached_property
    def appraisal(self) -> Appraisal:
        house = self._house
        return Appraisal(house.directory, house.rules, house.valuation, house.deals, house.base_prices)

    @cached_property
    def goods_survey(self) -> GoodsSurvey:
        house = self._house
        return GoodsSurvey(house.rules, house.accounts, house.valuation, house.deals)

    @cached_property
    def closing_plans(self) -> ClosingPlans:
        house = self._house
        books = BookWatch(timedelta(minutes=house.rules.closing_minutes), house.directory, house.halts)
        return ClosingPlans(house.valuation, house.deals, house.pool, books, house.defaults)

    @cached_property
    def closings(self) -> Closings:
        house = self._house
        wait = timedelta(minutes=house.rules.closing_minutes)
        timers = ClosingTimers(wait, house.directory, books_by_market(house.directory, house.accounts))
        return Closings(house.defaults, house.decisions, house.closing_plans, timers)

    @cached_property
    def balancing(self) -> Balancing:
        house = self._house
        markets: dict[Market, BalancingMarket] = {
            Market.FUTURES: FuturesBalancing(house.directory, house.accounts, house.positions, house.valuation),
            Market.COMMODITIES: ForwardsBalancing(
                house.directory, house.accounts, house.deals, house.obligations, house.valuation
            ),
        }
        return Balancing(house.defaults, house.decisions, house.closing_plans, markets)

    @cached_property
    def deciding(self) -> Deciding:
        house = self._house
        acceleration = Acceleration(
            house.accounts, house.deals, house.obligations, house.valuation, house.forwardings, house.closings
        )
        return Deciding(house.rules, house.accounts, house.timetable, house.decisions, acceleration)

    @cached_property
    def cover_check(self) -> CoverCheck:
        house = self._house
        return CoverCheck(house.goods_survey, house.obligations, house.defaults, house.enforcement, house.closings)

    @cached_property
    def failed_deliveries(self) -> FailedDeliveries:
        house = self._house
        compensation = Compensation(house.goods_survey, house.ledger, house.obligations, house.forwardings)
        return FailedDeliveries(house.goods_survey, house.defaults, house.enforcement, compensation)

    @cached_property
    def failed_payments(self) -> FailedPayments:
        house = self._house
        return FailedPayments(
            house.pool, house.appraisal, house.decisions, house.defaults, house.enforcement, house.closings
        )

    @cached_property
    def waterfall(self) -> Waterfall:
        house = self._house
        funds = Funds(not house.shard, house.today, house.ledger, house.members, house.margin_calls)
        return Waterfall(house.accounts, house.appraisal, house.defaults, house.enforcement, funds)
