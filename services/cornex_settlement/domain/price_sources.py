"""Which forward a commodity's price follows: the first listed, until the operator names another or stops that."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

from cornex_core.refusal import against_rules
from cornex_settlement.domain.commodity_prices import align_new_source
from cornex_settlement.domain.contracts import Forward
from cornex_settlement.domain.main_contracts import secondaries
from cornex_settlement.domain.register import PriceRegister
from cornex_settlement.domain.standings import Standing
from cornex_settlement.domain.state import Instructions


def name_source(register: PriceRegister, code: str) -> Standing:
    forward = register.listings.unexpired(code, register.trading_day).as_price_source()
    align_new_source(register, forward)
    return _mark(register, forward, is_source=True)


def stop_following(register: PriceRegister, code: str) -> Standing:
    """From then on only the operator sets the commodity's price."""
    forward = register.listings.unexpired(code, register.trading_day).as_price_source()
    if (source := _source_of(register, forward.commodity)) and source.code != code:
        raise against_rules("NOT_THE_SOURCE", commodity=forward.commodity, source=source.code, contract=code)
    return _mark(register, forward, is_source=False)


def fill_vacant_source(register: PriceRegister, commodity: str, day: date) -> None:
    """A source that has expired is followed by its nearest secondary, or else by the first listed that trades."""
    if source := _source_of(register, commodity):
        if not source.has_expired(day):
            return
    elif _marked_forward(register, commodity, lambda each: each.source_stopped):
        return
    forwards = {each.code: each for each in register.listings.forwards_on(commodity)}
    heirs = [each.code for each in secondaries(register, source.code, day)] if source else []
    heirs += [code for code in register.state.previous if code in forwards and not forwards[code].has_expired(day)]
    if heirs:
        if source:  # A commodity that has followed none has the older price of the two, so the forward's stands.
            align_new_source(register, forwards[heirs[0]])
        _mark(register, forwards[heirs[0]], is_source=True)


def _source_of(register: PriceRegister, commodity: str) -> Forward | None:
    return _marked_forward(register, commodity, lambda each: each.price_source)


def _marked_forward(
    register: PriceRegister, commodity: str, has_mark: Callable[[Instructions], bool]
) -> Forward | None:
    """It is asked at each listing, so it looks only among the few contracts that have instructions."""
    listings, marked = register.listings, filter(has_mark, register.state.instructions.values())
    codes = (each.contract for each in marked if listings.commodity_books[each.contract].commodity == commodity)
    return next(map(listings.forward, codes), None)


def _mark(register: PriceRegister, forward: Forward, is_source: bool) -> Standing:
    """Either way, the commodity's earlier source is one no more."""
    if (earlier := _source_of(register, forward.commodity)) and earlier.code != forward.code:
        register.instruct(replace(register.state.instructions_for(earlier.code), price_source=False))
    instructions = register.state.instructions_for(forward.code)
    return register.instruct(replace(instructions, price_source=is_source, source_stopped=not is_source))
