from cornex_auctions.domain.repeated_imports import FileComparison, Likeness

WHEAT = Likeness("wheat at 100", "wheat on Friday", "at 100")


def test_equal_rows_are_counted_and_each_record_answers_for_one():
    comparison = FileComparison(["a", "a", "a", "b"])
    comparison.pair_as_imported("a", [1, 2])
    comparison.pair_as_imported("b", [3, 4])
    assert comparison.unpaired == ["a"]
    assert [comparison.is_imported(each) for each in "aaab"] == [True, True, False, True]


def test_a_record_that_was_amended_as_its_row_was_still_answers_for_it():
    comparison = FileComparison([WHEAT.digest])
    comparison.pair_as_amended(1, "record", WHEAT)
    assert comparison.is_imported(WHEAT.digest)


def test_a_new_row_on_the_subject_of_a_record_that_the_file_has_lost_seems_to_correct_it_once():
    dearer = Likeness("wheat at 110", WHEAT.subject, "at 110")
    comparison, naming = FileComparison([dearer.digest]), FileComparison([dearer.digest], named=[1])
    for each in (comparison, naming):
        each.pair_as_amended(1, "record", WHEAT)
    assert [each.corrected_by(dearer) for each in (comparison, comparison, naming)] == ["record", None, None]


def test_the_same_terms_on_another_subject_seem_a_correction_only_in_a_file_that_was_imported_before():
    next_week = Likeness("later wheat at 100", "wheat next Friday", WHEAT.terms)
    new, repeated = FileComparison([next_week.digest]), FileComparison([next_week.digest, "rye"])
    repeated.pair_as_imported("rye", [2])
    for each in (new, repeated):
        each.pair_as_amended(1, "record", WHEAT)
    assert (new.corrected_by(next_week), repeated.corrected_by(next_week)) == (None, "record")
