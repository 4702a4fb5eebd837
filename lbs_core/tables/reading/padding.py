"""Put names back over their values where separators were doubled to make a file look aligned."""

import numpy as np
import pyarrow as pa

from lbs_core.errors import listed
from lbs_core.tables.reading.cells import Cells, is_filled
from lbs_core.tables.reading.layout import Layout, Rows
from lbs_core.tables.table import Account


def line_up(
    cells: Cells, rows: Rows, layout: Layout, separator: str, account: Account
) -> tuple[Cells, Rows]:
    """The cells and the first lines of the file, both without their padding."""
    if layout.header is None:
        return cells, rows
    header, width = rows[layout.header], len(cells.columns)
    headings = range(layout.header, min(layout.start, len(rows)))
    named = [i for i, name in enumerate(header) if name]
    # A blank that the line above or below fills is part of a header of two rows.
    around = [row for row in rows[max(layout.header - 1, 0) : layout.start] if len(row) >= width]
    unnamed = [i for i in range(width) if not any(i < len(row) and row[i] for row in around)]
    unnamed = [i for i in unnamed if i not in named]
    overhangs = bool(named) and named[-1] >= width
    if not overhangs and not any(is_filled(cells.columns[i]).any() for i in unnamed):
        return cells, rows

    filled = np.array([is_filled(column) for column in cells.columns])
    used = np.flatnonzero(filled.any(axis=1)).tolist()
    counts = filled.sum(axis=0)
    if overhangs and named[-1] >= len(named) and len(named) in (width, max(used, default=0) + 1):
        account.note("Doubled separators among the column names were read as one.")
    elif unnamed == [0] or not named:  # row numbers
        return cells, rows
    elif len(used) == len(named) and filled[unnamed].mean(axis=1).max(initial=0) > 0.5:
        cells = Cells([cells.columns[i] for i in used], cells.lines)
        account.warn(
            "The names did not stand over their values, as if separators were doubled. They were "
            "matched in order: check them against the start of the file."
        )
    elif (
        separator == "\t"
        and counts.max() == len(named) == np.median(counts)
        and filled[unnamed].any(axis=0).mean() > 0.1
    ):
        cells = _close_gaps(cells, filled, len(named), account)
    else:
        if overhangs:
            account.warn(
                f"There are names for {named[-1] + 1} columns, but no line has more than {width} "
                "cells. Check that each name stands over its values, and that none was split."
            )
        return cells, rows
    closed = {
        line: [rows[line][i] for i in named if i < len(rows[line])]
        for line in headings
        if not any(cell and i not in named for i, cell in enumerate(rows[line]))
    }
    return cells, [closed.get(line, row) for line, row in enumerate(rows)]


def _close_gaps(cells: Cells, filled: np.ndarray, width: int, account: Account) -> Cells:
    """Each line has as many tabs as it took to reach the next column."""
    whole = filled.sum(axis=0) == width
    account.warn("Runs of tabs were read as one, since only then does each name have a value.")
    if not whole.all():
        short = cells.lines[~whole]
        account.warn(
            "Some lines lack a value, and tabs do not show which. They were left out: "
            f"line {listed(short, total=len(short))}."
        )
    row, column = np.nonzero(filled.T & whole[:, None])
    every = pa.chunked_array([chunk for part in cells.columns for chunk in part.chunks])
    places = (column * len(cells.lines) + row).reshape(-1, width)
    return Cells([every.take(places[:, i].copy()) for i in range(width)], cells.lines[whole])
