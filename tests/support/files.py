"""Archives and workbooks, made in memory."""

import io
import zipfile

import xlsxwriter


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def xlsx(finish=None, **sheets):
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


def edited(archive, part, edit):
    """The same zip, with one part passed through `edit`."""
    source = zipfile.ZipFile(io.BytesIO(archive))
    files = {name: source.read(name) for name in source.namelist()}
    return zipped(files | {part: edit(files[part])})
