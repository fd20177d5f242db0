"""Save a sheet in each workbook format, with its hidden rows and merged cells.

A merge is (top, bottom, column), and rows count from 0. "#N/A" is saved as an error cell.
"""

import io
import quopri
import struct
import zipfile
from datetime import date
from html import escape

import xlsxwriter
import xlwt

from convertible_cli.readers.tables.opening import Tables
from tests.readers.files import Percent


def table_in(folder, content, name="file", known=("item", "date", "qty", "name"), options=None, **keywords):
    """The table in `content`, whose header has some of the `known` words."""

    def score(cells):
        return sum(cell.lower() in known for cell in cells)

    return Tables(options).open(folder.save(name, content), score, **keywords)


def texts(table):
    """A table's header and rows, with "" for a blank cell."""
    columns = [table.text(column).fill_null("") for column in range(len(table.header))]
    return [table.header, *map(list, zip(*columns, strict=True))]


def codes(table):
    return [warning.code for warning in table.warnings]


def _day_zero(from_1904):
    return date(1904, 1, 1) if from_1904 else date(1899, 12, 30)


def _heights(merges):
    """The height of each merged cell, and the cells that they cover."""
    heights = {(top, column): bottom + 1 - top for top, bottom, column in merges}
    covered = {(row, column) for top, bottom, column in merges for row in range(top + 1, bottom + 1)}
    return heights, covered


def xlsx(rows, hidden=(), merges=(), from_1904=False):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"default_date_format": "dd/mm/yy", "date_1904": from_1904}) as book:
        sheet = book.add_worksheet("S")
        for top, bottom, column in merges:
            sheet.merge_range(top, column, bottom, column, "")
        for row, cells in enumerate(rows):
            sheet.set_row(row, None, None, {"hidden": row in hidden})
            for column, value in enumerate(cells):
                if value == "#N/A":
                    sheet.write_formula(row, column, "=NA()", None, value)
                elif isinstance(value, Percent):
                    sheet.write_number(row, column, value, book.add_format({"num_format": "0%"}))
                elif isinstance(value, str):
                    sheet.write_string(row, column, value) if value else None
                else:
                    sheet.write(row, column, value)
    return out.getvalue()


