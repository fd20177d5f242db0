"""Decide which column of a table holds which field."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import NamedTuple

from convertible_cli.demand.models import MODELS, find_model
from convertible_cli.errors import Problem, quoted
from convertible_cli.messages import Notice, argument
from convertible_cli.readers.lists.entries import ListRequest, unfit_column
from convertible_cli.readers.lists.schema import (
    Holds,
    ListField,
    Match,
    Rank,
    Schema,
    bare,
    currency_in,
    name_among,
)
from convertible_cli.readers.numerals import numeral, split_list
from convertible_cli.readers.tables.table import Table

SAMPLE = 200
"""The cells that are looked at to tell what a column holds."""

_LISTED_COLUMNS = 12


@dataclass
class Columns:
    """Which column holds each field, by the field's name or `field:key`.

    tentative: the new fields that only a header claims. Each is read as long as its values fit.
    accounted_for: other columns that need no note of being unused.
    """

    by_field: dict[str, int]
    tentative: set[str] = field(default_factory=set)
    accounted_for: set[int] = field(default_factory=set)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


class _Claim(NamedTuple):
    """A column's claim to a field. The best sorts first."""

    rank: Rank
    order: int
    column: int


def match_columns(table: Table, request: ListRequest, reserved: Collection[int] = ()) -> Columns:
    """Each field's column, by the user's word or else by its header. No header claims those `reserved`."""
    found = Columns(_named_by_user(table, request.schema))
    claims: dict[str, list[_Claim]] = {}
    for column, header in enumerate(table.header):
        name, match = _field_of(header, request)
        if match is None or name in found.by_field or column in found.by_field.values() or column in reserved:
            continue
        rank = _rank(match, header)
        if match.field.is_new and match.brackets.doubtful:
            _decline_doubtful(table, column, name, found)
        elif rank < Rank.WEAK or _suits(table, column, match.field):
            order = 0 if match.field.holds is Holds.MODEL else match.order
            claims.setdefault(name, []).append(_Claim(rank, order, column))
    if "name" in claims:
        claims["name"] = _without_line_numbers(table, claims["name"])
    for name, rivals in claims.items():
        _award(table, request.schema.field(name), name, sorted(rivals), found)
    if "values" in claims and not _lists_demand(table, found.by_field):
        del found.by_field["values"]
    return found


def _named_by_user(table: Table, schema: Schema) -> dict[str, int]:
    """The columns that the options give for this schema's fields."""
    named = table.use.options.columns
    columns = {}
    for key in named:
        head, colon, own_key = key.partition(":")
        match = schema.match(head)
        if match is None or (colon and not match.field.keyed_by):
            continue
        # Words such as quantity are a history's fields. They count here only where nothing else can be meant.
        if match.rank is Rank.WEAK and schema.kind != "observed":
            continue
        name = match.field.name + colon + own_key
        if key != name and name in named:
            continue
        column = table.mapped(key)
        if column is not None:
            columns[name] = column
    return columns


def _field_of(header: str, request: ListRequest) -> tuple[str, Match | None]:
    """The field that a header names, as `field:key` when it also names a class or a resource."""
    schema = request.schema
    head, _, key = header.partition(":")
    key = key.strip()
    match = schema.match(head.strip()) if key else None
    if match and match.field.keyed_by:
        if match.field.keyed_by == "class":
            key = name_among(key, request.class_names)
            is_for_us = key in request.class_names or (request.class_names and head == match.field.name)
            if match.field.is_new and not is_for_us:
                return "", None  # A stored table may have "Yield: last year".
        return f"{match.field.name}:{key}", match

    if len(request.class_names) > 1:
        for class_name in sorted(request.class_names, key=len, reverse=True):
            before, found, after = header.rpartition(class_name)
            stands_alone = found and not before[-1:].isalnum() and not after[:1].isalnum()
            match = schema.match(before + after) if stands_alone else None
            if match and match.field.keyed_by == "class":
                return f"{match.field.name}:{class_name}", match

    match = schema.match(header)
    return (match.field.name if match else ""), match


def _rank(match: Match, header: str) -> Rank:
    if match.field.holds is Holds.MODEL:
        # "Model" is as likely a product's as its demand's.
        return Rank.NAME if bare(header).startswith("demand") else Rank.WEAK
    if match.brackets.doubtful:
        # "On hand" is a better claim than "Stock (safety)".
        return max(match.rank, Rank.DOUBTED)
    return match.rank


def _decline_doubtful(table: Table, column: int, name: str, found: Columns) -> None:
    """Leave "Lead time (days)" unread, since 14 days are not 14 periods."""
    header = table.header[column]
    cause = (
        "the words in brackets may change its meaning, and units are never converted. "
        f"If it is not in {'periods' if name == 'lead_time' else 'plain units'} already, convert it first. "
        f"Then read it with {argument('columns', {name: header})}."
    )
    found.warnings.append(unfit_column(table.label, header, name, cause))
    found.accounted_for.add(column)


