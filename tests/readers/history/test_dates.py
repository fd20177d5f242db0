"""Dates as people write them."""

from datetime import date, timedelta

import numpy as np
import pytest

from convertible_cli.cli.flags import with_flags
from convertible_cli.readers.history.dates import read_dates
from tests.readers.history.checks import refused


def read(*texts, order=None, counts=None):
    return read_dates(texts, lambda index: f"line {index + 2}", order, counts)


def iso(dates):
    return dates.days.astype("datetime64[D]").astype(str).tolist()


FORMS = {
    ("day", "2025-12-31"): (
        "2025-12-31|2025/12/31|2025.12.31|2025-12-31T23:59:59|2025-12-31 08:30|2025-12-31T23:30:00-05:00"
        "|2025-12-31T08:30:00.123Z|20251231|20251231T083000Z|31122025|31.12.2025|31. 12. 2025|31/12/2025"
        "|12/31/2025|12/31/2025 11:59 PM|12/31/25|31.12.25|31-Dec-25|31DEC2025|31 December 2025|Dec 31, 2025"
        "|Wednesday, December 31st, 2025|Wed 31 Dec 2025|31. Dezember 2025|31 déc. 2025|2025-Dec-31"
        "|31 de diciembre de 2025|2025年12月31日|46022|46022.75|2026-W01-3|31DEC2025:08:30:00"
    ),
    (
        "month",
        "1996-01-01",
    ): "JAN96|Jan-96|Jan '96|January 1996|1996 Jan|1996-01|1996/1|01/1996|199601|1996M01",
    ("month", "2025-03-01"): "Mar-25|März 2025|25-Mar|03.2025|2025.03|003.2025",
    ("week", "2025-02-10"): "2025-W07|2025W07|2025-w7|W07 2025|Week 7, 2025|KW 07/2025|W07-25",
    ("week", "2020-12-28"): "2020-W53",
    ("quarter", "2025-07-01"): "2025-Q3|2025Q3|Q3 2025|Q3-25|3Q25|Q3/2025",
}


@pytest.mark.parametrize(
    ("text", "kind", "first_day"), [(text, *key) for key, texts in FORMS.items() for text in texts.split("|")]
)
def test_each_form_reads_as_its_first_day(text, kind, first_day):
    dates = read(text)
    assert (dates.kinds[0], iso(dates), dates.warnings) == (kind, [first_day], ())


@pytest.mark.parametrize(
    "text",
    ["31.02.2025", "2025-13-01", "2025-W54", "2025-Q5", "2025", "17", "8.78", "2025.1", "soon", "9" * 99],
)
def test_what_is_no_date_is_refused_with_its_place(text):
    with refused(r"line 3, date: .* is not a date"):
        read("2025-01-01", text)


@pytest.mark.parametrize(
    "form", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%y/%m/%d", "%d-%b-%y", "%b %d %Y", "%d%m%Y"]
)
@pytest.mark.parametrize("seed", range(5))
def test_the_whole_column_settles_the_order(form, seed):
    rng = np.random.default_rng(seed)
    start = date(int(rng.integers(1995, 2030)), 1, 1)
    days = [start + timedelta(int(day)) for day in rng.choice(700, 60, replace=False)]
    assert iso(read(*(day.strftime(form) for day in days))) == [day.isoformat() for day in days]


def test_an_open_order_is_asked_for_and_then_followed():
    texts = ("01/02/2025", "01/03/2025", "01/04/2025", "01/05/2025")
    with refused(r"2025-02-01 \(dmy\) or 2025-01-02 \(mdy\).*--date-order"):
        read(*texts)
    assert iso(read(*texts, order="dmy"))[-1] == "2025-05-01"
    assert iso(read(*texts, order="mdy"))[-1] == "2025-01-05"


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y"])
def test_firsts_of_the_month_across_a_new_year_are_months_with_a_note(form):
    days = [date(2024 + month // 12, month % 12 + 1, 1) for month in range(18)]
    dates = read(*(day.strftime(form) for day in days))
    assert iso(dates) == [day.isoformat() for day in days]
    assert "--date-order" in with_flags(dates.warnings[0])


def test_six_digits_are_weeks_only_when_asked():
    assert iso(read("202507", "202514", counts="week")) == ["2025-02-10", "2025-03-31"]
    with refused("--period week"):
        read("202507", "202514")


@pytest.mark.parametrize(
    ("texts", "order", "message"),
    [
        (["31/01/2025", "30/01/2025", "01/29/2025"], None, 'line 4.*another order than "31/01/2025"'),
        (["31/01/2025"], "mdy", "not a date in the order mdy"),
        (["2025-01", "2025-02", "2025-03-15"], None, "line 4.*is a day, but"),
        (["Jan", "Feb"], None, "has no year"),
        ([f"{day:02}-Jan" for day in range(1, 15)], None, "days with no year"),
        ([f"12/{day:02}" for day in range(13, 30)], None, "days with no year"),
    ],
)
def test_a_column_that_cannot_be_trusted_is_refused(texts, order, message):
    with refused(message):
        read(*texts, order=order)
