"""A few lines after the end of the sales, and a real drop that looks like them."""

from tests.readers.history.checks import codes, log, months

SALES = log("2024-01-01", "2025-06-30")


def test_a_few_lines_after_the_end_are_left_out_unless_until_names_them(read):
    text = SALES + "".join(f"|{month}-15,A|{month}-30,A" for month in months(3, "2025-07"))
    history = read(text, period="month")
    assert (len(history), codes(history)) == (18, ["thin-tail"])
    assert history.warnings[0].facts == {"until": "2025-06", "last": "2025-09", "lines": 6}
    history = read(text, period="month", until="2025-09")
    assert (len(history), codes(history)) == (21, [])


def test_a_drop_with_more_lines_stays_and_is_named(read):
    drop = "".join(f"|{month}-{day},A" for month in months(6, "2025-07") for day in (10, 15, 20, 30))
    history = read(SALES + drop, period="month")
    assert (len(history), codes(history)) == (24, ["deep-fall"])
    assert "until='2025-06'" in history.warnings[0]


def test_a_thin_tail_of_days_may_end_in_an_ordinary_one(read):
    history = read(SALES + "|2025-07-20,A|2025-08-10,A|2025-08-30,A", period="day")
    assert history.label(len(history) - 1) == "2025-06-30"
