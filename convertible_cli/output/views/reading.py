"""How a sales history was read, for every result that comes from one."""

from dataclasses import replace

from convertible_cli.errors import quoted
from convertible_cli.forecast.reading_summary import FileSummary, ReadingSummary
from convertible_cli.output.text import counted, quantity
from convertible_cli.output.view import Figure, Kind, View

_FILES_NAMED = 3
_REASONS = {
    "filtered": "filtered out",
    "totals": "totals",
    "no_sale": "with no sale",
    "outside_periods": "outside these periods",
}


def with_reading(view: View, summary: ReadingSummary | None) -> View:
    """The view with the reading as its last remark, and under the JSON key `reading`."""
    if summary is None:
        return view
    return replace(
        view,
        figures=[*view.figures, *reading_figures(summary)],
        remarks=[*view.remarks, reading_text(summary)],
    )


def reading_text(summary: ReadingSummary) -> str:
    """Two sentences: the columns that were read, and what they came to."""
    periods = f"{counted(summary.periods, summary.period)}, {summary.first_period} to {summary.last_period}"
    return (
        f"Read {_columns_by_file(summary)}. {_rows(summary)}: "
        f"{counted(round(summary.total, 2), 'unit')} of {counted(summary.items, 'item')} in {periods}."
    )


def reading_figures(summary: ReadingSummary) -> list[Figure]:
    """The same facts for files. Where joined files differ in a header, each is given."""

    def listed(key: str, texts: list[str | None]) -> Figure:
        distinct = dict.fromkeys(text for text in texts if text is not None)
        return Figure(f"reading.{key}", "", "; ".join(distinct) if distinct else None, Kind.TEXT)

    def amount(key: str, value: float) -> Figure:
        return Figure(f"reading.{key}", "", value, Kind.QUANTITY)

    files = summary.files
    return [
        listed("file", [file.file for file in files]),
        listed("item_column", [file.item for file in files]),
        listed("date_column", [file.date for file in files]),
        listed("quantity_column", [file.quantity for file in files]),
        amount("rows_used", summary.rows_used),
        amount("rows_left_out", sum(summary.rows_left_out.values())),
        Figure("reading.period", "", summary.period, Kind.TEXT),
        amount("periods", summary.periods),
        Figure("reading.first_period", "", summary.first_period, Kind.TEXT),
        Figure("reading.last_period", "", summary.last_period, Kind.TEXT),
        amount("items", summary.items),
        amount("total", summary.total),
    ]


def _columns_by_file(summary: ReadingSummary) -> str:
    """Files that were read alike are named together."""
    alike: dict[str, list[str]] = {}
    for file in summary.files:
        alike.setdefault(_columns(file), []).append(file.file)
    return "; ".join(f"{_files(files)} with {columns}" for columns, files in alike.items())


def _files(labels: list[str]) -> str:
    if len(labels) > _FILES_NAMED:
        return f"{labels[0]} and {len(labels) - 1} more files"
    return " and ".join(labels)


def _columns(file: FileSummary) -> str:
    if file.item is None:
        return f"date {_header(file.date)} and a column an item"
    if file.date is None:
        return f"item {_header(file.item)} and a column a period"
    sold = "one unit a row" if file.quantity is None else f"quantity {_header(file.quantity)}"
    return f"item {_header(file.item)}, date {_header(file.date)} and {sold}"


def _header(header: str | None) -> str:
    return quoted(header) if header else "(no header)"


def _rows(summary: ReadingSummary) -> str:
    used = f"Used {counted(summary.rows_used, 'row')}"
    left_out = summary.rows_left_out
    if not left_out:
        return f"{used} and left out none"
    reasons = ", ".join(f"{quantity(count)} {_REASONS[reason]}" for reason, count in left_out.items())
    return f"{used} and left out {quantity(sum(left_out.values()))} ({reasons})"
