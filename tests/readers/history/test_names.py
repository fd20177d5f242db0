"""Other spellings of a name, and part numbers that were replaced."""

import pytest

from tests.readers.history.checks import NA, assert_holds, monthly, refused


@pytest.mark.parametrize("other", ["ÖLPUMPE", "O\u0308lpumpe", "Ölpumpe.", "Öｌｐｕｍｐｅ"])
def test_spellings_of_one_name_are_joined_and_named(read, other):
    text = f"date,item,qty|2025-01,{other},3|2025-02,Ölpumpe,4"
    assert_holds(read(text, item_names=["Ölpumpe"]), "2025-01", {"Ölpumpe": [3, 4]}, other)
    assert_holds(read(text), "2025-01", {other: [3, 4]}, "Ölpumpe")


def test_spellings_that_the_items_tell_apart_stay_apart(read):
    history = read("date,ab,AB|2025-01,3,4", item_names=["ab", "AB"])
    assert_holds(history, "2025-01", {"ab": [3], "AB": [4]})


def test_sales_pass_down_a_chain_of_successors(read):
    text = "date,item,qty|2025-01,A,3|2025-02,b,4|2025-03,C,5|2025-03,b,1|2025-03,X,9"
    history = read(text, item_names=["C", "X"], replaces={"C": ["B"], "B": ["A"]})
    assert_holds(history, "2025-01", {"C": [3, 4, 6], "X": [NA, NA, 9]})


def test_a_part_counts_as_not_observed_only_while_it_was_in_use(read):
    text = "month,old,new|2025-01,3,NA|2025-02,NA,NA|2025-03,4,1|2025-04,NA,5|2025-05,0,NA|2025-06,0,6"
    assert_holds(read(text, replaces={"new": ["old"]}), "2025-01", {"new": [3, NA, 5, 5, NA, 6]})


def test_a_replaced_part_that_is_still_listed_has_no_demand(read):
    history = read(monthly(old=[3, 4]), item_names=["old", "new"], replaces={"new": ["old"]})
    assert_holds(history, "2024-01", {"new": [3, 4], "old": [0, 0]})


def test_a_part_that_the_history_lacks_is_named_with_its_lookalike(read):
    history = read("date,item,qty|2025-01,0017,3|2025-01,new,1", replaces={"new": ["17"]})
    assert_holds(history, "2025-01", {"0017": [3], "new": [1]}, 'part "17". It has "0017"')


@pytest.mark.parametrize(
    ("replaces", "message"),
    [
        ({"A": ["A"]}, 'cycle: "A" replaces "A"'),
        ({"A": ["B", "Z"], "B": ["C"], "C": ["A"]}, 'cycle: "B" replaces "C" replaces "A" replaces "B"'),
        ({"A": ["C"], "B": ["C"]}, '"C" is also replaced by "A"'),
    ],
)
def test_a_cycle_or_a_fork_is_refused(read, replaces, message):
    with refused(message):
        read(monthly(A=[1]), replaces=replaces)


@pytest.mark.parametrize("other", ["ALT100", "alt 100", "ALT.100", "ALT-1-00"])
def test_names_that_differ_in_separators_stay_apart_and_are_named(read, other):
    text = f"date,item,qty|2025-01,ALT-100,3|2025-01,{other},4"
    apart = {"ALT-100": [3], other: [4]}
    assert_holds(read(text), "2025-01", apart, f'"ALT-100" and "{other}"')
    assert_holds(read(text, item_names=list(apart)), "2025-01", apart)
    assert_holds(read(text, replaces={"ALT-100": [other]}), "2025-01", {"ALT-100": [7]})


def test_names_with_other_numbers_are_not_alike(read):
    assert read(monthly(**{name: [1] for name in ["A-1-11", "A-11-1", "Oil 1.5L", "Oil 15L"]})).warnings == ()
