"""The list of main and secondary contracts (10), and how it rolls as they expire."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from cornex_core.exact import out_of_bounds
from cornex_core.figures import ticks_of
from cornex_core.futures import MAX_PRICE_TICKS
from cornex_core.refusal import against_rules, invalid
from cornex_settlement.domain.contracts import Future, PricedContract
from cornex_settlement.domain.register import PriceRegister
from cornex_settlement.domain.standings import Standing
from cornex_settlement.domain.state import Instructions

_CLAUSE = "MOEX settlement prices 10"


def make_main(register: PriceRegister, code: str) -> Standing:
    contract = register.listings.unexpired(code, register.trading_day)
    return register.instruct(replace(register.state.instructions_for(contract.code), main="", corridor=None))


def make_secondary(register: PriceRegister, code: str, main_code: str | None, corridor: Decimal | None) -> Standing:
    """A contract that is secondary already keeps whichever of the two is None."""
    day, state = register.trading_day, register.state
    contract, present = register.listings.unexpired(code, day), state.instructions_for(code)
    if present.main and present.corridor is not None and (main_code, corridor) != (None, None):
        main_code = present.main if main_code is None else main_code
        corridor = contract.grid.decimal(present.corridor) if corridor is None else corridor
    if not main_code or corridor is None:
        raise invalid("MISSING_FIELD.main_contract")
    main = register.listings.unexpired(main_code, day)
    if main.code == code or not _are_alike(contract, main):
        raise invalid("BAD_CONTRACT.unlike_main", _CLAUSE, contract=code, main_contract=main.code)
    if not 0 <= (width := ticks_of(corridor, contract.grid)) <= MAX_PRICE_TICKS:
        raise out_of_bounds("corridor", corridor, Decimal(0), contract.grid.decimal(MAX_PRICE_TICKS))
    if above := state.instructions_for(main.code).main:
        raise against_rules("NOT_MAIN.is_secondary", _CLAUSE, contract=main.code, main_contract=above)
    if followers := secondaries(register, code, day):
        raise against_rules("NOT_MAIN.has_secondary", _CLAUSE, contract=code, secondary=followers[0].code)
    return register.instruct(replace(present, main=main.code, corridor=width))


def _are_alike(one: PricedContract, other: PricedContract) -> bool:
    return len({(each.instrument.market, each.commodity, each.grid.tick) for each in (one, other)}) == 1


def secondaries(register: PriceRegister, main: str, day: date) -> list[PricedContract]:
    """Those that have not expired, the nearest first."""
    listings = register.listings
    tied = (listings.contract(code) for code, each in register.state.instructions.items() if each.main == main)
    return sorted(
        (each for each in tied if not each.has_expired(day)),
        key=lambda each: (each.instrument.ends_on(day, listings.schedule.calendar), each.code),
    )


def inherit_main(register: PriceRegister, month: Future) -> None:
    """A month that a cycle lists is secondary if the one before it is, or was."""
    before = register.state.instructions_for(month.instrument.follows)
    main = register.listings.contract(before.main or before.contract)
    if before.corridor is not None and not main.has_expired(month.instrument.first_trading_day):
        register.instruct(Instructions(month.code, main.code, before.corridor))


def roll_main_contracts(register: PriceRegister, day: date) -> None:
    """The nearest secondary of a main contract that has expired takes its place."""
    state = register.state
    for main in sorted({each.main for each in state.instructions.values() if each.main}):
        if register.listings.contract(main).has_expired(day) and (followers := secondaries(register, main, day)):
            heir, *others = followers
            register.instruct(replace(state.instructions[heir.code], main=""))
            for other in others:
                register.instruct(replace(state.instructions[other.code], main=heir.code))
