"""A sheet of a workbook as tab-separated text, so that one reader serves every kind of file."""

import csv
import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from lbs_core.errors import LBSError, listed, quoted
from lbs_core.tables import limits
from lbs_core.tables.reading.decoding import plain_digits
from lbs_core.tables.table import Account
from lbs_core.tables.vocabulary import EITHER_MARK
from lbs_core.types import Progress

_CHUNK = 1 << 22
_XLSX_COLUMN = re.compile(rb' r="([A-Z]+)\d+"[^>/]*>')
_XLSX_ROW = re.compile(rb'(?s).* r="[A-Z]+(\d+)"[^>/]*>')
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>")
_ODS_REPEAT = re.compile(rb'-repeated="(\d{1,18})')


@dataclass(frozen=True)
class Sheet:
    text: bytes
    name: str
    names: tuple[str, ...]
    is_one_column: bool


def read_sheet(data: bytes, name: str | None, account: Account, progress: Progress) -> Sheet:
    """Read the sheet named, or else the first that is not just a cover or a page of notes."""
    try:
        if data.startswith(b"PK"):
            _check_size(zipfile.ZipFile(io.BytesIO(data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        names = tuple(s.name for s in sheets)
        if name is not None and name not in names:
            raise LBSError(
                f"The workbook has no sheet {quoted(name)}. It has {listed(map(quoted, names))}."
            )
        visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        sheet = _first_large(book, [name] if name else visible or list(names))
    except (LBSError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the workbook library is not an Exception
        raise LBSError(
            "The workbook is damaged, protected by a password, or not a spreadsheet. "
            "Open it in a spreadsheet program and save it again as xlsx or CSV."
        ) from error
    if not sheet.height:
        raise LBSError(f"The sheet {quoted(sheet.name)} is empty. Choose one that holds a table.")
    limits.check_shape(sheet.height - 1, sheet.width, limits.MAX_SHEET_CELLS)
    if len(names) > 1:
        tell = account.note if name else account.warn
        tell(f"The workbook has {len(names)} sheets. Only {quoted(sheet.name)} was read.")
    return Sheet(_as_text(sheet, progress), sheet.name, names, sheet.width == 1)


def _first_large(book: CalamineWorkbook, names: list[str]) -> CalamineSheet:
    best = book.get_sheet_by_name(names[0])
    for name in names[1:]:
        sheet = book.get_sheet_by_name(name)
        if sheet.height * sheet.width > 4 * best.height * best.width:
            best = sheet
    return best


def _as_text(sheet: CalamineSheet, progress: Progress) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for number, row in enumerate(sheet.iter_rows()):
        cells = [_spell(cell) for cell in row]
        if len(cells) == 1:  # often a whole CSV line, opened with the wrong separator
            text.write(cells[0] + "\n")
        else:
            writer.writerow(cells)
        if number % 10_000 == 0:
            limits.check_bytes(text.tell(), unpacked=True)
            progress(number, sheet.total_height + 1)
    return plain_digits(text.getvalue().encode())


def _spell(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A stored 1.234 is not open to doubt, as the typed text is.
        return text + "0" if text[-4:-3] == "." and EITHER_MARK.fullmatch(text) else text
    if isinstance(cell, dt.timedelta):
        minutes = round(cell.total_seconds() / 60)
        return f"{minutes // 60:02}:{minutes % 60:02}"
    return " ".join(str(cell).splitlines())


def _check_size(archive: zipfile.ZipFile) -> None:
    """Measure before loading: the library fills the whole rectangle around a sheet's cells."""
    limits.check_bytes(sum(part.file_size for part in archive.infolist()), unpacked=True)
    lengths: list[int] = []
    for name in archive.namelist():
        if name.lower().endswith("sharedstrings.xml"):
            strings = archive.open(name).read(limits.MAX_BYTES)
            lengths = [len(item) for item in re.split(rb"<(?:\w+:)?si[>/ ]", strings)[1:]]
    for name in archive.namelist():
        if name == "content.xml":
            _check_ods(_chunks(archive, name, b"<"))
        else:
            _check_xlsx(_chunks(archive, name, b"<row"), lengths)


def _chunks(archive: zipfile.ZipFile, name: str, boundary: bytes) -> Iterator[bytes]:
    """Reading to the end also proves the size that the archive declares."""
    rest = b""
    with archive.open(name) as part:
        while block := part.read(_CHUNK):
            cut = max(block.rfind(boundary), 0) or len(block)
            yield rest + block[:cut]
            rest = block[cut:]
    yield rest


def _check_xlsx(chunks: Iterator[bytes], string_lengths: list[int]) -> None:
    rows = columns = text = 0
    long_strings = max(string_lengths, default=0) > 100
    for chunk in chunks:
        for letters in set(_XLSX_COLUMN.findall(chunk)):
            number = sum((letter - 64) * 26**i for i, letter in enumerate(letters[::-1][:5]))
            columns = max(columns, number)
        if last := _XLSX_ROW.match(chunk):
            rows = max(rows, int(last[1][:18]))
        limits.check_shape(rows - 1, columns, limits.MAX_SHEET_CELLS)
        if long_strings:  # stored once, but unpacked into every cell that uses them
            used = map(int, re.findall(rb't="s"[^>]*><v>(\d{1,9})', chunk))
            text += sum(string_lengths[i] for i in used if i < len(string_lengths))
            limits.check_bytes(text, unpacked=True)


def _check_ods(chunks: Iterator[bytes]) -> None:
    row = column = width = 0
    for chunk in chunks:
        for tag, attributes in _ODS_TAG.findall(chunk):
            repeat = _ODS_REPEAT.search(attributes)
            count = int(repeat[1]) if repeat else 1
            if tag == b"table":
                row = width = 0
            elif tag == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value" in attributes:
                    width = max(width, column)
                    limits.check_shape(row - 1, width, limits.MAX_SHEET_CELLS)
