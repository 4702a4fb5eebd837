"""How large a table may be, and the refusals beyond."""

from lbs_core.errors import LBSError

MAX_BYTES = 200 * 1024**2
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
# Rows times columns. Empty cells can cost a file nothing, yet each takes memory once read.
MAX_CELLS = 100_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_LINE_BYTES = 1 << 20

_REMEDY = "Export a shorter period, or fewer stations or columns, and try again."


def check_bytes(size: int, *, unpacked: bool = False) -> None:
    if size > MAX_BYTES:
        verb = "unpacks to" if unpacked else "holds"
        raise LBSError(f"The file {verb} more than the limit of {MAX_BYTES >> 20} MB. {_REMEDY}")


def check_shape(rows: int, columns: int, max_cells: int = MAX_CELLS) -> None:
    for count, limit, noun in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, max_cells, "cells"),
    ):
        if count > limit:
            raise LBSError(f"The table has more than the limit of {limit:,} {noun}. {_REMEDY}")


def check_line_length(length: int) -> None:
    if length >= MAX_LINE_BYTES:
        raise LBSError(
            f"A line is far too long for a table of up to {MAX_COLUMNS:,} columns. "
            "Check that the file is a table, with one row to a line."
        )


def check_lines(text: bytes, offset: int, columns: int) -> None:
    """Refuse before parsing, with room for footers and for a blank line after each row."""
    lines = text.count(b"\n", offset)
    if lines > MAX_ROWS or lines * columns > MAX_CELLS:
        blank = min(text.count(b"\n\n", offset), lines // 2)
        check_shape(lines - blank - 1000, min(columns, MAX_COLUMNS))
