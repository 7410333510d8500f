"""TRANSITIONAL: the parts of one group of features, until each feature has its own wiring."""

from functools import cached_property
from typing import TYPE_CHECKING, cast

from cornex_clearing.defaults.acceleration import Acceleration
from cornex_clearing.defaults.balancing import Balancing
from cornex_clearing.defaults.base_prices import BasePrices
from cornex_clearing.defaults.closing_plans import ClosingPlans
from cornex_clearing.defaults.closings import Closings
from cornex_clearing.defaults.compensation import Compensation
from cornex_clearing.defaults.cover_check import CoverCheck
from cornex_clearing.defaults.decisions import Decisions
from cornex_clearing.defaults.failed_deliveries import FailedDeliveries
from cornex_clearing.defaults.failed_payments import FailedPayments
from cornex_clearing.defaults.liquidation import Liquidation
from cornex_clearing.defaults.recourse import Recourse
from cornex_clearing.defaults.register import Defaults
from cornex_clearing.defaults.waterfall import Waterfall
from cornex_clearing.obligations import Obligations
from cornex_clearing.settlement_day.margin_calls import MarginCalls
from cornex_clearing.settlement_day.pool import Pool
from cornex_clearing.settlement_day.timetable import Timetable
from cornex_runtime.runtime import Runtime

if TYPE_CHECKING:
    from cornex_clearing.house import ClearingHouse


class DefaultsParts:
    @property
    def _house(self) -> "ClearingHouse":
        return cast("ClearingHouse", self)

    def register_defaults(self, runtime: Runtime) -> None:
        from cornex_clearing.defaults.rpc import DefaultRpcs

        house = self._house
        house.service.rpcs += [DefaultRpcs(runtime, house)]

    @cached_property
    def obligations(self) -> Obligations:
        house = self._house
        return house.loaded(Obligations(house.accounts))

    @cached_property
    def timetable(self) -> Timetable:
        house = self._house
        return house.loaded(Timetable(house.directory, house.venue, house.today, house.accounts))

    @cached_property
    def recourse(self) -> Recourse:
        house = self._house
        return house.loaded(Recourse(house.accounts, house.ledger, house.valuation))

    @cached_property
    def margin_calls(self) -> MarginCalls:
        house = self._house
        return house.loaded(MarginCalls(house.accounts, house.members, house.valuation))

    @cached_property
    def pool(self) -> Pool:
        house = self._house
        return house.loaded(
            Pool(
                house.directory,
                house.today,
                house.accounts,
                house.ledger,
                house.stock,
                house.obligations,
                house.valuation,
            )
        )

    @cached_property
    def defaults(self) -> Defaults:
        house = self._house
        return house.loaded(
            Defaults(house.rules, house.today, house.accounts, house.ledger, house.charges, house.recourse)
        )

    @cached_property
    def decisions(self) -> Decisions:
        house = self._house
        return house.loaded(Decisions(house.rules, house.today, house.accounts, house.members, house.charges))

    @cached_property
    def closing_plans(self) -> ClosingPlans:
        house = self._house
        return house.loaded(
            ClosingPlans(
                house.directory,
                house.today,
                house.accounts,
                house.prices,
                house.ledger,
                house.stock,
                house.deals,
                house.valuation,
                house.pool,
                house.halts,
                house.defaults,
            )
        )

    @cached_property
    def closings(self) -> Closings:
        house = self._house
        return house.loaded(
            Closings(
                house.directory,
                house.rules,
                house.accounts,
                house.valuation,
                house.defaults,
                house.decisions,
                house.closing_plans,
            )
        )

    @cached_property
    def acceleration(self) -> Acceleration:
        house = self._house
        return house.loaded(
            Acceleration(
                house.today,
                house.accounts,
                house.deals,
                house.obligations,
                house.valuation,
                house.members,
                house.forwardings,
                house.closings,
            )
        )

    @cached_property
    def balancing(self) -> Balancing:
        house = self._house
        return house.loaded(
            Balancing(
                house.directory,
                house.accounts,
                house.positions,
                house.deals,
                house.obligations,
                house.order_checks,
                house.defaults,
                house.decisions,
                house.closing_plans,
                house.closings,
            )
        )

    @cached_property
    def compensation(self) -> Compensation:
        house = self._house
        return house.loaded(
            Compensation(
                house.today,
                house.accounts,
                house.ledger,
                house.deals,
                house.obligations,
                house.valuation,
                house.forwardings,
            )
        )

    @cached_property
    def failed_deliveries(self) -> FailedDeliveries:
        house = self._house
        return house.loaded(
            FailedDeliveries(
                house.directory,
                house.today,
                house.accounts,
                house.ledger,
                house.stock,
                house.deals,
                house.obligations,
                house.valuation,
                house.defaults,
                house.closings,
                house.compensation,
            )
        )

    @cached_property
    def cover_check(self) -> CoverCheck:
        house = self._house
        return house.loaded(
            CoverCheck(
                house.directory,
                house.rules,
                house.today,
                house.accounts,
                house.stock,
                house.obligations,
                house.valuation,
                house.defaults,
                house.closings,
                house.failed_deliveries,
            )
        )

    @cached_property
    def liquidation(self) -> Liquidation:
        house = self._house
        return house.loaded(Liquidation(house.directory, house.today, house.ledger, house.deals, house.valuation))

    @cached_property
    def base_prices(self) -> BasePrices:
        house = self._house
        return house.loaded(BasePrices(house.directory, house.rules, house.today, house.prices))

    @cached_property
    def failed_payments(self) -> FailedPayments:
        house = self._house
        return house.loaded(
            FailedPayments(
                house.directory,
                house.rules,
                house.today,
                house.accounts,
                house.members,
                house.deals,
                house.obligations,
                house.valuation,
                house.pool,
                house.defaults,
                house.decisions,
                house.closings,
                house.liquidation,
                house.base_prices,
            )
        )

    @cached_property
    def waterfall(self) -> Waterfall:
        house = self._house
        return house.loaded(
            Waterfall(
                house.today,
                house.accounts,
                house.members,
                house.ledger,
                house.valuation,
                house.margin_calls,
                house.defaults,
                house.liquidation,
                house.recourse,
            )
        )
