"""Read a file as a typed table."""

import io
from pathlib import Path

import pandas as pd

from lbs_core.errors import LBSError
from lbs_core.tables.table import Table


def read_table(source: str | Path | bytes, *, name: str | None = None) -> Table:
    """Read a comma-separated file, given as a path or as bytes."""
    data = source if isinstance(source, bytes) else Path(source).read_bytes()
    try:
        frame = pd.read_csv(io.BytesIO(data))
    except ValueError as error:
        raise LBSError(f"{name or 'The file'} could not be read as a table.") from error
    for column in frame.select_dtypes("str"):
        dates = pd.to_datetime(frame[column], format="ISO8601", errors="coerce")
        if dates.count() == frame[column].count():
            frame[column] = dates
    return Table(frame)
