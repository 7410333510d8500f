"""The last layer: what is done when a member fails to pay, to deliver or to meet a margin call."""

from dataclasses import dataclass
from datetime import timedelta
from functools import partial

from cornex_clearing.defaults.acceleration import Acceleration
from cornex_clearing.defaults.appraisal import Appraisal
from cornex_clearing.defaults.balancing import Balancing
from cornex_clearing.defaults.balancing_markets import BalancingMarket, ForwardsBalancing, FuturesBalancing
from cornex_clearing.defaults.base_prices import BasePrices
from cornex_clearing.defaults.books import BookWatch, books_by_market
from cornex_clearing.defaults.closing_plans import ClosingPlans
from cornex_clearing.defaults.closing_timers import CLOSING_TIMER, MARKET_TURN_TIMER, ClosingTimers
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
from cornex_clearing.defaults.register import Defaults, load_register
from cornex_clearing.defaults.waterfall import Waterfall
from cornex_clearing.wiring.dues import Dues
from cornex_clearing.wiring.registers import Registers
from cornex_clearing.wiring.risk import Risk
from cornex_clearing.wiring.settlement_day import Day
from cornex_core.instrument import Market
from cornex_runtime.service import Service


@dataclass(frozen=True)
class DefaultHandling:
    defaults: Defaults
    decisions: Decisions
    deciding: Deciding
    base_prices: BasePrices
    closings: Closings
    balancing: Balancing
    cover_check: CoverCheck
    failed_deliveries: FailedDeliveries
    failed_payments: FailedPayments
    waterfall: Waterfall


def wire_defaults(service: Service, registers: Registers, risk: Risk, dues: Dues, day: Day) -> DefaultHandling:
    directory, rules, today = registers.directory, registers.venue.clearing, registers.today
    accounts, ledger, members = registers.accounts, registers.ledger, registers.members
    valuation, deals, obligations = risk.valuation, risk.deals, dues.obligations

    register = service.keep(partial(load_register, accounts, dues.recourse))
    defaults = Defaults(today, accounts, ledger, dues.recourse, registers.changed, register)
    decisions = Decisions(today, accounts, members, dues.charges, service.keep(partial(load_decisions, today)))

    wait = timedelta(minutes=rules.closing_minutes)
    plans = ClosingPlans(valuation, deals, day.pool, BookWatch(wait, directory, registers.halts), defaults)
    timers = ClosingTimers(wait, directory, books_by_market(directory, accounts))
    closings = Closings(defaults, decisions, plans, timers)
    service.timers[CLOSING_TIMER] = closings.try_now
    service.timers[MARKET_TURN_TIMER] = closings.market_turned

    base_prices = BasePrices(directory, rules, today, registers.prices)
    appraisal = Appraisal(directory, rules, valuation, deals, base_prices)
    goods_survey = GoodsSurvey(rules, accounts, valuation, deals)
    enforcement = Enforcement(accounts, ledger, obligations, dues.charges, dues.recourse)
    compensation = Compensation(goods_survey, ledger, obligations, dues.forwardings)
    acceleration = Acceleration(accounts, deals, obligations, valuation, dues.forwardings, closings)
    funds = Funds(not accounts.shard, today, ledger, members, day.margin_calls)
    markets: dict[Market, BalancingMarket] = {
        Market.FUTURES: FuturesBalancing(directory, accounts, registers.positions, valuation),
        Market.COMMODITIES: ForwardsBalancing(directory, accounts, deals, obligations, valuation),
    }
    return DefaultHandling(
        defaults=defaults,
        decisions=decisions,
        deciding=Deciding(rules, accounts, day.timetable, decisions, acceleration),
        base_prices=base_prices,
        closings=closings,
        balancing=Balancing(defaults, decisions, plans, markets),
        cover_check=CoverCheck(goods_survey, obligations, defaults, enforcement, closings),
        failed_deliveries=FailedDeliveries(goods_survey, defaults, enforcement, compensation),
        failed_payments=FailedPayments(day.pool, appraisal, decisions, defaults, enforcement, closings),
        waterfall=Waterfall(accounts, appraisal, defaults, enforcement, funds),
    )
