"""Decide which column of a table holds which field."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from convertible_cli.demand.models import MODELS, find_model
from convertible_cli.errors import quoted
from convertible_cli.readers.entries import Entries
from convertible_cli.readers.fields import Field, Match, Schema, bare, currency_in
from convertible_cli.readers.header_row import same_header
from convertible_cli.readers.numerals import numeral
from convertible_cli.readers.table import Table

_SAMPLE_ROWS = 200


def assign_columns(table: Table, entries: Entries, class_names: Sequence[str]) -> dict[str, int]:
    """Each field's column. Faults, and the note on unused columns, go to `entries`."""
    schema = entries.schema
    chosen = {}
    for key in table.use.options.columns:
        head, colon, own_class = key.partition(":")
        match = schema.match(head)
        is_ours = match and match.rank < 2 and (match.field.by_class or not colon)
        # --column item=... is meant for a history, unless this table has that header too.
        if key == "item" and "name" in table.use.options.columns and "name" in schema.fields:
            continue
        if match and is_ours and (column := table.mapped(key)) is not None:
            chosen[match.field.name + colon + own_class] = column

    claims: dict[str, list[tuple[int, int, int]]] = {}
    for column, header in enumerate(table.header):
        name, match = _claim(header, schema, class_names)
        if match is None or name in chosen or column in chosen.values():
            continue
        if match.field.kind == "model":
            plainly = bare(header).startswith("demand")
            if not plainly and not _holds_models(table, column):
                continue
            match = Match(match.field, int(not plainly), 0)
        claims.setdefault(name, []).append((match.rank, match.order, column))
    twins = set()
    for name, rivals in claims.items():
        (rank, order, column), *others = sorted(rivals)
        chosen[name] = column
        for other_rank, other_order, other in others:
            if table.text(other).equals(table.text(column)):
                twins.add(other)
            elif other_order == order or (max(other_rank, 1) == max(rank, 1) and name != "name" and rank):
                text = (
                    f"could be column {table.title(column)} or {table.title(other)}. "
                    f"Rename one, or choose with --column {name}=HEADER."
                )
                entries.fault(None, name, text, table.place(None, other))

    taken = twins | set(chosen.values())
    unused = [
        at for at, header in enumerate(table.header) if at not in taken and not schema.is_skipped(header)
    ]
    for column in unused[:_SAMPLE_ROWS]:
        _check_slip(table, column, entries, chosen)
    if unused := [column for column in unused if table.cells.to_series(column).null_count() < len(table)]:
        listed = ", ".join(table.title(column) for column in unused[:12]) + ", ..." * (len(unused) > 12)
        entries.warnings.append(
            f"{table.label}: did not use the column{'s' * (len(unused) > 1)} {listed}. "
            "Map one with --column FIELD=HEADER, or confirm with --ignore-column HEADER."
        )
    return chosen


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


def _holds_models(table: Table, column: int) -> bool:
    """Whether a column holds demand models, misspelt or not, and not the likes of "Pixel 7"."""
    texts = table.text(column).drop_nulls().head(_SAMPLE_ROWS).to_list()
    near = {
        text: bool(find_model(text) or get_close_matches(text.lower(), MODELS, 1, 0.8)) for text in set(texts)
    }
    return bool(texts) and 2 * sum(near[text] for text in texts) >= len(texts)


def _check_slip(table: Table, column: int, entries: Entries, chosen: dict[str, int]) -> None:
    header = table.header[column]
    near = entries.schema.nearest(header.partition(":")[0]) or _led_by(table, column, entries.schema)
    if near is None or (near.name in chosen and ":" not in header) or (":" in header and not near.by_class):
        return
    if entries.schema.match(header) or (near.kind == "model" and not _holds_models(table, column)):
        return
    name = near.name + "".join(header.partition(":")[1:])
    text = (
        f"is missing, but there is a column {quoted(header)}. Did you mean {quoted(name)}? Mend the header, "
        f"or give --column {quoted(f'{name}={header}')} or --ignore-column {quoted(header)}."
    )
    entries.fault(None, name, text, table.place(None, column))


def _led_by(table: Table, column: int, schema: Schema) -> Field | None:
    """A column of numbers under a header like "Stock at depot", where the default would be a silent 0."""
    header = table.header[column]
    first = table.text(column).drop_nulls().head(1).to_list()
    if not first or numeral(first[0]) is None or (currency_in(header) and "salvage" not in bare(header)):
        return None
    return next(
        (schema.fields.get(name) for name in ("salvage", "stock") if bare(header).startswith(name)), None
    )
