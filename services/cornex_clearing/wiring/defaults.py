"""The last layer: what is done when a member fails to pay, to deliver or to meet a margin call."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

from cornex_clearing.defaults.acceleration import Acceleration
from cornex_clearing.defaults.appraisal import Appraisal
from cornex_clearing.defaults.balancing import Balancing
from cornex_clearing.defaults.balancing_markets import BalancingMarket, ForwardsBalancing, FuturesBalancing
from cornex_clearing.defaults.base_prices import BasePrices
from cornex_clearing.defaults.books import BookWatch, books_by_market
from cornex_clearing.defaults.call_review import CALL_REVIEW_TIMER, CallRecords, CallReview
from cornex_clearing.defaults.change_review import ChangeReview, Records
from cornex_clearing.defaults.closing_pace import ANSWER_TIMER, PAUSE_TIMER, ClosingPace
from cornex_clearing.defaults.closing_plans import ClosingPlans
from cornex_clearing.defaults.closing_review import CLOSING_REVIEW_TIMER, ClosingRecords
from cornex_clearing.defaults.closing_timers import CLOSING_TIMER, MARKET_TURN_TIMER, ClosingTimers
from cornex_clearing.defaults.closings import Closings
from cornex_clearing.defaults.compensation import Compensation
from cornex_clearing.defaults.cover_check import CoverCheck
from cornex_clearing.defaults.debt_review import DebtReview, load_unreviewed
from cornex_clearing.defaults.deciding import Deciding
from cornex_clearing.defaults.decisions import Decisions, load_decisions
from cornex_clearing.defaults.enforcement import Enforcement
from cornex_clearing.defaults.failed_deliveries import FailedDeliveries
from cornex_clearing.defaults.failed_payments import FailedPayments
from cornex_clearing.defaults.funds import Funds
from cornex_clearing.defaults.goods_survey import GoodsSurvey
from cornex_clearing.defaults.register import Defaults, load_register
from cornex_clearing.defaults.waterfall import Waterfall
from cornex_clearing.domain.due_reviews import DueReviews
from cornex_clearing.domain.ledger import BalanceKind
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
    debt_review: DebtReview
    call_review: CallReview


def wire_defaults(service: Service, registers: Registers, risk: Risk, dues: Dues, day: Day) -> DefaultHandling:
    directory, rules, today = registers.directory, registers.venue.clearing, registers.today
    accounts, ledger, members = registers.accounts, registers.ledger, registers.members
    valuation, deals, obligations = risk.valuation, risk.deals, dues.obligations

    register = service.keep(partial(load_register, accounts, dues.recourse))
    defaults = Defaults(today, accounts, ledger, dues.recourse, registers.changed, register)
    latest = service.keep(partial(load_decisions, today))
    decisions = Decisions(today, accounts, members, dues.charges, registers.changed, latest)

    wait = timedelta(minutes=rules.closing_minutes)
    books = BookWatch(wait, directory, registers.halts)
    plans, pace = ClosingPlans(valuation, deals, day.pool, books, defaults), ClosingPace()
    timers = ClosingTimers(wait, directory, books_by_market(directory, risk.open_orders))
    due = _change_review(service, registers, CLOSING_REVIEW_TIMER, ClosingRecords(today, defaults, books))
    closings = Closings(defaults, decisions, plans, timers, pace, due)
    service.timers[CLOSING_TIMER] = closings.try_now
    service.timers[ANSWER_TIMER] = closings.take_answer
    service.timers[MARKET_TURN_TIMER] = closings.market_turned
    service.timers[CLOSING_REVIEW_TIMER] = closings.review_slice
    service.timers[PAUSE_TIMER] = pace.pause_ended
    service.sliced_timers.add(PAUSE_TIMER)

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
        cover_check=CoverCheck(accounts, goods_survey, obligations, defaults, enforcement, closings),
        failed_deliveries=FailedDeliveries(goods_survey, obligations, defaults, enforcement, compensation),
        failed_payments=FailedPayments(day.pool, appraisal, decisions, defaults, enforcement, closings),
        waterfall=Waterfall(accounts, appraisal, defaults, enforcement, funds),
        debt_review=_debt_review(service, registers, dues, day, defaults),
        call_review=_call_review(service, registers, day),
    )


def _debt_review(service: Service, registers: Registers, dues: Dues, day: Day, defaults: Defaults) -> DebtReview:
    accounts, members = registers.accounts, registers.members
    unreviewed = service.keep(partial(load_unreviewed, accounts, members))
    review = DebtReview(registers.today, accounts, members, day.pool, dues.withholding, defaults, unreviewed)
    registers.changed.watchers.append(review.accounts_changed)
    _watch_members(registers, review.member_changed)
    return review


def _call_review(service: Service, registers: Registers, day: Day) -> CallReview:
    records = CallRecords(registers.today, registers.accounts, day.margin_calls)
    review = CallReview(day.margin_calls, _change_review(service, registers, CALL_REVIEW_TIMER, records))
    service.timers[CALL_REVIEW_TIMER] = review.run_slice
    _watch_members(registers, review.member_changed)
    return review


def _change_review(service: Service, registers: Registers, timer: str, records: Records) -> ChangeReview:
    review = ChangeReview(timer, records, registers.accounts.collect_changes, service.keep(lambda _: DueReviews()))
    registers.changed.watchers.append(review.accounts_changed)
    service.sliced_timers.add(timer)
    return review


def _watch_members(registers: Registers, watcher: Callable[[str], None]) -> None:
    """Their terms and their contributions."""
    registers.members.watchers.append(watcher)
    registers.ledger.watch(watcher, BalanceKind.FUND, BalanceKind.STRESS)
