"""The paper's example, and ways to save a table."""

import csv
import io
import zipfile
from datetime import date

import numpy as np
import polars as pl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, style, table, text

from convertible_cli.cli.flags import with_flags
from convertible_cli.errors import InputError
from convertible_cli.model.instance import Instance
from convertible_cli.readers.load import load
from convertible_cli.readers.options import ReadOptions

HEADER = ["name", "purchase_cost", "conversion_cost", "salvage", "shortage_cost", "mean", "sd", "stock"]
ROWS = [
    ["A", 300, 150, 125, 400, 80, 20, 30],
    ["B", 400, 351, 250, 503, 90, 25, 20],
    ["C", 300, 280, 151, 320, 120, 17, 20],
    ["D", 50, 40, 20, 70, 230, 60, 50],
]
ARRAYS = (
    *HEADER[1:],
    *("price", "service_level", "max_purchase", "max_convert", "convertible_units", "convertible_salvage"),
)


def instance_of(rows=ROWS, header=HEADER, **more):
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    return Instance(names=columns.pop("name"), **{"convertible_units": 150} | columns | more)


def assert_same(one, other):
    assert list(one.names) == list(other.names)
    assert (one.model, one.budget, one.class_names) == (other.model, other.budget, other.class_names)
    for field in ARRAYS:
        np.testing.assert_allclose(getattr(one, field), getattr(other, field), rtol=1e-15, err_msg=field)


def delimited(rows, delimiter=",", end="\n", **dialect):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=end, **dialect).writerows(rows)
    return out.getvalue()


CSV = delimited([HEADER, *ROWS])


def with_cells(*changes):
    """The example's table with some (row, field, value) changed."""
    rows = [list(row) for row in ROWS]
    for row, field, value in changes:
        rows[row][HEADER.index(field)] = value
    return [HEADER, *rows]


def with_column(header, values):
    return [[*row, value] for row, value in zip([HEADER, *ROWS], [header, *values], strict=True)]


class Percent(float):
    """A number to save in a cell formatted as a percentage."""


def _cells(rows):
    return [
        (r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row) if value not in ("", None)
    ]


def xlsx(sheets, hidden=()):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"default_date_format": "dd/mm/yy", "strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for row, column, value in _cells(rows):
                if isinstance(value, tuple):
                    sheet.write_formula(row, column, value[0], None, *value[1:])
                elif isinstance(value, Percent):
                    sheet.write_number(row, column, value, book.add_format({"num_format": "0.0%"}))
                else:
                    sheet.write(row, column, value)
    return out.getvalue()


def xls(sheets, hidden=()):
    book, out = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for row, column, value in _cells(rows):
            if isinstance(value, tuple) and len(value) == 1:
                sheet.write(row, column, xlwt.Formula(value[0][1:]))
            elif isinstance(value, Percent):
                sheet.write(row, column, value, xlwt.easyxf(num_format_str="0%"))
            elif isinstance(value, tuple):
                sheet.row(row).set_cell_error(column, value[1] + "!" * (value[1] == "#N/A"))
            elif isinstance(value, date):
                sheet.write(row, column, value, xlwt.easyxf(num_format_str="DD/MM/YY"))
            else:
                sheet.write(row, column, value)
    book.save(out)
    return out.getvalue()


def ods(sheets, hidden=()):
    book, out = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    unseen = style.Style(name="unseen", family="table")
    unseen.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(unseen)
    for name, rows in sheets.items():
        sheet = table.Table(name=name, **({"stylename": unseen} if name in hidden else {}))
        for cells in rows:
            row = table.TableRow()
            for value in cells or [""]:
                row.addElement(_ods_cell(value))
            row.addElement(table.TableCell(numbercolumnsrepeated=16000))
            sheet.addElement(row)
        book.spreadsheet.addElement(sheet)
    book.write(out)
    return out.getvalue()


def _ods_cell(value):
    if isinstance(value, int | float):
        return table.TableCell(valuetype="percentage" if isinstance(value, Percent) else "float", value=value)
    if isinstance(value, date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    cell = table.TableCell(formula=f"of:{value[0]}") if isinstance(value, tuple) else table.TableCell()
    for words in value[1:] if isinstance(value, tuple) else filter(None, [value]):
        cell.addElement(text.P(text=words))
    return cell


def parquet(rows):
    out = io.BytesIO()
    pl.DataFrame(rows[1:], rows[0], orient="row", infer_schema_length=None).write_parquet(out)
    return out.getvalue()


WORKBOOKS = {"xlsx": xlsx, "xls": xls, "ods": ods}


class Folder:
    """The current folder, in which a test saves files and loads them."""

    def __init__(self, path):
        self.path = path

    def save(self, name, content):
        content = delimited(content) if isinstance(content, list) else content
        (self.path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def load(self, content, name="items.csv", **keywords):
        """Keywords are those of `load` or `ReadOptions`. A table gets 150 units."""
        options = {key: keywords.pop(key) for key in ReadOptions.__dataclass_fields__ if key in keywords}
        if not name.endswith((".yaml", ".json")):
            keywords.setdefault("n", 150)
        return load(self.save(name, content), options=ReadOptions(**options), **keywords)

    def error(self, content, name="items.csv", **keywords):
        """The error, as the command line words it."""
        with pytest.raises(InputError) as caught:
            self.load(content, name, **keywords)
        return with_flags(caught.value.message)


def repacked(book, change):
    """A zipped workbook with `change` made to each of its parts."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return out.getvalue()