def _award(table: Table, field: ListField, name: str, claims: Sequence[_Claim], found: Columns) -> None:
    """Give a field to the best of its claims, unless another that differs from it is as good."""
    best, *others = claims
    tied = []
    for other in others:
        if table.text(other.column).equals(table.text(best.column)):
            found.accounted_for.add(other.column)
        elif other.rank == best.rank and (name != "name" or other.order == best.order):
            tied.append(other.column)

    # A header such as conversion_uses:hours is written for us, and cannot mean anything else.
    is_tentative = field.is_new and not table.header[best.column].startswith(field.name + ":")
    choice = f"Rename one, or choose with {argument('columns', {name: 'HEADER'})}."
    if tied and is_tentative:
        cause = f"{table.title(tied[0])} could be that too. {choice}"
        found.warnings.append(unfit_column(table.label, table.header[best.column], name, cause))
        found.accounted_for.add(best.column)
        return
    found.by_field[name] = best.column
    if is_tentative:
        found.tentative.add(name)
    for column in tied:
        text = f"could be column {table.title(best.column)} or {table.title(column)}. {choice}"
        found.problems.append(Problem(text, name, place=table.place(None, column)))


def _without_line_numbers(table: Table, claims: list[_Claim]) -> list[_Claim]:
    """A column that only numbers the lines yields to one of distinct names."""
    if len(claims) < 2:
        return claims
    others = [claim for claim in claims if not _numbers_lines(table, claim.column)]
    if 0 < len(others) < len(claims) and table.text(min(others).column).drop_nulls().is_unique().all():
        return others
    return claims


def _numbers_lines(table: Table, column: int) -> bool:
    """Whether a column such as Item only numbers the lines: 1, 2, 3 or an ERP's 10, 20, 40."""
    if bare(table.header[column]) not in ("item", "itemno", "itemnumber"):
        return False
    texts = table.text(column).drop_nulls().head(SAMPLE).to_list()
    if not all(text.isdecimal() and len(text) < 9 for text in texts):
        return False
    lines = [int(text) for text in texts]
    counts_in_ones = lines == list(range(1, len(lines) + 1))
    return counts_in_ones or (lines[0] == 10 and all(line % 10 == 0 for line in lines))


def _lists_demand(table: Table, columns: Mapping[str, int]) -> bool:
    """Whether the column for values is demand, and not an everyday one of single numbers beside a mean."""
    if (
        "mean" not in columns
        or "probabilities" in columns
        or bare(table.header[columns["values"]]) != "values"
    ):
        return True
    texts = table.text(columns["values"])
    fills_a_gap = table.text(columns["mean"]).filter(texts.is_not_null()).has_nulls()
    sample = texts.drop_nulls().head(SAMPLE)
    return fills_a_gap or any(not numeral(text) and len(split_list(text, ".") or ()) > 1 for text in sample)


def _suits(table: Table, column: int, field: ListField) -> bool:
    """Whether a column holds numbers for a number, or demand models and not the likes of "Pixel 7"."""
    texts = table.cells.to_series(column).drop_nulls().head(SAMPLE).str.strip_chars().to_list()
    if field.holds is Holds.MODEL:
        filled = [text for text in texts if text]
        models = [
            text for text in filled if find_model(text) or get_close_matches(text.lower(), MODELS, 1, 0.8)
        ]
        return bool(filled) and 2 * len(models) >= len(filled)
    if not field.is_number:
        return True
    return any(numeral(text) or text.lower() in field.special for text in texts)


def with_unused_noted(table: Table, schema: Schema, found: Columns) -> Columns:
    """Add one warning that names the columns left, and a fault for each that looks like a slip."""
    taken = {*found.by_field.values(), *found.accounted_for}
    unused = [
        column
        for column, header in enumerate(table.header)
        if column not in taken and not schema.is_skipped(header) and not table.is_filtered_by(column)
        if table.cells.to_series(column).null_count() < len(table)
    ]
    if not unused:
        return found
    slips = [_slip(table, column, schema, found.by_field) for column in unused[:SAMPLE]]
    listed = ", ".join(table.title(column) for column in unused[:_LISTED_COLUMNS])
    if len(unused) > _LISTED_COLUMNS:
        listed += ", ..."
    noun = "column" if len(unused) == 1 else "columns"
    text = (
        f"{table.label}: did not use the {noun} {listed}. Map one with "
        f"{argument('columns', {'FIELD': 'HEADER'})}, or confirm with "
        f"{argument('ignore_columns', ['HEADER'])}."
    )
    notice = Notice("unused-column", text, headers=[table.header[column] for column in unused])
    return replace(
        found, problems=[*found.problems, *filter(None, slips)], warnings=[*found.warnings, notice]
    )


def _slip(table: Table, column: int, schema: Schema, columns: Mapping[str, int]) -> Problem | None:
    """The fault of a header such as "stok", where its field is otherwise missing."""
    header = table.header[column]
    head, colon, key = header.partition(":")
    # A stored table opened with a header that is near a new field's, and must still open.
    near = schema.nearest(head, new=False) or _led_by(header, schema)
    if near is None or schema.match(header) or not _suits(table, column, near):
        return None
    name = near.name + colon + key if near.keyed_by else near.name
    # "Value" is no slip for values in a table that has its demand already.
    if name in columns or (name == "values" and "mean" in columns):
        return None
    text = (
        f"is missing, but there is a column {quoted(header)}. Did you mean {quoted(name)}? Mend the header, "
        f"or give {argument('columns', {name: header})} or {argument('ignore_columns', [header])}."
    )
    return Problem(text, name, place=table.place(None, column))


def _led_by(header: str, schema: Schema) -> ListField | None:
    """The field of a header like "Stock at depot", where the default would be a silent 0."""
    if bare(header).startswith("salvage"):
        return schema.fields.get("salvage")
    if bare(header).startswith("stock") and not currency_in(header):
        return schema.fields.get("stock")
    return None
