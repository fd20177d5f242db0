"""Decide which column of a table holds which field."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from convertible_cli.demand.models import MODELS, find_model
from convertible_cli.errors import quoted
from convertible_cli.readers.lists.entries import Entries
from convertible_cli.readers.lists.fields import OBSERVED
from convertible_cli.readers.lists.schema import Field, Match, Schema, bare, currency_in
from convertible_cli.readers.numerals import numeral, split_list
from convertible_cli.readers.tables.header_row import same_header
from convertible_cli.readers.tables.table import Table

_SAMPLE = 200


def assign_columns(table: Table, entries: Entries, class_names: Sequence[str]) -> dict[str, int]:
    """Each field's column. Faults, and the note on unused columns, go to `entries`."""
    schema = entries.schema
    chosen = _flagged(table, schema)
    claims: dict[str, list[tuple[float, int, int]]] = {}
    for column, header in enumerate(table.header):
        name, match = _claim(header, schema, class_names)
        if match is None or name in chosen or column in chosen.values():
            continue
        if match.field.kind == "model":
            match = Match(match.field, 0 if bare(header).startswith("demand") else 2, 0)
        if match.rank < 2 or _suits(table, column, match.field):
            # "On hand" is a better claim than "Stock (safety)".
            rank = max(match.rank, 1.5) if match.aside.doubtful else match.rank
            claims.setdefault(name, []).append((rank, match.order, column))
    if len(rivals := claims.get("name", [])) > 1:
        others = [claim for claim in rivals if not _numbers_lines(table, claim[2])]
        if 0 < len(others) < len(rivals) and table.text(min(others)[2]).drop_nulls().is_unique().all():
            claims["name"] = others

    copies = set()
    for name, rivals in claims.items():
        (rank, order, column), *others = sorted(rivals)
        chosen[name] = column
        for other_rank, other_order, other in others:
            if table.text(other).equals(table.text(column)):
                copies.add(other)
            elif other_rank == rank and (name != "name" or other_order == order):
                text = (
                    f"could be column {table.title(column)} or {table.title(other)}. "
                    f"Rename one, or choose with --column {name}=HEADER."
                )
                entries.fault(None, name, text, table.place(None, other))
    if "values" in claims and not _lists_demand(table, chosen):
        del chosen["values"]
    _report_unused(table, entries, chosen, copies | set(chosen.values()))
    return chosen


def _flagged(table: Table, schema: Schema) -> dict[str, int]:
    """The columns that --column gives for this schema's fields."""
    chosen, flags = {}, table.use.options.columns
    for key in flags:
        head, colon, own_class = key.partition(":")
        match = schema.match(head)
        # item and quantity are a history's fields. They count here only where nothing else can be meant.
        if (
            match is None
            or (match.rank == 2 and schema is not OBSERVED)
            or (colon and not match.field.by_class)
        ):
            continue
        name = match.field.name + colon + own_class
        if (key == name or name not in flags) and (column := table.mapped(key)) is not None:
            chosen[name] = column
    return chosen


def _numbers_lines(table: Table, column: int) -> bool:
    """Whether a column such as Item only numbers the lines: 1, 2, 3 or an ERP's 10, 20, 40."""
    if bare(table.header[column]) not in ("item", "itemno", "itemnumber"):
        return False
    texts = table.text(column).drop_nulls().head(_SAMPLE).to_list()
    lines = [int(text) if text.isdecimal() and len(text) < 9 else -1 for text in texts]
    return lines == list(range(1, len(lines) + 1)) or (lines[0] == 10 and not any(one % 10 for one in lines))


def _lists_demand(table: Table, chosen: dict[str, int]) -> bool:
    """Whether the column for values is demand, and not an everyday one of single numbers beside a mean."""
    if "mean" not in chosen or "probabilities" in chosen or bare(table.header[chosen["values"]]) != "values":
        return True
    texts = table.text(chosen["values"])
    if table.text(chosen["mean"]).filter(texts.is_not_null()).has_nulls():
        return True
    sample = texts.drop_nulls().head(_SAMPLE)
    return any(not numeral(text) and len(split_list(text, ".") or ()) > 1 for text in sample)


