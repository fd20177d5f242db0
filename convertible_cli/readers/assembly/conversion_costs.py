"""Gather conversion costs by item and class from plain numbers, class columns and a list of pairs."""

from collections.abc import Sequence

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats
from convertible_cli.errors import list_names
from convertible_cli.messages import Notice
from convertible_cli.model.faults import out_of_range
from convertible_cli.readers.assembly.matching import rows_of
from convertible_cli.readers.assembly.numbers import by_class, with_default
from convertible_cli.readers.lists.entries import Entries

_FIELD = "conversion_cost"


def conversion_costs(
    items: Entries, names: Sequence[str], class_names: Sequence[str], pairs: Entries | None
) -> Floats:
    """A row an item and a column a class, infinite where the class cannot become the item."""
    plain = items.column(_FIELD)
    mapped_rows = items.mapped_rows.get(_FIELD, [])
    if pairs is None and not items.keyed(_FIELD) and not mapped_rows:
        items.require(_FIELD, "Give a number, or none if the item cannot be converted into.")
        return plain[:, None]

    costs = by_class(items, _FIELD, class_names)
    if pairs is not None:
        _add_pairs(costs, pairs, names, class_names)
    elif not items.is_table:
        unsaid = np.isnan(plain) & np.isnan(costs).all(axis=1)
        unsaid[mapped_rows] = False
        items.fault_where(unsaid, _FIELD, "is missing. Give a number, one for each class, or none.")
    np.copyto(costs, with_default(plain, np.inf)[:, None], where=np.isnan(costs))

    closed = np.flatnonzero(np.isinf(costs).all(axis=0)).tolist()
    named = items.keyed(_FIELD)
    unnamed = [column for column in closed if class_names[column] not in named]
    if unnamed and len(class_names) > 1:
        text = f"No item has a conversion cost for {list_names(class_names, unnamed, 'class')}."
        items.warnings.append(Notice("idle-class", text))
    return costs


def _add_pairs(costs: Floats, pairs: Entries, names: Sequence[str], class_names: Sequence[str]) -> None:
    pairs.require(_FIELD, "Give a number, or take the pair out.")
    missing = [name for name in ("item", "class") if name not in pairs.texts]
    for name in missing:
        pairs.no_column(name)
    if missing:
        return
    rows = rows_of(pairs, pairs.texts["item"], names, "item", "an item")
    columns = rows_of(pairs, pairs.texts["class"], class_names, "class", "a class")
    matched = (rows >= 0) & (columns >= 0)
    # A pair that is not matched gets a key of its own, so that it repeats no other.
    keys = np.where(matched, rows * len(class_names) + columns, -1 - np.arange(pairs.count))
    if not np.diff(np.sort(keys)).all():
        pairs.check_distinct(keys.tolist(), "class")

    values = pairs.column(_FIELD)
    wrong = (values < 0) | (np.isfinite(values) & (values > limits.MAGNITUDE))
    pairs.fault_where(wrong, _FIELD, lambda row: out_of_range(values[row]))
    given_twice = matched & ~np.isnan(costs[rows, columns])
    pairs.fault_where(given_twice, _FIELD, "is also given with the item. Keep one.")
    good = matched & ~wrong
    costs[rows[good], columns[good]] = values[good]
