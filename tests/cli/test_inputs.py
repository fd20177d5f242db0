"""The flags that say what to read."""

import pytest

from convertible_cli.cli.inputs import Overrides
from convertible_cli.errors import InputError


def test_named_numbers():
    numbers = Overrides(n=["grade-A=90", "x=y: 2 = 5"], resource=["hours=220"], fill_rate="95%").numbers()
    assert numbers["n"] == {"grade-A": 90, "x=y: 2": 5}
    assert numbers["resources"] == {"hours": 220}
    assert numbers["fill_rate"] == 0.95


def test_the_last_plain_n_holds():
    assert Overrides(n=["5", "6"]).numbers()["n"] == 6


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"n": ["a=1", "5"]}, '--n "5": give a name and a number'),
        ({"n": ["a=1", "a=2"]}, "once a name"),
        ({"n": ["a=0:9:3"]}, "use the sweep command"),
        ({"resource": ["220"]}, "such as hours=220"),
        ({"resource": ["hours=many"]}, "--resource: .* is not a number"),
    ],
)
def test_what_cannot_be_read(flags, words):
    with pytest.raises(InputError, match=words):
        Overrides(**flags).numbers()


def test_the_flags_of_a_history_reach_it_with_or_without_an_instance(convert, folder):
    for year in (2024, 2025):
        rows = [
            f"{year}-{month:02},pump,{units},{kind}"
            for month in range(1, 13)
            for units, kind in ((2020 - year, "Sale"), (50, "Receipt"))
        ]
        (folder / f"{year}.csv").write_text("\n".join(["date,item,quantity,Type", *rows]))
    (folder / "items.csv").write_text("name,v,c,B\npump,9,5,20\n")
    flags = (
        "--history 2024.csv --history 2025.csv --where Type=Sale --negative-sales "
        "--since 2024-10 --until 2025-09"
    )
    for instance in ("", "items.csv"):
        result = convert(f"fit {instance} {flags} --keep-outliers --model normal --format json").json
        assert result["items"][0]["mean"] == (3 * 4 + 9 * 5) / 12
