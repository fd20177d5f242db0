"""A plan, or the demand seen so far, matched by name to an instance's items."""

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats, Indices
from convertible_cli.errors import SHOWN_PROBLEMS, InputError, Problem, list_names
from convertible_cli.messages import Notice
from convertible_cli.model.faults import out_of_range
from convertible_cli.model.instance import Instance
from convertible_cli.model.names import RowNumbers
from convertible_cli.model.plan import Plan
from convertible_cli.readers.assembly.matching import rows_of
from convertible_cli.readers.assembly.numbers import by_class
from convertible_cli.readers.lists.entries import Entries

_MOST_UNITS = 1000 * limits.MAGNITUDE
_SUM_SHARE = 1e-9
_SUM_UNITS = 1e-6
"""How far, as a share and in units, `convert` may be from the sum of its parts."""


def plan_from(entries: Entries, label: str, instance: Instance, purchases_only: bool) -> Plan:
    """An item that the entries leave out gets nothing. `purchases_only` reads no conversions."""
    rows = _item_rows(entries, instance)
    _check_quantities(entries)
    if "purchase" not in entries.numbers:
        _report_missing(entries, "purchase")
    convert_from = np.zeros((len(instance), len(instance.class_names)))
    if not purchases_only:
        convert_from[rows] = _conversions(entries, instance)
    if entries.problems:
        raise InputError(entries.report())
    purchase = np.zeros(len(instance))
    purchase[rows] = np.nan_to_num(entries.column("purchase"))

    warnings = list(entries.warnings)
    if purchases_only and any(
        np.nansum(values) for name, values in entries.numbers.items() if name != "purchase"
    ):
        text = f"{label}: only the purchases are used. Conversions are chosen anew."
        warnings.append(Notice("conversions-not-used", text))
    reads_convert = not purchases_only and not entries.keyed("convert_from")
    for name in ["convert", "purchase"] if reads_convert else ["purchase"]:
        blank = np.isnan(entries.column(name))
        if blank.any():
            who = list_names(instance.names, rows[blank].tolist())
            text = f"{label}: {name} is blank for {who}, and taken as 0."
            warnings.append(Notice("blank-taken-as-zero", text, field=name))
    left_out = _left_out(rows, instance)
    if left_out:
        text = f"{label} leaves out {list_names(instance.names, left_out)}: nothing is converted or bought."
        warnings.append(Notice("left-out-of-plan", text))
    return Plan(convert_from, purchase, tuple(warnings))


def observed_from(entries: Entries, label: str, instance: Instance) -> Floats:
    """Each item's demand so far, in the instance's order. Every item needs an entry."""
    rows = _item_rows(entries, instance)
    _check_quantities(entries)
    entries.require("observed", "Give the demand seen so far, 0 if there was none.")
    problems = entries.report()
    left_out = _left_out(rows, instance)
    if left_out:
        text = (
            f"leaves out {list_names(instance.names, left_out)}. "
            "Give every item a row, with 0 if it had no demand."
        )
        problems.insert(min(len(problems), SHOWN_PROBLEMS - 1), Problem(text, place=label))
    if problems:
        raise InputError(problems)
    observed = np.zeros(len(instance))
    observed[rows] = entries.numbers["observed"]
    return observed


def _item_rows(entries: Entries, instance: Instance) -> Indices:
    if entries.names is not None:
        rows = rows_of(entries, list(entries.names), instance.names, "name", "an item")
        if (rows >= 0).all() and np.bincount(rows).max() > 1:
            entries.check_distinct(rows.tolist())
        return rows
    if not isinstance(instance.names, RowNumbers) or entries.count != len(instance):
        _report_missing(entries, "name")
        raise InputError(entries.report())
    return np.arange(entries.count)


def _report_missing(entries: Entries, name: str) -> None:
    if entries.is_table:
        entries.no_column(name)
    else:
        entries.fault(None, name, "is missing. Give it for each item.")


def _left_out(rows: Indices, instance: Instance) -> list[int]:
    return np.flatnonzero(np.bincount(rows[rows >= 0], minlength=len(instance)) == 0).tolist()


def _check_quantities(entries: Entries) -> None:
    for name, values in entries.numbers.items():
        wrong = np.flatnonzero((values < 0) | (values > _MOST_UNITS))
        for row in wrong[: SHOWN_PROBLEMS + 1].tolist():
            entries.fault(row, name, out_of_range(values[row]))


def _conversions(entries: Entries, instance: Instance) -> Floats:
    """The units converted, with a row an entry and a column a class."""
    total = entries.column("convert")
    from_classes = np.nan_to_num(by_class(entries, "convert_from", instance.class_names))
    if "convert_from" in entries.numbers:
        text = "names no class. Write convert_from:CLASS, or convert for the total."
        entries.fault(None, "convert_from", text)
    if entries.keyed("convert_from"):
        if not entries.problems:
            _check_sums(entries, total, from_classes.sum(axis=1))
        return from_classes

    if "convert" not in entries.numbers and not entries.mapped_rows:
        _report_missing(entries, "convert")
    if not instance.has_classes:
        return np.nan_to_num(total)[:, None]
    if np.nansum(total):
        example = f"convert_from:{instance.class_names[0]}"
        entries.fault(
            None, "convert", f"does not say from which class. Give one for each, such as {example}."
        )
    return from_classes


def _check_sums(entries: Entries, total: Floats, of_parts: Floats) -> None:
    entries.fault_where(
        ~np.isnan(total) & ~np.isclose(total, of_parts, rtol=_SUM_SHARE, atol=_SUM_UNITS),
        "convert",
        lambda row: (
            f"is {total[row]:.12g}, but its convert_from entries add up to {of_parts[row]:.12g}. "
            "Edit those, then make convert agree or take it out."
        ),
    )
