"""Any export, however mangled, gives a history or a clear error."""

import numpy as np
import pytest

from convertible_cli import InputError
from tests.readers.history.test_header_rows import SHEETS
from tests.readers.history.test_repeats import TAXED
from tests.readers.history.test_rows import REPORTS

EXPORTS = [
    *REPORTS.values(),
    *SHEETS.values(),
    TAXED,
    "Fiscal Week,item,qty,Status,OOS days|2023-W52,P,9,Done,0|2023-W53,p,2,Quote,3|2024-W01,P,7,Done,0",
    "Datum,Artikel,Menge,Bestand,ME|3. März 2025,P,-3,0,ST|4. März 2025,V,4,2,KAR|5. Mai 2025,P,4,2,ST",
]
CELLS = [
    "",
    "",
    "",
    " ",
    "Total",
    "NA",
    "0",
    "-1",
    "2025",
    "Jan",
    "2025-W53",
    "0001-01-01",
    "9999-12",
    "#N/A",
]
CELLS += ["1e308", "²", "٣", "Year", "Status", "Order", "Qty", "Item", "Date", "P (2)", "FY25", "1,5", "5"]
REQUESTS = [
    {},
    {},
    {"period": "month"},
    {"period": "week", "until": "2025-02"},
    {"since": "2025-02", "item_names": ["P", "V"]},
    {"negative_sales": True},
    {"replaces": {"V": ["P"]}, "item_names": ["P", "V"]},
]


def mangled(rng):
    rows = [line.split(",") for line in EXPORTS[rng.integers(len(EXPORTS))].split("|")]
    for _ in range(rng.integers(0, 4)):
        row = int(rng.integers(len(rows)))
        column = int(rng.integers(len(rows[0])))
        change = rng.integers(7)
        if change == 0 and len(rows) > 1:
            del rows[row]
        elif change == 1:
            rows.insert(row, list(rows[rng.integers(len(rows))]))
        elif change == 2 and len(rows[0]) > 1:
            rows = [cells[:column] + cells[column + 1 :] for cells in rows]
        elif change == 3:
            rows = [[*cells, cells[column]] for cells in rows]
        else:
            rows[row][column] = CELLS[rng.integers(len(CELLS))]
    return "|".join(map(",".join, rows))


def check(read, rng):
    files = [mangled(rng) for _ in range(rng.choice([1, 1, 1, 2]))]
    try:
        history = read(files, **REQUESTS[rng.integers(len(REQUESTS))])
    except InputError as error:
        assert all(
            problem.place or problem.field or problem.text.startswith("/") for problem in error.problems
        )
    else:
        assert not (history.quantities < 0).any()
        assert history.reading.total == np.nansum(history.quantities)
        assert all(warning.code != "note" for warning in history.warnings)


@pytest.mark.parametrize("seed", range(8))
def test_a_mangled_export_never_gives_a_traceback(read, seed):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        check(read, rng)
