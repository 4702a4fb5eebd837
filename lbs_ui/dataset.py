"""The user's table, with where it came from."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from lbs_core.tables import Table, read_table
from lbs_ui import cache, naming


@dataclass(frozen=True, eq=False)
class Dataset:
    """A file as read and prepared. `frame` numbers its rows from 1, as messages and charts do."""

    name: str
    content: bytes
    table: Table
    frame: pd.DataFrame
    # Changes whenever `frame` does: the root of every cache key.
    digest: str
    # Where an example came from, in plain text. Empty for a user's own file.
    credit: str = ""

    @property
    def date_column(self) -> str | None:
        """The first column of dates, if there is one."""
        return next(iter(self.frame.select_dtypes(["datetime", "datetimetz"]).columns), None)

    def quantity(self, column: str) -> naming.Quantity:
        """A column's name and unit, for sentences and axes."""
        return naming.quantity(column, self.table.units.get(column, ""))

    def row_names(self, rows: Iterable[int]) -> list[str]:
        """Name rows as "Row 12", with the date where the table has one."""
        rows = list(rows)
        if self.date_column is None:
            return [f"Row {row}" for row in rows]
        column = self.frame[self.date_column]
        known = column.dropna()
        if (known != known.dt.normalize()).any():
            pattern = "%Y-%m-%d %H:%M"
        else:
            pattern = "%Y-%m" if (known.dt.day == 1).all() else "%Y-%m-%d"
        dates = column.loc[rows].dt.strftime(pattern).fillna("no date")
        return [f"Row {row}, {date}" for row, date in zip(rows, dates, strict=True)]


def load(name: str, content: bytes, *, credit: str = "") -> Dataset:
    """Read a file's bytes, through the cache."""
    digest = cache.digest(name, content)
    table = cache.get(("table", digest), lambda: read_table(content, name=name))
    frame = table.frame.set_axis(pd.RangeIndex(1, len(table.frame) + 1))
    return Dataset(name, content, table, frame, digest, credit)
