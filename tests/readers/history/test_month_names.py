"""Month names in the languages of the CLDR."""

import subprocess
import sys
from datetime import date

import pytest
from babel.dates import format_date

from tests.readers.history.checks import assert_holds, refused

SALES = [8, 13, 9, 10, 12, 7, 11, 10, 8, 12, 11, 9]


@pytest.mark.parametrize(
    "locale", ["de_AT", "fr", "es_PE", "pt", "cs", "pl", "fi", "tr", "ru", "el", "et", "hi"]
)
@pytest.mark.parametrize("form", ["LLLL y", "LLL-yy", "d MMMM y"])
def test_a_year_of_months_is_read_down_a_column_and_across_the_top(read, locale, form):
    dates = [format_date(date(2025, month, 1), form, locale) for month in range(1, 13)]
    down = "|".join(f"{text};{sold}" for text, sold in zip(dates, SALES, strict=True))
    assert_holds(read(f"when;P|{down}"), "2025-01", {"P": SALES})
    assert_holds(read(f"code;{';'.join(dates)}|P;{';'.join(map(str, SALES))}"), "2025-01", {"P": SALES})


@pytest.mark.parametrize(
    "text",
    [
        "lundi 3 mars 2025",
        "3 de marzo de 2025",
        "3 marca 2025 r.",
        "3 марта 2025 г.",
        "2025년 3월 3일",
        "3. Mrz 25",
    ],
)
def test_the_words_round_a_date_are_passed_over(read, text):
    assert read(f"date;item|{text};P").label(0) == "2025-03-03"


def test_the_other_months_settle_a_name_that_languages_share(read):
    assert read("date,item|říjen 2025,P|listopad 2025,P").label(1) == "2025-11"
    assert read("date,item|rujan 2025,P|listopad 2025,P").label(1) == "2025-10"
    with refused("languages disagree"):
        read("date,item|listopad 2025,P")


@pytest.mark.parametrize("other", ["marzo", "March"])
def test_one_language_must_fit_the_whole_column(read, other):
    with refused(f'line 4, date: "{other} 2025" .* in one language'):
        read(f"date,item|janvier 2025,P|février 2025,P|{other} 2025,P")


def test_an_english_history_does_not_load_babel(tmp_path):
    (tmp_path / "sales.csv").write_text("month,pump-12,valve 20\nJan-25,1,2\nFeb-25,2,3\n")
    code = "import sys, convertible_cli as c; c.load_history('sales.csv'); sys.exit('babel' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode == 0
