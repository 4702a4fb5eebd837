"""Archives and workbooks, made in memory. Benchmarks use them too."""

import io
import zipfile
from collections.abc import Callable, Mapping
from typing import Any

import xlsxwriter


def zipped(files: Mapping[str, str | bytes], method: int = zipfile.ZIP_DEFLATED) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def xlsx(finish: Callable[[Any], None] | None = None, **sheets: Any) -> bytes:
    """Each sheet is a list of rows, or rows by number. `finish` is given the first sheet."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                sheet.write_row(number, 0, row)
        if finish:
            finish(book.worksheets()[0])
    return buffer.getvalue()


def edited(archive: bytes, part: str, edit: Callable[[bytes], bytes]) -> bytes:
    """The same zip, with one part passed through `edit`."""
    source = zipfile.ZipFile(io.BytesIO(archive))
    files = {name: source.read(name) for name in source.namelist()}
    return zipped(files | {part: edit(files[part])})


def ods(**sheets: str) -> bytes:
    tables = "".join(
        f'<table:table table:name="{name}">{rows}</table:table>' for name, rows in sheets.items()
    )
    content = (
        "<office:document-content><office:body><office:spreadsheet>"
        f"{tables}</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": "<m/>"})


def ods_row(*cells: object, attributes: str = "") -> str:
    def spelled(cell: object) -> str:
        if cell is None:
            return "<table:covered-table-cell/>"
        text, extra = cell if isinstance(cell, tuple) else (cell, "")
        start = f'<table:table-cell office:value-type="string" {extra}>'
        return f"{start}<text:p>{text}</text:p></table:table-cell>"

    return f"<table:table-row {attributes}>{''.join(map(spelled, cells))}</table:table-row>"
