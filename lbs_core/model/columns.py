"""A table's columns as numbers or times, with refusals that name the rows."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_complex_dtype, is_numeric_dtype

from lbs_core.errors import LBSError, counted, listed, quoted
from lbs_core.types import Floats

_ROUNDING = float(np.finfo(float).eps)
_OFFSET = r"(:\d\d(?:\.\d+)?) ?(?:Z|[-+]\d\d(?::?\d\d)?)$"


def is_number(values: pd.Series) -> bool:
    """Whether a column holds quantities, as opposed to categories or dates."""
    return is_numeric_dtype(values) and not (is_bool_dtype(values) or is_complex_dtype(values))


def numbers(column: str, values: pd.Series) -> Floats:
    """A column as floats, NaN where missing. Words and infinities are refused by row."""
    if not is_number(values):
        parsed = pd.to_numeric(values.astype(str), errors="coerce")
        words = values[parsed.isna() & values.notna()]
        if len(words):
            raise LBSError(
                f"{quoted(column)} must hold numbers, but has {quoted(words.iloc[0])} in "
                f"{rows_named(words.index[:1])}, and {counted(len(words), 'such cell')} in all. "
                "Correct those cells, or choose another column."
            )
        return numbers(column, parsed)
    array = np.asarray(values.to_numpy(dtype=float, na_value=np.nan), dtype=np.float64)
    if (infinite := np.isinf(array)).any():
        raise LBSError(
            f"{quoted(column)} is infinite in {rows_named(values.index[infinite])}. "
            "Correct those cells, or empty them to leave the rows out."
        )
    return array


def is_time(values: pd.Series) -> bool:
    return values.dtype.kind == "M" or isinstance(values.dtype, pd.PeriodDtype)


def times(column: str, values: pd.Series, *, elapsed: bool = False) -> pd.DatetimeIndex:
    """A column as dates and times, NaT where missing. Text must be written year first.

    Text whose offset from UTC changes gives the clock as written, or UTC to measure `elapsed` time.
    """
    if isinstance(values.dtype, pd.PeriodDtype):
        return pd.PeriodIndex(values).to_timestamp()
    if is_time(values):
        return pd.DatetimeIndex(values)
    words = values.astype(str).where(values.notna())
    try:
        parsed = pd.to_datetime(words, format="ISO8601", errors="coerce")
    except ValueError:
        words = words if elapsed else words.str.replace(_OFFSET, r"\1", regex=True)
        parsed = pd.to_datetime(words, format="ISO8601", errors="coerce", utc=True)
        parsed = parsed if elapsed else parsed.dt.tz_localize(None)
    others = values[(parsed.isna() | is_number(values)) & values.notna()]
    if len(others):
        raise LBSError(
            f"{quoted(column)} must hold dates, but has {quoted(others.iloc[0])} in "
            f"{rows_named(others.index[:1])}. Choose the column of dates, or write them as "
            "2024-03-31."
        )
    return pd.DatetimeIndex(parsed)


def is_constant(values: Floats) -> bool:
    return bool(np.ptp(values) <= 4 * _ROUNDING * abs(values).max())


def require_columns(frame: pd.DataFrame, columns: Sequence[str]) -> None:
    names = list(frame.columns)
    if unknown := [column for column in columns if column not in names]:
        if in_index := [column for column in unknown if column in frame.index.names]:
            raise LBSError(
                f"{quoted(in_index[0])} is the table's index, not a column. "
                "Give frame.reset_index() instead."
            )
        raise LBSError(
            f"The table has no column {listed(map(quoted, unknown))}. "
            f"Choose from {listed(map(quoted, names), most=12) or 'a table that has columns'}."
        )
    if repeated := [column for column in columns if names.count(column) > 1]:
        raise LBSError(f"Several columns are named {quoted(repeated[0])}. Rename all but one.")


def rows_named(rows: pd.Index) -> str:
    """Rows by their own labels: "row 4", "rows 4, 9 and 12"."""
    return f"{'row' if len(rows) == 1 else 'rows'} {listed(rows, total=len(rows))}"
