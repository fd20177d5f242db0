"""The manual's table of features and commands says what the commands do."""

import re

import pytest
import yaml

from tests.conftest import ROOT

ITEM = {"name": "a", "purchase_cost": 50, "conversion_cost": 20, "shortage_cost": 140, "salvage": 4}
SALES = [9, 6, 11, 7, 8, 12, 5, 9]
COMMANDS = {
    "solve": "solve",
    "--continuous": "solve --continuous",
    "sweep": "sweep --class A --n 2,5",
    "evai": "evai",
    "evaluate": "evaluate --runs 2",
    "backtest": "backtest --periods 2",
    "postpone": "postpone --seen 0.5 --scenarios 16",
    "schedule": "schedule --periods 2 --holding-rate 2% --runs 20",
}
# For each row: what it adds to the instance, and to its item. Each changes the best plan.
FEATURES = {
    "several classes": [({"convertible": [{"name": "A", "units": 5}, {"name": "B", "units": 2}]}, {})],
    "`max_purchase`, `max_convert`": [({}, {"max_purchase": 1}), ({}, {"max_convert": 1})],
    "`on_order`": [({}, {"on_order": 3})],
    "`pack_size`, `min_purchase`, `order_cost`": [
        ({}, {"pack_size": 13}),
        ({}, {"min_purchase": 13}),
        ({}, {"order_cost": 30}),
    ],
    "`min_convert`, `setup_cost`": [({}, {"min_convert": 6}), ({}, {"setup_cost": 30})],
    "`yield`": [({}, {"yield": 0.7})],
    "`service_level`, `fill_rate_target`": [({}, {"service_level": 0.99}), ({}, {"fill_rate_target": 0.995})],
    "`budget`": [({"budget": 150}, {})],
    "`resources`": [({"resources": {"hours": 1}}, {"conversion_uses": {"hours": 1}})],
    "`horizon`": [({"horizon": 2}, {})],
}


def manual():
    lines = re.search(
        r"^\| feature \|.*?(?=\n\n)", (ROOT / "docs/commands.md").read_text("utf-8"), re.M | re.S
    )[0]
    header, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in lines.splitlines())
    return {row[0]: dict(zip((name.strip("`") for name in header[1:]), row[1:], strict=True)) for row in rows}


def test_the_table_has_every_feature_and_command():
    assert list(manual()) == list(FEATURES)
    assert all(list(row) == list(COMMANDS) for row in manual().values())


@pytest.mark.parametrize("command", COMMANDS)
def test_each_feature_changes_the_answer_or_is_refused_by_name(command, convert, folder):
    rows = "".join(f"2025-{month:02},a,{sold}\n" for month, sold in enumerate(SALES, start=1))
    (folder / "sales.csv").write_text("month,item,quantity\n" + rows)

    def run(top, item):
        instance = {
            "convertible": [{"name": "A", "units": 5}],
            "history": "sales.csv",
            "items": [ITEM | item],
        }
        (folder / "instance.yaml").write_text(yaml.safe_dump(instance | top))
        return convert(f"{COMMANDS[command]} --format json")

    def costs(result):
        return [part["cost"] for part in result.get("rows", []) if "cost" in part] or result.get(
            "known", result
        )["cost"]

    plain = costs(run({}, {}).json)
    found = {}
    for feature, cases in FEATURES.items():
        outcomes = set()
        for top, item in cases:
            answer = run(top, item)
            if answer.code == 0:
                outcomes.add("yes" if costs(answer.json) != plain else "ignored")
            else:
                outcomes.add(
                    "no" if answer.code == 2 and next(iter(top or item)) in answer.err else answer.err
                )
        found[feature] = " or ".join(sorted(outcomes))
    assert found == {feature: row[command] for feature, row in manual().items()}
