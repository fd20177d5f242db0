"""What an instance or a caller says of a history reaches its reader."""

import pytest

from convertible_cli import load, load_history
from convertible_cli.readers.reading import Reading

NAME = "a.yaml"
ITEMS = "N: 5\nmodel: normal\nitems: [{name: pump, v: 9, c: 5, B: 20}]\n"


def sales(year, quantity, item="pump", header="date,item,quantity", more=""):
    return header + "\n" + "".join(f"{year}-{month:02},{item},{quantity}{more}\n" for month in range(1, 13))


@pytest.fixture(autouse=True)
def two_years(folder):
    folder.save("old.csv", sales(2024, 10))
    folder.save("new.csv", sales(2025, 12))


@pytest.mark.parametrize(
    "key", ["[old.csv, new.csv]", "{file: [old.csv, new.csv]}", "[{file: old.csv, period: month}, new.csv]"]
)
def test_several_files_are_joined(folder, key):
    assert folder.load(f"{ITEMS}history: {key}", NAME).mean == [11]


def test_the_callers_files_replace_the_instances(folder):
    assert folder.load(ITEMS + "history: gone.csv", NAME, history=["old.csv", "new.csv"]).mean == [11]
    assert len(load_history(["old.csv", "new.csv"])) == 24


def test_each_file_has_its_own_layout(folder):
    ledger = sales(2025, -12, header="When,What,Moved,Type", more=",Sale") + "2025-06,pump,500,Receipt\n"
    folder.save("ledger.csv", ledger)
    own = (
        "{file: ledger.csv, date: When, item: What, quantity: Moved, where: Type=Sale, negative_sales: true}"
    )
    assert folder.load(f"{ITEMS}history: [old.csv, {own}]", NAME).mean == [11]
    assert folder.load(f"{ITEMS}history: {own}", NAME, history="ledger.csv").mean == [12]
    alone = load_history("ledger.csv", where={"Type": "Sale"}, negative_sales=True)
    assert alone.quantities.sum() == 144


def test_since_and_until(folder):
    both = "history: {file: [old.csv, new.csv], until: 2025-06}\n"
    assert folder.load(ITEMS + both + "since: 2024-07", NAME).mean == [11]
    assert folder.load(ITEMS + both + "since: 2024-07", NAME, since="2025-01").mean == [12]
    assert len(load_history("new.csv", since="2025-03", until="2025-06")) == 4
    assert folder.error(ITEMS + both + "since: soon", NAME).startswith("a.yaml, line 5, since: ")
    assert "also given at the top level" in folder.error(ITEMS + both + "until: 2025-01", NAME)


def test_keep_outliers(folder):
    def kept(key, **keywords):
        reading = Reading()
        reading.instance(folder.save(NAME, f"{ITEMS}history: new.csv\n{key}"), **keywords)
        return reading.loaded_history.keep_outliers

    assert kept("keep_outliers: yes") and kept("", keep_outliers=True)
    assert not kept("") and not kept("keep_outliers: true", keep_outliers=False)
    assert "neither true nor false" in folder.error(ITEMS + "history: new.csv\nkeep_outliers: 2", NAME)


def test_replaces(folder):
    folder.save(
        "old.csv",
        sales(2024, 4, "0017") + sales(2024, 6, "P, old").partition("\n")[2].replace("P, old", '"P, old"'),
    )
    history = ["old.csv", "new.csv"]
    for written in ('[0017, "P, old"]', '"0017; P, old"'):
        content = ITEMS.replace("B: 20", f"B: 20, replaces: {written}")
        assert folder.load(content, NAME, history=history).mean == [11]
    folder.save("items.csv", 'name,v,c,B,Supersedes\npump,9,5,20,"0017; P, old"\n')
    assert load("items.csv", n=1, model="normal", history=history).mean == [11]

    cycle = "name,v,c,B,replaces\npump,9,5,20,0017\n0017,9,5,20,pump\n"
    assert folder.error(cycle, history=history).startswith("items.csv, line ")
    (warning,) = folder.load("name,v,c,B,mu,sigma,replaces\npump,9,5,20,5,1,0017\n").warnings
    assert warning.code == "replaces-without-history"
