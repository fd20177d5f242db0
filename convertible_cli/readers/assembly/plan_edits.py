"""Notice an edit to a part of a written plan that is only worked out from the rest.

A plan is read from convert, convert_from and purchase. A planner may as well change `level`, or a workbook's
Conversions sheet. A disagreement is a warning, unless the other columns show that `level` was left alone.
"""

import re
from collections.abc import Sequence

import numpy as np

from convertible_cli.arrays import Floats, Mask
from convertible_cli.errors import InputError, list_names, quoted
from convertible_cli.messages import Notice
from convertible_cli.model.costs import ItemCosts
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Plan
from convertible_cli.readers.assembly.matching import find_rows
from convertible_cli.readers.lists.entries import Entries
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.opening import Tables
from convertible_cli.readers.tables.table import TOTAL, Table

_CONVERSIONS_HEADER = ("class", "item", "units")
# A spreadsheet saves a CSV as it shows it, so each term of a sum may be rounded to two decimals.
_ROUNDING = 0.005
_SHARE = 1e-9


def unread_edits(
    file: Source, tables: Tables, entries: Entries, plan: Plan, instance: Instance
) -> list[Notice]:
    """A warning for each part of `file` that disagrees with the plan that its `entries` gave."""
    found = []
    if entries.table is not None:
        found.append(_edited_levels(entries.table, entries, plan, instance))
    sheet = tables.sheet_if_any(file, "Conversions", _score_header) if instance.has_classes else None
    if sheet is not None:
        found.append(_edited_conversions(sheet, plan, instance))
    return [notice for notice in found if notice is not None]


def _score_header(cells: Sequence[str]) -> float:
    return len({cell.casefold() for cell in cells} & set(_CONVERSIONS_HEADER))


def _edited_levels(table: Table, entries: Entries, plan: Plan, instance: Instance) -> Notice | None:
    column = table.find("level")
    written = None if column is None else _numbers(table, column)
    if written is None:
        return None
    items = find_rows(list(entries.names or instance.names), instance.names)
    expected = ItemCosts.of(instance).level(plan.convert_from, plan.purchase)[items]
    # The first release knew neither yields nor open orders.
    as_first_written = (instance.stock + plan.convert + plan.purchase)[items]
    terms = len(instance.class_names) + 2
    edited = _differs(written, expected, terms) & _differs(written, as_first_written, terms)
    if edited.any():
        edited &= ~_is_as_written(table, written, instance.mean[items])
    if not edited.any():
        return None
    first = int(edited.argmax())
    who = list_names(instance.names, items[edited].tolist())
    conversions = "convert_from" if instance.has_classes else "convert"
    text = (
        f"{table.place(first, column)}: level is {written[first]:.12g}, but the stock, {conversions} and "
        f"purchase come to {expected[first]:.12g}. They disagree for {who}. "
        f"The plan is read from {conversions} and purchase: edit those, and mend or delete the level column."
    )
    return Notice("level-disagrees", text)


def _is_as_written(table: Table, level: Floats, mean: Floats) -> Mask:
    """As written, a level is the mean demand, plus the expected leftover, less the expected shortage."""
    columns = [table.find(header) for header in ("expected_leftover", "expected_shortage")]
    leftover, shortage = (None if column is None else _numbers(table, column) for column in columns)
    if leftover is None or shortage is None:
        return np.zeros(len(level), dtype=bool)
    worked_out = mean + leftover - shortage
    return np.isfinite(worked_out) & ~_differs(level, worked_out, terms=3)


def _edited_conversions(sheet: Table, plan: Plan, instance: Instance) -> Notice | None:
    """`sheet` lists the units of each class that become each item."""
    class_column, item_column, units_column = map(sheet.find, _CONVERSIONS_HEADER)
    if class_column is None or item_column is None or units_column is None:
        return None
    units = _numbers(sheet, units_column)
    if units is None:
        return _sheet_disagrees(sheet, "its units cannot be read")
    item_names = sheet.text(item_column).to_list()
    class_names = sheet.text(class_column).to_list()
    items = find_rows(item_names, instance.names)
    classes = find_rows(class_names, instance.class_names)
    units = np.nan_to_num(units)
    known = (items >= 0) & (classes >= 0)
    for row in np.flatnonzero(~known & (units != 0)).tolist():
        labels = [label for label in (item_names[row], class_names[row]) if label]
        is_a_total = not labels or any(re.search(TOTAL, label) for label in labels)
        if not is_a_total:
            return _sheet_disagrees(
                sheet, f"{sheet.place(row)} names an item or class that the instance lacks"
            )
    listed = np.zeros_like(plan.convert_from)
    np.add.at(listed, (items[known], classes[known]), units[known])

    edited = np.argwhere(_differs(listed, plan.convert_from, terms=2))
    if not len(edited):
        return None
    row, column = edited[0].tolist()
    cause = (
        f"it turns {listed[row, column]:.12g} of class {quoted(instance.class_names[column])} into item "
        f"{quoted(instance.names[row])}, and the plan {plan.convert_from[row, column]:.12g}"
    )
    if len(edited) > 1:
        cause += f" ({len(edited):,} pairs differ)"
    return _sheet_disagrees(sheet, cause)


def _sheet_disagrees(sheet: Table, cause: str) -> Notice:
    text = (
        f"{sheet.label} disagrees with the plan: {cause}. The plan is read from the convert_from columns: "
        "edit those, and mend or delete this sheet."
    )
    return Notice("conversions-disagree", text)


def _numbers(table: Table, column: int) -> Floats | None:
    """NaN for a cell that is no number, and None where the decimal mark is in doubt."""
    try:
        return table.numbers([column]).values[0]
    except InputError:
        return None


def _differs(written: Floats, worked_out: Floats, terms: int) -> Mask:
    return np.abs(written - worked_out) > terms * _ROUNDING + _SHARE * np.abs(worked_out)
