"""The prices that the operator gives a future: one in place of the book's, and the final one that it is settled at.

A `check_` function changes nothing. It makes every check, and returns what the function after it puts into force.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from cornex_core.exact import decimal_places, decimal_text
from cornex_core.explanation import Explanation, Money
from cornex_core.exposures import Exposures
from cornex_core.figures import check_between, ticks_of
from cornex_core.refusal import against_rules
from cornex_core.text import required
from cornex_core.unusual import needs_confirmation, price_outside_range
from cornex_settlement.domain.contracts import Future
from cornex_settlement.domain.currency_rates import CurrencyRates
from cornex_settlement.domain.main_contracts import secondaries
from cornex_settlement.domain.prices import BY_OPERATOR, FINAL, GivenPrice, Occasion, Price
from cornex_settlement.domain.register import PriceRegister
from cornex_settlement.domain.standings import Standing
from cornex_settlement.domain.state import Instructions, PriceState


class AskedPrice(NamedTuple):
    """The operator's request to give a future a price."""

    contract: str
    value: Decimal
    reason: str
    login: str
    confirmed: bool = False
    at_next_clearing: bool = False


class Move(NamedTuple):
    """A future, and the price that it would have."""

    future: Future
    value: Decimal


def check_price(register: PriceRegister, asked: AskedPrice, exposures: Exposures) -> list[Move]:
    """The future's own move, and then those of its secondaries.

    They move by as much. Otherwise the next clearing would see a change in their spread, and hold them back.
    """
    state, future = register.state, register.listings.future_to_reprice(asked.contract)
    ticks = future.instrument.check_bounds(ticks_of(asked.value, future.grid), "price")
    _check_may_be_given(state, asked)
    if asked.at_next_clearing:
        register.listings.unexpired(future.code, register.trading_day)
    step, moves = ticks - state.previous_of(future).latest, [Move(future, future.grid.decimal(ticks))]
    for secondary in secondaries(register, future.code, register.trading_day):
        moved = secondary.instrument.within_bounds(state.previous_of(secondary).latest + step)
        moves.append(Move(register.listings.future(secondary.code), secondary.grid.decimal(moved)))
    if not asked.confirmed:
        _check_usual(state, moves, exposures)
    return moves


def give_price(register: PriceRegister, asked: AskedPrice, moves: Sequence[Move], open_interest: int) -> Standing:
    """Clause 6 covers a contract that nobody holds. For any other, the operator's price is Cornex's own rule."""
    own, *drawn_along = moves
    given = GivenPrice(own.value, BY_OPERATOR if open_interest else "6", asked.reason, asked.login)
    instructions = register.state.instructions_for(own.future.code)
    if asked.at_next_clearing:
        return register.instruct(replace(instructions, next_price=given))
    _set_now(register, own.future, given)
    for future, value in drawn_along:
        _set_now(register, future, replace(given, value=value, clause="10"), main_contract=own.future.code)
    return register.instruct(replace(instructions, next_price=None))


def _set_now(register: PriceRegister, future: Future, given: GivenPrice, main_contract: str = "") -> None:
    previous = register.state.previous_of(future)
    price = Price(
        future,
        register.trading_day,
        Occasion.INTERIM,
        future.nearest_ticks(given.value),
        given.clause,
        register.now,
        previous.latest,
        main_contract=main_contract,
        reason=given.reason,
        set_by=given.set_by,
        rate=previous.rate,
    )
    register.overrule_trades(future.code, register.now)
    register.publish(price)


def check_final_price(register: PriceRegister, asked: AskedPrice, exposures: Exposures) -> Move:
    """A final price is an outside index, so it need not be on the tick or above zero."""
    future = register.listings.future(asked.contract)
    most = future.grid.text(future.instrument.max_price)
    index = Fraction(check_between(asked.value, "price", f"-{most}", most))
    _check_may_be_given(register.state, asked)
    last_day = register.listings.schedule.calendar.on_or_before(future.instrument.expiry)
    if register.trading_day < last_day:
        raise against_rules("TOO_EARLY.final_price", contract=future.code, last_day=last_day)
    move = Move(future, Decimal(decimal_text(index, decimal_places(future.grid.tick))))
    if not asked.confirmed:
        _check_usual(register.state, [move], exposures)
    return move


def give_final_price(register: PriceRegister, rates: CurrencyRates, asked: AskedPrice, move: Move) -> Standing:
    """It waits, and can be corrected, until all the future's trades are in."""
    given = GivenPrice(move.value, FINAL, asked.reason, asked.login)
    instructions = replace(register.state.instructions_for(move.future.code), final_price=given)
    if not move.future.has_expired(register.state.day_reached):
        return register.instruct(instructions)
    # A rate that was entered at this very moment counts.
    return _settle(register, rates, instructions, register.now, rates_known_at=register.now + timedelta.resolution)


def settle_expired(register: PriceRegister, rates: CurrencyRates, at: datetime) -> None:
    """Settle each future whose final price was given before it had expired."""
    for code, instructions in sorted(register.state.instructions.items()):
        is_waiting = instructions.final_price and not instructions.settled
        if is_waiting and register.listings.future(code).has_expired(register.state.day_reached):
            _settle(register, rates, instructions, at, rates_known_at=at)


def _settle(
    register: PriceRegister, rates: CurrencyRates, instructions: Instructions, at: datetime, rates_known_at: datetime
) -> Standing:
    future, final = register.listings.future(instructions.contract), instructions.final_price
    assert final
    day = register.listings.business_day_from(at)
    price = Price(
        future,
        day,
        Occasion.FINAL,
        future.nearest_ticks(final.value),
        final.clause,
        at,
        register.state.previous_of(future).latest,
        reason=final.reason,
        set_by=final.set_by,
        rate=rates.for_clearing(future.foreign_tick, day, rates_known_at),
        index=final.value,
    )
    register.publish(price)
    return register.instruct(replace(instructions, next_price=None, settled=True))


def _check_may_be_given(state: PriceState, asked: AskedPrice) -> None:
    required(asked.reason, "reason")
    instructions = state.instructions_for(asked.contract)
    if instructions.settled and instructions.final_price:
        raise against_rules("ALREADY_SETTLED.future", contract=asked.contract, price=instructions.final_price.value)


def _check_usual(state: PriceState, moves: Sequence[Move], exposures: Exposures) -> None:
    """The first move is the operator's, and the others follow it. A month that has no price yet has no range."""
    future, value = moves[0]
    old = state.previous_of(future).latest
    change = price_outside_range(future.code, future.grid, old, value, future.price_limits(old))
    if not (change and state.has_price(future.code)):
        return
    open_contracts = margin = 0
    for month, new in moves:
        previous = state.previous_of(month)
        valued = month.instrument.at_rate(previous.rate.value if previous.rate else None)
        longs = int(exposures.futures[month.code].quantity) // 2
        open_contracts += longs
        margin += longs * abs(valued.value_at(new) - valued.value_kopecks(previous.latest))
    effect = Explanation("price_effect.variation_margin", open_contracts=open_contracts, margin=Money(margin))
    raise needs_confirmation(change, exposures.effect(effect))
