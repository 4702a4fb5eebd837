"""Read a file as a typed table: unpack, decode, find the layout, cut into cells, give types."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from lbs_core.errors import LBSError, counted, listed, quoted
from lbs_core.tables import limits
from lbs_core.tables.reading import aligned, headings, legends
from lbs_core.tables.reading.cells import Cells, cut, flags, head_rows
from lbs_core.tables.reading.columns import Typist
from lbs_core.tables.reading.decoding import to_utf8
from lbs_core.tables.reading.layout import Layout, Rows, find_layout
from lbs_core.tables.reading.remarks import keep_data
from lbs_core.tables.reading.separators import find_separator
from lbs_core.tables.reading.split_dates import add_joined_date
from lbs_core.tables.reading.unpacking import unpack
from lbs_core.tables.reading.workbook import read_sheet
from lbs_core.tables.table import SEPARATORS, Account, Options, Table
from lbs_core.types import Progress

_HEAD_LINES = 500
_RAW_ROWS = 30


def read_table(
    source: str | os.PathLike[str] | bytes,
    *,
    name: str | None = None,
    member: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header_line: int | None = None,
    first_line: int | None = None,
    last_line: int | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    missing: Sequence[str | float] | None = None,
    column_types: Mapping[str, str] | None = None,
    flags: str | None = None,
    progress: Progress | None = None,
) -> Table:
    """Read a text table, workbook, zip or gzip, from a path or from bytes.

    Everything is worked out from the content; `name` only labels error messages. Each guess has
    an override:

    - `member`, `sheet`: the file in a zip and the sheet of a workbook, by name.
    - `encoding`; `separator` (",", ";", "|", a tab, or " " for columns set apart by spaces).
    - `header_line` (0 for none), `first_line` and `last_line` of the data, counted from 1.
    - `decimal` ("." or ",") settles numbers such as 1,234; `date_order` is "dmy", "mdy" or "ymd".
    - `missing`: numbers and words that mark a gap. They replace the automatic numeric codes.
    - `column_types`: "number", "text" or "date" by column name.

    An ambiguous decimal mark raises `AmbiguityError`. Ambiguous dates stay text, with an entry in
    `Table.questions`.
    """
    options = Options(
        member=member,
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        header_line=header_line,
        first_line=first_line,
        last_line=last_line,
        decimal=decimal,
        date_order=date_order,
        missing=missing,
        column_types=column_types,
        flags=flags,
    )
    try:
        return _read(_load(source), options, progress or (lambda done, total: None))
    except MemoryError as error:
        raise LBSError(
            "There is not enough memory to read this file. Close other programs, or export a "
            "shorter period."
        ) from error
    except LBSError as error:
        if name and type(error) is LBSError:
            raise LBSError(f"{quoted(name)} could not be read. {error}") from error
        raise


def _load(source: str | os.PathLike[str] | bytes) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        limits.check_bytes(len(source))
        return bytes(source)
    if not isinstance(source, str | os.PathLike):
        raise LBSError("Give a file's path, or its bytes, as in read_table(file.read()).")
    try:
        limits.check_bytes(Path(source).stat().st_size)
        return Path(source).read_bytes()
    except OSError as error:
        raise LBSError(f"{quoted(source)} cannot be opened: {error.strerror}.") from error


def _read(data: bytes, options: Options, progress: Progress) -> Table:
    account = Account()

    def stage(first: int, last: int) -> Progress:
        return lambda done, total: progress(first + (last - first) * done // total, 100)

    progress(0, 100)
    unpacked = unpack(data, options.member, account)
    sheet = encoding = None
    separator = options.separator
    if unpacked.is_workbook:
        sheet = read_sheet(unpacked.data, options.sheet, account, stage(5, 40))
        text = sheet.text
        separator = separator if sheet.is_one_column else "\t"
    else:
        text, encoding = to_utf8(unpacked.data, options.encoding, account)
    lines = _head(text, options)
    separator = separator or find_separator(lines)
    cells, rows, layout = _find_cells(text, lines, separator, options, account)
    if not sheet and len(cells.columns) > 1:
        account.note(f"Columns are separated by {SEPARATORS[separator]}.")
    columns = _name_columns(cells, rows, lines, layout, account)
    last_line = int(cells.lines[-1])
    del cells
    if unknown := [name for name in options.column_types or {} if name not in columns]:
        account.warn(f"A type was given for {listed(map(quoted, unknown))}, which the file lacks.")
    legend = legends.read_legend(lines[: layout.header or 0], list(columns))
    origin = "sheet" if sheet and separator == "\t" else separator
    typist = Typist(options, legend, origin if len(columns) > 1 or sheet else ",", account)
    frame = typist.type_all(columns, stage(50, 100))
    if not len(frame.select_dtypes(["number", "datetime"]).columns) and not options.column_types:
        account.warn("No column holds numbers. Check the separator and the line of column names.")
    for name in frame.columns:
        if unit := legends.find_unit(name, legend.get(name, "")):
            account.units.setdefault(name, unit)
    add_joined_date(frame, account)
    account.close()
    pa.default_memory_pool().release_unused()
    progress(100, 100)
    numeric = set(frame.select_dtypes("number").columns)
    labels = {name: legends.find_label(explanation) for name, explanation in legend.items()}
    return Table(
        frame=frame,
        notes=tuple(account.notes),
        units={name: unit for name, unit in account.units.items() if name in numeric},
        warnings=tuple(account.warnings),
        questions=tuple(account.questions),
        strays=tuple(account.strays),
        used=replace(
            options,
            member=unpacked.member,
            sheet=sheet.name if sheet else None,
            encoding=encoding,
            separator=separator,
            header_line=0 if layout.header is None else layout.header + 1,
            first_line=layout.start + 1,
            last_line=last_line,
            decimal=typist.decimal,
            date_order=typist.date_order,
            flags=typist.flags,
        ),
        raw_lines=tuple(line[:1000] for line in lines[: layout.start + _RAW_ROWS]),
        sheets=sheet.names if sheet else (),
        members=unpacked.members,
        marks=typist.marks,
        legend=legend,
        labels={name: label for name, label in labels.items() if label and name in numeric},
    )


def _head(text: bytes, options: Options) -> list[str]:
    """The first lines, from which the layout is worked out."""
    skipped = max(options.header_line or 0, options.first_line or 0)
    comments = re.match(rb"(?:#.*\n){0,20000}", text)
    skipped = max(skipped, comments[0].count(b"\n") if comments else 0)
    limits.check_line_length(text.find(b"\n"))
    head = text[: limits.MAX_LINE_BYTES + 1000 * skipped]
    lines = head.split(b"\n", _HEAD_LINES + skipped)[:-1][: options.last_line]
    return [line.decode() for line in lines]


def _offset(text: bytes, line: int) -> int:
    offset = 0
    for _ in range(line):
        offset = text.find(b"\n", offset) + 1 or len(text)
    return offset


def _find_cells(
    text: bytes, lines: list[str], separator: str, options: Options, account: Account
) -> tuple[Cells, Rows, Layout]:
    rows = head_rows(lines, separator)
    layout = find_layout(lines, rows, options, spaced=separator == " ")
    limits.check_shape(0, layout.width - 1)  # a trailing separator adds one
    offset = _offset(text, layout.start)
    no_rows = LBSError(
        "No rows of data were found. A table needs a line of column names with lines of values "
        "below it. Check that the export covers a period with observations."
    )
    guessed = not options.separator and options.header_line is None
    if guessed and not layout.value_columns and (layout.width == 1 or separator == " "):
        raise LBSError(
            "The file is plain text, not a table: no column of numbers was found. "
            "Export the data as CSV or as an Excel workbook."
        )
    if offset == len(text):
        raise no_rows
    limits.check_lines(text, offset, layout.width)
    if separator == " ":
        text = aligned.with_tabs(lines[: layout.start], text[offset:], layout, account)
        header_line = 0 if layout.header is None else layout.header + 1
        fixed = replace(options, header_line=header_line)
        return _find_cells(text, _head(text, fixed), "\t", fixed, account)
    cells = keep_data(
        cut(text, offset, separator, layout), rows, layout, options.last_line, account
    )
    if not len(cells.lines):
        raise no_rows
    return cells, rows, layout


def _name_columns(
    cells: Cells, rows: Rows, lines: list[str], layout: Layout, account: Account
) -> dict[str, pa.ChunkedArray]:
    columns = cells.columns
    named = 0 if layout.header is None else len(rows[layout.header])
    width = max(len(columns), named)
    columns = columns + [pa.chunked_array([pa.repeat("", len(cells.lines))])] * (
        width - len(columns)
    )
    names, units = headings.read_headings(rows, layout, width)
    if named == layout.width - 1 and re.match(r'"1"', lines[layout.start]) and cells.row(0)[-1]:
        # R writes row numbers without a name over them.
        names, units, named = ["", *names[:-1]], ["", *units[:-1]], named + 1
    filled = {
        i: flags(pc.not_equal(pc.utf8_trim_whitespace(column), ""))
        for i, column in enumerate(columns)
        if not names[i]
    }
    kept = [i for i in range(width) if names[i] or filled[i].any()]
    limits.check_shape(len(cells.lines), len(kept))
    unique = headings.make_unique(names, account)
    if layout.header is None:
        account.warn("No line of column names was found, so the columns are numbered.")
    else:
        above = f", below {counted(layout.header, 'other line')}" if layout.header else ""
        account.note(f"Column names are on line {layout.header + 1}{above}.")
        if any(map(any, rows[layout.header + 1 : layout.start])):
            account.note(f"The data start on line {layout.start + 1}, after further headings.")
        if extra := [i for i in kept if i >= named and not names[i]]:
            longer = cells.lines[filled[extra[0]]]
            account.warn(
                f"Some lines have more cells than there are names: line "
                f"{listed(longer, total=len(longer))}. The extra cells are in "
                f"{listed(quoted(unique[i]) for i in extra)}. Check that no value was split in two."
            )
    account.units.update({unique[i]: units[i] for i in kept if units[i]})
    return {unique[i]: columns[i] for i in kept}
