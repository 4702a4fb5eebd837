"""Names and units for the columns, from the lines above the data."""

import re
import unicodedata
from collections import Counter

from lbs_core.errors import listed, quoted
from lbs_core.tables.reading.layout import COMMENT, Layout, Rows, is_units_row
from lbs_core.tables.table import Account
from lbs_core.tables.vocabulary import is_unit


def read_headings(rows: Rows, layout: Layout, width: int) -> tuple[list[str], list[str]]:
    """Return a name and a unit for each of `width` columns, empty where the file gives none."""
    blank = [""] * width
    if layout.header is None:
        return blank, blank

    def tidy(row: int) -> list[str]:
        cells = [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in rows[row]]
        if cells and (mark := COMMENT.match(cells[0])):
            cells[0] = cells[0][mark.end() :] or cells[0]
        return (cells + blank)[:width]

    names = tidy(layout.header)
    below = [tidy(row) for row in range(layout.header + 1, min(layout.start, len(rows)))]
    below = [row for row in below if re.search(r"[\w%°]", "".join(row))]
    units = next(filter(is_units_row, below), blank)
    names = [
        name or ("" if is_unit(unit) else unit) for name, unit in zip(names, units, strict=True)
    ]
    for row in below:
        if row is not units and sum(map(bool, row)) > 1:
            names = _complete(names, row, "{name} {part}")
    if layout.header and len(rows[layout.header - 1]) >= layout.width:
        groups = tidy(layout.header - 1)
        if any(groups[1:]) and not groups[0].endswith(":"):
            spread = groups[:1]
            for group in groups[1:]:  # a merged cell is stored in the first of its columns
                spread.append(group or spread[-1])
            parts = [s if name else g for name, g, s in zip(names, groups, spread, strict=True)]
            names = _complete(names, parts, "{part} {name}")
    return names, [_bare(unit) for unit in units]


def _bare(unit: str) -> str:
    unit = unit[1:-1] if unit[:1] + unit[-1:] in ("()", "[]") else unit
    return unit if unit.strip("-=") else ""


def _complete(names: list[str], parts: list[str], pattern: str) -> list[str]:
    """Use another header row to tell apart names that are repeated or absent."""
    counts = Counter(names)
    return [
        pattern.format(name=name, part=part).strip() if not name or counts[name] > 1 else name
        for name, part in zip(names, parts, strict=True)
    ]


def make_unique(names: list[str], account: Account) -> list[str]:
    taken = set(names)
    unique: list[str] = []
    renamed: list[str] = []
    for position, name in enumerate(names, 1):
        if not name or name in unique:
            new = free_name(name or f"Column {position}", taken)
            if name:
                renamed.append(new)
            taken.add(name := new)
        unique.append(name)
    if renamed:
        account.note(f"Repeated column names were numbered: {listed(map(quoted, renamed))}.")
    return unique


def free_name(name: str, taken: set[str]) -> str:
    """The name itself if it is free, or else with the first free number after it."""
    candidates = (name if n == 1 else f"{name} {n}" for n in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate not in taken)
