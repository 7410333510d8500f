from datetime import date

from cornex_clearing.domain.obligations import Origin, add_to_nets, move_dates
from cornex_clearing.domain.settlement_day import slices
from cornex_clearing.domain.settlement_day.slices import Slice
from cornex_clearing.domain.trade_account import TradeAccount
from tests.unit.defaults.scene import forward


def test_a_slice_takes_keys_in_order_until_it_is_spent_and_the_next_goes_on_after_them():
    first = Slice()
    assert (list(first.each("dbeac", slices.SLICE_COST // 2)), first.has_more) == (["a", "b"], True)
    second = Slice(first.after)
    assert (list(second.each("dbeac", 1)), second.has_more) == (["c", "d", "e"], False)


def test_a_slice_that_is_spent_still_gets_somewhere():
    work = Slice()
    work.spend(slices.SLICE_COST * 2)
    assert (work.room_for(10), list(work.each("ab", 1)), work.has_more) == (1, ["a"], True)


def test_nets_that_move_to_another_date_are_those_of_contracts_made_for_it():
    def with_contracts(*days):
        trade_account = TradeAccount("T", "M", "A", "S", "S.D")
        for number, (day, origin) in enumerate(zip(days, Origin, strict=False), 7):
            add_to_nets(trade_account, forward(-number, day=day), origin, number)
        return trade_account

    moved = with_contracts(4, 5, 6, 4, 9)
    assert move_dates(moved, dict.fromkeys([date(2027, 3, 4), date(2027, 3, 5)], date(2027, 3, 6))) == 3
    assert moved.nets == with_contracts(6, 6, 6, 6, 9).nets
