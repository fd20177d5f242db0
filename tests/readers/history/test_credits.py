"""Credit notes whose quantity is positive."""

import pytest

from convertible_cli import ReadOptions
from tests.readers.history.checks import assert_holds, codes

BILLED = "date,item,qty,Amount|2025-01,P,3,30|2025-01,P,3,-30|2025-02,P,4,40"


@pytest.mark.parametrize("amount", ["-30", "(30.00)", "30-", "$-30", "30 CR"])
def test_a_negative_amount_is_named_with_its_share_and_the_condition(read, amount):
    text = BILLED.replace("-30", amount)
    assert_holds(read(text), "2025-01", {"P": [6, 4]}, "30% of the units")
    assert f"Amount!={amount}" in read(text).warnings[0]
    assert_holds(read(text, ReadOptions(where=f"Amount!={amount}")), "2025-01", {"P": [3, 4]})


@pytest.mark.parametrize(
    "text",
    [
        BILLED.replace("3,-30", "-3,-30"),
        BILLED.replace("-30", "-"),
        BILLED.replace("-30", "-0.00"),
        BILLED.replace(",40", ",-40"),
        BILLED.replace("Amount", "Discount Amount"),
    ],
)
def test_other_negative_numbers_are_no_credits(read, text):
    assert "credits-as-sales" not in codes(read(text))