def _report_unused(table: Table, entries: Entries, chosen: dict[str, int], taken: set[int]) -> None:
    unused = [
        column
        for column, header in enumerate(table.header)
        if column not in taken and not entries.schema.is_skipped(header)
        if table.cells.to_series(column).null_count() < len(table)
    ]
    for column in unused[:_SAMPLE]:
        _check_slip(table, column, entries, chosen)
    if unused:
        listed = ", ".join(map(table.title, unused[:12])) + ", ..." * (len(unused) > 12)
        entries.warnings.append(
            f"{table.label}: did not use the column{'s' * (len(unused) > 1)} {listed}. "
            "Map one with --column FIELD=HEADER, or confirm with --ignore-column HEADER."
        )


def _claim(header: str, schema: Schema, class_names: Sequence[str]) -> tuple[str, Match | None]:
    """The field that a header names, as `field:class` when it also names a class."""
    head, _, own_class = (part.strip() for part in header.partition(":"))
    if own_class and (match := schema.match(head)) and match.field.by_class:
        if own_class not in class_names:
            own_class = _class_in(own_class, class_names) or own_class
        return f"{match.field.name}:{own_class}", match
    for name in sorted(class_names, key=len, reverse=True) if len(class_names) > 1 else ():
        head, found, tail = header.rpartition(name)
        match = (
            schema.match(head + tail)
            if found and not head[-1:].isalnum() and not tail[:1].isalnum()
            else None
        )
        if match and match.field.by_class:
            return f"{match.field.name}:{name}", match
    match = schema.match(header)
    return (match.field.name if match else ""), match


def _class_in(text: str, class_names: Sequence[str]) -> str | None:
    """The one class that `text` spells in another case or spacing, or before a unit in brackets."""
    for spelled in (text, text.rpartition("(")[0], text.rpartition("[")[0]):
        found = [
            name
            for name in class_names
            if same_header(*(re.sub("[-_]", " ", one) for one in (name, spelled)))
        ]
        if len(found) == 1:
            return found[0]
    return None


def _suits(table: Table, column: int, field: Field) -> bool:
    """Whether a column holds numbers for a number, or demand models and not the likes of "Pixel 7"."""
    texts = table.cells.to_series(column).drop_nulls().head(_SAMPLE).str.strip_chars().to_list()
    if field.kind == "model":
        near = [find_model(text) or get_close_matches(text.lower(), MODELS, 1, 0.8) for text in texts if text]
        return bool(near) and 2 * sum(map(bool, near)) >= len(near)
    return not field.is_number or any(numeral(text) or text.lower() in field.special for text in texts)


def _check_slip(table: Table, column: int, entries: Entries, chosen: dict[str, int]) -> None:
    header, schema = table.header[column], entries.schema
    head, colon, own_class = header.partition(":")
    near = schema.nearest(head) or _led_by(header, schema)
    if near is None or schema.match(header) or not _suits(table, column, near):
        return
    name = near.name + colon + own_class if near.by_class else near.name
    # "Value" is no slip for values in a table that has its demand already.
    if name in chosen or (name == "values" and "mean" in chosen):
        return
    text = (
        f"is missing, but there is a column {quoted(header)}. Did you mean {quoted(name)}? Mend the header, "
        f"or give --column {quoted(f'{name}={header}')} or --ignore-column {quoted(header)}."
    )
    entries.fault(None, name, text, table.place(None, column))


def _led_by(header: str, schema: Schema) -> Field | None:
    """The field of a header like "Stock at depot", where the default would be a silent 0."""
    if bare(header).startswith("salvage"):
        return schema.fields.get("salvage")
    return (
        schema.fields.get("stock") if bare(header).startswith("stock") and not currency_in(header) else None
    )
