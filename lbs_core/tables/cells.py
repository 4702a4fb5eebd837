"""Cut the body of a file into columns of text, and leave out the lines that are not data."""

import csv
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from lbs_core._types import Flags, Indices
from lbs_core.errors import LBSError, counted, listed, quoted
from lbs_core.tables import limits
from lbs_core.tables.layout import COMMENT, Layout, Rows
from lbs_core.tables.separators import split_line
from lbs_core.tables.table import Account
from lbs_core.tables.vocabulary import EXTREMES, SUMMARIES, Kind, kind_of, plain

_BLOCK = 1 << 22
_BATCH = 20_000


@dataclass(frozen=True)
class Cells:
    columns: list[pa.ChunkedArray]
    lines: Indices  # where each row stands in the file, counted from 1

    def row(self, position: int) -> list[str]:
        return [column[position].as_py().strip() for column in self.columns]

    def keep(self, rows: Flags) -> "Cells":
        count = int(rows.sum())
        if rows[:count].all():
            return Cells([column[:count] for column in self.columns], self.lines[:count])
        mask = pa.array(rows)
        return Cells([column.filter(mask) for column in self.columns], self.lines[rows])


def flags(array: pa.ChunkedArray) -> Flags:
    return np.array(array.to_numpy(zero_copy_only=False), dtype=bool)


def cut(text: bytes, offset: int, separator: str, layout: Layout) -> Cells:
    """Split everything from byte `offset` on. Rows of any length keep their place."""
    line_count = text.count(b"\n", offset)
    if text.find(b'"', offset) >= 0 and f'{separator} "'.encode() in text[offset : offset + _BLOCK]:
        padding = b"(?<=" + re.escape(separator.encode()) + b') +(?=")'
        text, offset = re.sub(padding, b"", text[offset:]), 0
    odd: dict[int, str] = {}

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    names = [str(position) for position in range(layout.width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(text).slice(offset)),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=_BLOCK),
            arrow_csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=text.find(b'"', offset) >= 0,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
        columns = _merge(table.columns, odd, separator) if odd else table.columns
    except (pa.ArrowInvalid, csv.Error) as error:
        raise LBSError(
            "The file has a quotation mark that is never closed, or a line far too long for a "
            "table. Remove the stray mark, or export the data again."
        ) from error
    lines = np.arange(len(columns[0])) + layout.start + 1
    if len(lines) < line_count or columns[-1][-1].as_py().endswith("\n"):
        lines = _allow_for_line_breaks(columns, lines, separator)
    return Cells(columns, lines)


def _merge(
    columns: list[pa.ChunkedArray], odd: dict[int, str], separator: str
) -> list[pa.ChunkedArray]:
    """Put the rows of another length back among the rest."""
    regular, texts = len(columns[0]), list(odd.values())
    total = regular + len(texts)
    batches: list[list[pa.Array]] = []
    for first in range(0, len(texts), _BATCH):
        rows = [
            next(csv.reader([text], delimiter=separator))
            if '"' in text
            else text.rstrip(separator).split(separator)
            for text in texts[first : first + _BATCH]
        ]
        width = max(map(len, rows))
        limits.check_shape(min(total, limits.MAX_ROWS), width)
        padded = (row + [""] * (width - len(row)) for row in rows)
        batches.append([pa.array(cells, pa.string()) for cells in zip(*padded, strict=True)])
    is_odd = np.zeros(total, dtype=bool)
    is_odd[list(odd)] = True
    order = np.where(is_odd, regular + np.cumsum(is_odd), np.cumsum(~is_odd)) - 1
    merged = []
    for i in range(max(len(columns), *map(len, batches))):
        chunks = columns[i].chunks if i < len(columns) else [pa.repeat("", regular)]
        chunks += [
            batch[i] if i < len(batch) else pa.repeat("", len(batch[0])) for batch in batches
        ]
        column = pa.chunked_array(chunks, pa.string())
        merged.append(column.take(order) if is_odd[:regular].any() else column)
    return merged


def _allow_for_line_breaks(
    columns: list[pa.ChunkedArray], lines: Indices, separator: str
) -> Indices:
    """A quoted cell may hold line breaks, but not whole rows: that is a quotation left open."""
    breaks = np.zeros(len(lines), dtype=np.intp)
    for column in columns:
        inside = pc.count_substring(column, "\n").to_numpy()
        separators = pc.count_substring(column, separator).to_numpy()
        swallowed = (inside > 0) & (separators >= inside * max(len(columns) - 1, 1) * 0.75)
        swallowed[-1] |= column[-1].as_py().endswith("\n")
        if swallowed.any():
            raise LBSError(
                f"Line {lines[swallowed][0]:,} opens a quotation mark and does not close it, so "
                "the lines after it cannot be told apart. Remove or close the mark."
            )
        breaks += inside
    return lines + np.cumsum(breaks) - breaks


