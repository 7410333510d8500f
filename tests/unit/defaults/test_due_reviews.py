from cornex_clearing.domain.due_reviews import SLICE_WEIGHT, DueReviews, fit_one_slice
from tests.unit.defaults.scene import at


def a_third(_):
    return SLICE_WEIGHT // 3 + 1


def test_one_record_fits_a_slice_however_heavy_it_is():
    assert [fit_one_slice(range(count), a_third) for count in range(5)] == [True, True, True, False, False]
    assert fit_one_slice([1], lambda _: 10 * SLICE_WEIGHT)


def test_a_round_goes_in_order_of_number_and_passes_over_what_was_reviewed_meanwhile():
    due = DueReviews({7, 1, 5, 3, 9, 11, 13})
    assert due.take_slice(a_third) == [1, 3, 5]
    assert due.take([9, 1, 40]) == [9]
    assert (due.take_slice(a_third), due.in_round) == ([7, 11], True)
    assert (due.take_slice(a_third), due.in_round, due.numbers) == ([13], False, set())


def test_a_round_ends_however_much_falls_due_during_it():
    due = DueReviews(set(range(4)))
    due.take_slice(a_third)
    due.numbers.update(range(100))
    assert (due.take_slice(a_third), due.in_round) == ([3], False)
    assert due.take_slice(a_third) == [0, 1, 2]


def test_the_reviews_of_one_instant_share_a_slice():
    due, taken = DueReviews(), []
    for when in ("10:00", "10:00", "10:00", "10:01"):
        due.numbers.add(1)
        taken.append(due.take_all_if_few(at(when), a_third))
    assert taken == [[1], [1], None, [1]]