def xls(rows, hidden=(), merges=(), from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("S", cell_overwrite_ok=True)
    for top, bottom, column in merges:
        sheet.merge(top, bottom, column, column)
    for row, cells in enumerate(rows):
        sheet.row(row).hidden = row in hidden
        for column, value in enumerate(cells):
            if value == "#N/A":
                sheet.row(row).set_cell_error(column, "#N/A!")
            elif isinstance(value, Percent | date):
                code = "DD/MM/YY" if isinstance(value, date) else "0%"
                sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
            elif value != "":
                sheet.write(row, column, value)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def zipped(parts):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return out.getvalue()


def flat_ods(rows, hidden=(), merges=(), from_1904=False):
    heights, covered = _heights(merges)

    def cell(row, column, value):
        if (row, column) in covered:
            return "<table:covered-table-cell/>"
        facts = f'table:number-rows-spanned="{heights.get((row, column), 1)}"'
        if isinstance(value, date):
            facts += f' office:value-type="date" office:date-value="{value}"'
        elif not isinstance(value, str):
            kind = "percentage" if isinstance(value, Percent) else "float"
            facts += f' office:value-type="{kind}" office:value="{value}"'
        return f"<table:table-cell {facts}><text:p>{escape(str(value))}</text:p></table:table-cell>"

    lines = [
        f'<table:table-row table:visibility="{"filter" if row in hidden else "visible"}">'
        + "".join(cell(row, column, value) for column, value in enumerate(cells))
        + "</table:table-row>"
        for row, cells in enumerate(rows)
    ]
    return (
        f'<?xml version="1.0"?><office:document><table:null-date table:date-value="{_day_zero(from_1904)}"/>'
        f'<table:table table:name="S">{"".join(lines)}</table:table></office:document>'
    ).encode()


def ods(*sheet, **facts):
    return zipped({"mimetype": "spreadsheet", "content.xml": flat_ods(*sheet, **facts)})


def spreadsheet_xml(rows, hidden=(), merges=(), from_1904=False):
    heights, _ = _heights(merges)

    def cell(row, column, value):
        if isinstance(value, date):
            kind, text = "DateTime", f"{value}T00:00:00.000"
        elif isinstance(value, str):
            kind, text = "Error" if value == "#N/A" else "String", escape(value)
        else:
            kind, text = "Number", value
        facts = f'ss:Index="{column + 1}" ss:MergeDown="{heights.get((row, column), 1) - 1}"'
        facts += ' ss:StyleID="share"' * isinstance(value, Percent)
        return f'<Cell {facts}><Data ss:Type="{kind}">{text}</Data></Cell>'

    lines = [
        f'<Row ss:Index="{row + 1}" ss:Hidden="{int(row in hidden)}">'
        + "".join(cell(row, column, value) for column, value in enumerate(cells) if value != "")
        + "</Row>"
        for row, cells in enumerate(rows)
        if cells
    ]
    return (
        '<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?>\n'
        '<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" '
        'xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">'
        f"<ExcelWorkbook>{'<Date1904/>' * from_1904}</ExcelWorkbook>"
        '<Styles><Style ss:ID="share"><NumberFormat ss:Format="Percent"/></Style></Styles>'
        f'<Worksheet ss:Name="S"><Table>{"".join(lines)}</Table></Worksheet></Workbook>'
    ).encode()


def html(rows, hidden=(), merges=()):
    heights, covered = _heights(merges)

    def cell(row, column, value):
        text = f"{value:.0%}" if isinstance(value, Percent) else escape(str(value))
        exact = f' x:num="{value}"' if isinstance(value, float) else ""
        return f"<td rowspan={heights.get((row, column), 1)}{exact}>{text}</td>"

    lines = [
        ('<tr style="display: none">' if row in hidden else "<tr>")
        + "".join(cell(row, at, value) for at, value in enumerate(cells) if (row, at) not in covered)
        + "</tr>\n"
        for row, cells in enumerate(rows)
    ]
    return f"<html><body><table>\n{''.join(lines)}</table></body></html>".encode()


def mhtml(*sheet, **facts):
    return (
        b'MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary="part"\r\n\r\n--part\r\n'
        b'Content-Transfer-Encoding: quoted-printable\r\nContent-Type: text/html; charset="utf-8"\r\n\r\n'
        + quopri.encodestring(html(*sheet, **facts))
        + b"\r\n--part--\r\n"
    )


def record(kind, body=b""):
    """One record of an xlsb part."""

    def seven_bits(number):
        return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + seven_bits(number // 128)

    return seven_bits(kind) + seven_bits(len(body)) + body


def _wide(text):
    units = text.encode("utf-16-le")
    return struct.pack("<I", len(units) // 2) + units


def xlsb(rows, hidden=(), merges=(), from_1904=False, more=b""):
    """`more` is records to put after the last cell."""
    strings = []

    def cell(column, value):
        style = 1 if isinstance(value, date) else 2 * isinstance(value, Percent)
        start = struct.pack("<II", column, style)
        if value == "#N/A":
            return record(3, start + b"\x2a")
        if isinstance(value, str):
            strings.append(value)
            return record(7, start + struct.pack("<I", len(strings) - 1))
        if isinstance(value, int) and abs(value) < 2**29:
            return record(2, start + struct.pack("<i", 4 * value + 2))
        number = (value - _day_zero(from_1904)).days if isinstance(value, date) else value
        return record(5, start + struct.pack("<d", number))

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows), 0, 20)) + record(145)
    for row, cells in enumerate(rows):
        sheet += record(0, struct.pack("<IIHBBBI", row, 0, 300, 0, 16 * (row in hidden), 0, 0))
        sheet += b"".join(cell(column, value) for column, value in enumerate(cells) if value != "")
    sheet += more + record(146)
    sheet += b"".join(record(176, struct.pack("<4I", top, end, at, at)) for top, end, at in merges)
    shared = record(159, struct.pack("<II", len(strings), len(strings)))
    shared += b"".join(record(19, b"\0" + _wide(text)) for text in strings) + record(160)
    styles = record(615, struct.pack("<I", 1)) + record(44, struct.pack("<H", 164) + _wide("dd/mm/yy"))
    styles += record(616) + record(617, struct.pack("<I", 3))
    styles += b"".join(record(47, struct.pack("<HH12x", 0, code)) for code in (0, 164, 9)) + record(618)
    book = record(153, struct.pack("<II", from_1904, 0) + _wide(""))
    book += record(156, struct.pack("<II", 0, 1) + _wide("rId1") + _wide("S")) + record(144) + record(132)
    links = '<Relationships><Relationship Id="rId1" Type="/worksheet" Target="worksheets/sheet1.bin"/>'
    return zipped(
        {
            "_rels/.rels": '<Relationships><Relationship Id="rId1" Target="xl/workbook.bin" Type="http://'
            'schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>',
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": links + "</Relationships>",
            "xl/sharedStrings.bin": shared,
            "xl/styles.bin": styles + record(279),
            "xl/worksheets/sheet1.bin": sheet + record(130),
        }
    )


TYPED = {write.__name__: write for write in (xlsx, xls, xlsb, ods, flat_ods, spreadsheet_xml)}
ALL = TYPED | {"html": html, "mhtml": mhtml}