def keep_data(
    cells: Cells, head: Rows, layout: Layout, last_line: int | None, account: Account
) -> Cells:
    """Leave out blank lines, remarks, repeated headers, totals and whatever follows the table."""
    keep = np.ones(len(cells.lines), dtype=bool) if last_line is None else cells.lines <= last_line
    # Only rows whose first column of values does not hold one need a closer look.
    key = layout.value_columns[0] if layout.value_columns else 0
    doubtful = ~flags(pc.match_substring_regex(cells.columns[key], r"^\s*[-+]?\d[^ ]*(?: \d|\s*$)"))
    if key:
        starts = pc.match_substring_regex(cells.columns[0], r"^\s*(?:#|%|//)")
        doubtful |= flags(starts)
    doubtful[-10:] = True
    positions = np.flatnonzero(doubtful & keep)
    subset = [pc.utf8_trim_whitespace(column.take(positions)) for column in cells.columns]
    filled = np.sum([flags(pc.not_equal(column, "")) for column in subset], axis=0)
    keep[positions[filled == 0]] = False
    blank = set(cells.lines[positions[filled == 0]].tolist())
    judge = _Judge(cells, head, layout)
    left_out: list[int] = []
    suspects = judge.suspects(subset, filled) & (filled > 0)
    for position in positions[suspects].tolist():
        row, line = cells.row(position), int(cells.lines[position])
        if last_line is None and judge.starts_another_table(row, position, line - 1 in blank):
            keep[position:] = False
            account.warn(
                f"Another table, with other columns, seems to start at line {line:,}. "
                "It was left out; to read it, give that line as the line of column names."
            )
            break
        if line != last_line and judge.is_remark(row, position):
            keep[position] = False
            left_out.append(position)
    if left_out:
        first = " ".join(filter(None, cells.row(left_out[0])))[:60]
        account.note(
            f"{counted(len(left_out), 'line')} of remarks, totals or repeated names left out: "
            f"line {listed(cells.lines[left_out], total=len(left_out))}, starting {quoted(first)}."
        )
    return cells.keep(keep)


class _Judge:
    """Tells rows of data from other lines."""

    def __init__(self, cells: Cells, head: Rows, layout: Layout) -> None:
        self.cells = cells
        self.values = layout.value_columns
        self.header = [] if layout.header is None else _filled(head[layout.header])
        self.above = {tuple(_filled(row)) for row in head[: layout.start]}
        first = cells.row(0)
        self.key = next((i for i, cell in enumerate(first) if cell), 0)
        self.dated = bool(re.search(r"\d[-/.]\d+[-/.]\d|\d{4}[-/]\d|^\d{8}$", first[self.key]))

    def suspects(self, columns: list[pa.ChunkedArray], filled: Indices) -> Flags:
        """A quick sieve, so that a million good rows are not judged one by one."""
        label = columns[self.key]
        summary = "|".join(sorted(SUMMARIES | EXTREMES))
        found = flags(pc.match_substring_regex(label, f"(?i)^(?:#|%|//|m[éáí]|{summary})"))
        if self.header:
            found |= flags(pc.equal(label, self.header[0]))
        if self.values:
            digits = [pc.match_substring_regex(columns[i], r"^[^\pL]*\d") for i in self.values]
            words = [pc.match_substring_regex(columns[i], r"\pL\pL\pL|--|==") for i in self.values]
            none = ~np.any([flags(column) for column in digits], axis=0)
            found |= none & (np.any([flags(column) for column in words], axis=0) | (filled == 1))
            found |= (filled == 1) & (len(columns) > 1)
        found[-10:] = True
        return found

    def starts_another_table(self, row: list[str], position: int, after_blank: bool) -> bool:
        filled = _filled(row)
        if len(filled) < 2 or tuple(filled) in self.above or position + 1 == len(self.cells.lines):
            return False
        if COMMENT.match(row[0]) or any(kind_of(cell) is Kind.VALUE for cell in filled):
            return False
        if not any(kind_of(row[i]) is Kind.TEXT for i in self.values):
            return False
        shares_names = len(set(filled) & set(self.header)) >= max(len(self.header) / 2, 1)
        following = self.cells.row(position + 1)
        return (after_blank or shares_names) and Kind.VALUE in map(kind_of, following)

    def is_remark(self, row: list[str], position: int) -> bool:
        filled = _filled(row)
        if tuple(filled) in self.above or (
            len(row) > 1 and re.fullmatch(r"[-=_+ ]+", "".join(row))
        ):
            return not (len(row) == 1 and kind_of(row[0]) is Kind.VALUE)
        if not self.values:
            return False
        label = row[self.key]
        keyed_by_value = self.key in self.values
        kinds = [kind_of(row[i]) for i in self.values]
        if re.match(r"(?:#|%|//)\s*\w", row[0]) and kind_of(row[0]) is Kind.TEXT:
            return keyed_by_value or Kind.VALUE not in kinds
        near_end = position >= len(self.cells.lines) - 10
        words = set(re.findall(r"[^\W\d]+", plain(label)))
        if keyed_by_value and words & (SUMMARIES | EXTREMES):
            return True
        if near_end and len(words) == 1 and words <= SUMMARIES:
            return bool(pc.sum(pc.equal(self.cells.columns[self.key], label)).as_py() <= 1)
        if len(row) == 1:
            return kinds == [Kind.TEXT] and near_end and " " in label
        if Kind.VALUE not in kinds:
            if keyed_by_value:
                return Kind.TEXT in map(kind_of, filled)
            return Kind.TEXT in kinds or (len(filled) == 1 and label.count(" ") > 1)
        is_label = keyed_by_value and kind_of(label) is Kind.TEXT and not re.match(r"\d", label)
        return is_label and near_end and (self.dated or label.endswith(":") or " " in label)


def _filled(row: list[str]) -> list[str]:
    return [cell for cell in row if cell]


def head_rows(lines: list[str], separator: str) -> Rows:
    """Split the first lines. A name broken over lines inside quotes stands on the last of them."""
    limits.check_shape(0, max(line.rstrip(separator).count(separator) for line in lines) // 20)
    lines = list(lines)
    opening = re.compile(rf'(?:^|{re.escape(separator)})"[^"]*$')
    for i in range(len(lines) - 1):
        if lines[i].count('"') % 2 and opening.search(lines[i]) and separator != " ":
            closed_soon = any('"' in line for line in lines[i + 1 : i + 4])
            if closed_soon and Kind.VALUE not in map(kind_of, split_line(lines[i], separator)):
                lines[i], lines[i + 1] = "", f"{lines[i]} {lines[i + 1]}"
    return [split_line(line, separator) for line in lines]
