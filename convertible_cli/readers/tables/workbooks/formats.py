"""Tell the kinds of workbook apart. Each reader, and its library, loads only when it is needed."""

import re

from convertible_cli.readers.options import OptionUse
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.workbooks.archive import Archive
from convertible_cli.readers.tables.workbooks.grid import Sheet

_FIRST_TAG = re.compile(rb"<(?![?!])([\w:.-]+)")
_START_BYTES = 65_536


def sheets_of(source: Source, use: OptionUse) -> list[Sheet]:
    """The sheets of a workbook of any kind, in their order."""
    if source.kind == "zip":
        return _zipped_sheets(source)
    if source.kind == "markup":
        return _markup_sheets(source)
    if source.kind == "web archive":
        from convertible_cli.readers.tables.workbooks.web_page import web_archive_sheets

        return web_archive_sheets(source, use)
    from convertible_cli.readers.tables.workbooks.xls import xls_sheets

    return xls_sheets(source)


def _zipped_sheets(source: Source) -> list[Sheet]:
    archive = Archive(source)
    if "xl/workbook.xml" in archive:
        from convertible_cli.readers.tables.workbooks.xlsx import xlsx_sheets

        return xlsx_sheets(source, archive)
    if "xl/workbook.bin" in archive:
        from convertible_cli.readers.tables.workbooks.xlsb import xlsb_sheets

        return xlsb_sheets(source, archive)
    if "content.xml" in archive:
        from convertible_cli.readers.tables.workbooks.ods import ods_sheets

        with archive.open("content.xml") as content:
            return ods_sheets(source.label, content)
    raise source.error("is a zip of several files, and no workbook. Unpack it, and name one of them.")


def _markup_sheets(source: Source) -> list[Sheet]:
    first = _FIRST_TAG.search(source.data, 0, _START_BYTES)
    root = first[1].rpartition(b":")[2] if first else b""
    if root == b"Workbook":
        from convertible_cli.readers.tables.workbooks.spreadsheet_xml import spreadsheet_xml_sheets

        return spreadsheet_xml_sheets(source)
    if first and first[1] == b"office:document":
        from convertible_cli.readers.tables.workbooks.ods import flat_ods_sheets

        return flat_ods_sheets(source)
    from convertible_cli.readers.tables.workbooks.web_page import web_page_sheets

    return web_page_sheets(source)
