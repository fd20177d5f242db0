"""Gather conversion costs by item and class from plain numbers, class columns and a list of pairs."""

from collections.abc import Sequence

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats, Indices
from convertible_cli.errors import SHOWN_PROBLEMS, InputError, list_names, lookalikes, quoted, suggestion
from convertible_cli.model.faults import out_of_range
from convertible_cli.readers.lists.entries import Entries, unknown_name

_FIELD = "conversion_cost"


def conversion_costs(
    items: Entries, names: Sequence[str], class_names: Sequence[str], pairs: Entries | None
) -> Floats:
    """A row an item and a column a class, infinite where the class cannot become the item."""
    if items.count * len(class_names) > limits.ITEM_CLASS_PAIRS:
        raise InputError(f"Items × classes is over {limits.ITEM_CLASS_PAIRS:,}. Plan families apart.")
    plain, own = items.column(_FIELD), class_columns(items, _FIELD, class_names)
    if pairs is None and not items.by_class(_FIELD) and not items.by_mapping:
        items.require(_FIELD, "Give a number, or none if the item cannot be converted into.")
        return plain[:, None]

    costs = np.full((items.count, len(class_names)), np.nan)
    for column, values in own.items():
        costs[:, column] = values
    if pairs is not None:
        _add_pairs(costs, pairs, names, class_names)
    elif not items.is_table:
        said = ~np.isnan(plain) | ~np.isnan(costs).all(axis=1)
        said[items.by_mapping] = True
        items.fault_where(~said, _FIELD, "is missing. Give a number, one for each class, or none.")
    np.copyto(costs, np.where(np.isnan(plain), np.inf, plain)[:, None], where=np.isnan(costs))
    idle = [column for column in np.flatnonzero(np.isinf(costs).all(axis=0)).tolist() if column not in own]
    if idle and len(class_names) > 1:
        items.warnings.append(f"No item has a conversion cost for {list_names(class_names, idle, 'class')}.")
    return costs


def class_columns(entries: Entries, name: str, class_names: Sequence[str]) -> dict[int, Floats]:
    """The `name:class` columns by class number. Those that name no class are reported."""
    numbers = {own: column for column, own in enumerate(class_names)}
    found = {}
    for own, values in entries.by_class(name).items():
        if own in numbers:
            found[numbers[own]] = values
            continue
        fix = suggestion(own, class_names)
        if list(class_names) == ["convertible"]:
            fix = "Name the classes under convertible in a YAML instance."
        entries.fault(None, f"{name}:{own}", f"{quoted(own)} is not a class of the instance. {fix}")
    return found


def rows_of(
    entries: Entries, given: Sequence[str | None], known: Sequence[str], name: str, noun: str
) -> Indices:
    """Where each of `given` is in `known`. It is -1, and reported, where it is not."""
    numbers: dict[str | None, int] = {own.strip(): row for row, own in enumerate(known)}
    rows = np.array([numbers.get(own, -1) for own in given], dtype=int)
    lost = np.flatnonzero(rows < 0)[: SHOWN_PROBLEMS + 1].tolist()
    texts = [given[row] or "" for row in lost]
    for row, text, twin in zip(lost, texts, lookalikes(texts, known), strict=True):
        entries.fault(row, name, unknown_name(text, twin, noun) if text else "is blank. Give a name.")
    return rows


def _add_pairs(costs: Floats, pairs: Entries, names: Sequence[str], class_names: Sequence[str]) -> None:
    pairs.require(_FIELD, "Give a number, or take the pair out.")
    if missing := [name for name in ("item", "class") if name not in pairs.texts]:
        for name in missing:
            pairs.no_column(name)
        return
    rows = rows_of(pairs, pairs.texts["item"], names, "item", "an item")
    columns = rows_of(pairs, pairs.texts["class"], class_names, "class", "a class")
    values, good = pairs.column(_FIELD), (rows >= 0) & (columns >= 0)
    keys = np.where(good, rows * len(class_names) + columns, -1 - np.arange(pairs.count))
    if not np.diff(np.sort(keys)).all():
        pairs.check_distinct(keys.tolist(), "class")
    wrong = (values < 0) | (np.isfinite(values) & (values > limits.MAGNITUDE))
    pairs.fault_where(wrong, _FIELD, lambda row: out_of_range(values[row]))
    pairs.fault_where(
        good & ~np.isnan(costs[rows, columns]), _FIELD, "is also given with the item. Keep one."
    )
    good &= ~wrong
    costs[rows[good], columns[good]] = values[good]
