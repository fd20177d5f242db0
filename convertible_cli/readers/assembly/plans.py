"""A plan, or the demand seen so far, matched by name to an instance's items."""

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats, Indices
from convertible_cli.errors import SHOWN_PROBLEMS, InputError, Problem, list_names
from convertible_cli.model.faults import out_of_range
from convertible_cli.model.instance import Instance
from convertible_cli.model.names import RowNumbers
from convertible_cli.model.plan import Plan
from convertible_cli.readers.assembly.conversion_costs import class_columns, rows_of
from convertible_cli.readers.lists.entries import Entries


def plan_from(entries: Entries, label: str, instance: Instance, purchases_only: bool) -> Plan:
    rows = _item_rows(entries, instance)
    _check_quantities(entries)
    flows: Floats = np.zeros((entries.count, len(instance.class_names)))
    if "purchase" not in entries.numbers:
        _missing(entries, "purchase")
    if not purchases_only:
        flows = _flows(entries, instance)
    elif any(np.nansum(values) for name, values in entries.numbers.items() if name != "purchase"):
        entries.warnings.append(f"{label}: only the purchases are used. Conversions are chosen anew.")
    if entries.problems:
        raise InputError(entries.report())

    used = ("purchase",) if purchases_only or entries.by_class("convert_from") else ("convert", "purchase")
    for name in used:
        if (blank := np.isnan(entries.column(name))).any():
            who = list_names(instance.names, rows[blank].tolist())
            entries.warnings.append(f"{label}: {name} is blank for {who}, and taken as 0.")
    if left_out := _left_out(rows, instance):
        entries.warnings.append(
            f"{label} leaves out {list_names(instance.names, left_out)}: nothing is converted or bought."
        )
    convert_from, purchase = np.zeros((len(instance), flows.shape[1])), np.zeros(len(instance))
    convert_from[rows], purchase[rows] = flows, np.nan_to_num(entries.column("purchase"))
    return Plan(convert_from, purchase, tuple(entries.warnings))


def observed_from(entries: Entries, label: str, instance: Instance) -> Floats:
    rows = _item_rows(entries, instance)
    _check_quantities(entries)
    entries.require("observed", "Give the demand seen so far, 0 if there was none.")
    problems = entries.report()
    if left_out := _left_out(rows, instance):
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
        return rows_of(entries, list(entries.names), instance.names, "name", "an item")
    if not isinstance(instance.names, RowNumbers) or entries.count != len(instance):
        _missing(entries, "name")
        raise InputError(entries.report())
    return np.arange(entries.count)


def _missing(entries: Entries, name: str) -> None:
    if entries.is_table:
        entries.no_column(name)
    else:
        entries.fault(None, name, "is missing. Give it for each item.")


def _left_out(rows: Indices, instance: Instance) -> list[int]:
    return np.flatnonzero(np.bincount(rows[rows >= 0], minlength=len(instance)) == 0).tolist()


def _check_quantities(entries: Entries) -> None:
    for name, values in entries.numbers.items():
        for row in np.flatnonzero((values < 0) | (values > 1000 * limits.MAGNITUDE))[
            : SHOWN_PROBLEMS + 1
        ].tolist():
            entries.fault(row, name, out_of_range(values[row]))


def _flows(entries: Entries, instance: Instance) -> Floats:
    """The units converted, with a row an entry and a column a class."""
    own, total = class_columns(entries, "convert_from", instance.class_names), entries.column("convert")
    flows = np.zeros((entries.count, len(instance.class_names)))
    if "convert_from" in entries.numbers:
        entries.fault(
            None, "convert_from", "names no class. Write convert_from:CLASS, or convert for the total."
        )
    if (
        not own
        and not entries.by_mapping
        and "convert" not in entries.numbers
        and not entries.by_class("convert_from")
    ):
        _missing(entries, "convert")
    for column, values in own.items():
        flows[:, column] = np.nan_to_num(values)
    if not own and not instance.has_classes:
        return np.nan_to_num(total)[:, None]
    if not own:
        example = f"convert_from:{instance.class_names[0]}"
        if np.nansum(total):
            entries.fault(
                None, "convert", f"does not say from which class. Give one for each, such as {example}."
            )
    elif not entries.problems:
        parts = flows.sum(axis=1)
        entries.fault_where(
            ~np.isnan(total) & ~np.isclose(total, parts, rtol=1e-9, atol=1e-6),
            "convert",
            lambda row: (
                f"is {total[row]:.12g}, but its convert_from entries add up to {parts[row]:.12g}. "
                "Edit those, then make convert agree or take it out."
            ),
        )
    return flows
