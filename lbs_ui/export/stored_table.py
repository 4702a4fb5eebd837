"""A typed table inside a saved analysis: CSV that needs no guessing, and a list of its columns."""

import io
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

TYPES = {
    "integer": pa.int64(),
    "number": pa.float64(),
    "time": pa.timestamp("us"),
    "text": pa.string(),
    "category": pa.string(),
}
_BY_DTYPE_KIND = {"i": "integer", "f": "number", "M": "time"}
_LONGEST_ROW_BYTES = 1 << 24
# In one piece. An editor may have left a few.
_MOST_EMPTY_LINES = 100


def describe(frame: pd.DataFrame) -> dict[str, Any]:
    """What `decode` needs to know, as plain values."""
    columns = []
    for name, column in frame.items():
        entry: dict[str, Any] = {
            "name": name,
            "type": _BY_DTYPE_KIND.get(column.dtype.kind, "text"),
        }
        if isinstance(column.dtype, pd.CategoricalDtype):
            entry |= {"type": "category", "categories": list(column.cat.categories)}
        columns.append(entry)
    return {"rows": len(frame), "columns": columns}


def encode(frame: pd.DataFrame) -> bytes:
    """The row's number, then its cells. Text is always quoted, and a gap is empty and unquoted."""
    written = io.BytesIO()
    pyarrow.csv.write_csv(_typed(frame), written)
    return written.getvalue()


def decode(pieces: Iterable[bytes], description: Mapping[str, Any]) -> pd.DataFrame:
    """The inverse of `encode`. Raises `ValueError` at the first piece that does not match."""
    columns = description["columns"]
    kinds = ["integer", *(column["type"] for column in columns)]
    types = {str(place): TYPES[kind] for place, kind in enumerate(kinds)}
    parts: list[pa.Table] = []
    left = description["rows"]
    for rows in _whole_rows(pieces):
        parts.append(part := _parsed(rows, types, has_header=not parts))
        if not pd.Index(part[0].to_numpy()).is_unique or (left := left - len(part)) < 0:
            raise ValueError("there are rows to spare")
    if left:
        raise ValueError("rows are missing")
    numbers, *cells = pa.concat_tables(parts).columns
    index = pd.Index(numbers.to_numpy())
    if numbers.null_count or not index.is_unique:
        raise ValueError("the rows are not numbered once each")
    series = {c["name"]: _series(own, c) for c, own in zip(columns, cells, strict=True)}
    if len(series) < len(columns):
        raise ValueError("two columns share a name")
    return pd.DataFrame(series).set_axis(index)


def identical(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    return describe(one) == describe(other) and bool(_typed(one).equals(_typed(other)))


def alike(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Identical but for rounding, as in logarithms taken on two computers."""
    if describe(one) != describe(other):
        return False
    numbers = one.select_dtypes("float").columns
    return identical(one.drop(columns=numbers), other.drop(columns=numbers)) and all(
        np.allclose(one[name], other[name], rtol=1e-12, atol=1e-14, equal_nan=True)
        for name in numbers
    )


def _whole_rows(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """The same bytes, cut at line ends that are not inside quotes."""
    rest = b""
    for piece in pieces:
        rest += piece
        codes = np.frombuffer(rest, np.uint8)
        ends = (codes == ord("\n")) & ~np.logical_xor.accumulate(codes == ord('"'))
        if np.count_nonzero(ends[1:] & ends[:-1]) > _MOST_EMPTY_LINES:
            raise ValueError("lines are empty")
        if ends.any():
            cut = len(rest) - int(ends[::-1].argmax())
            yield rest[:cut]
            rest = rest[cut:]
        elif len(rest) > _LONGEST_ROW_BYTES:
            raise ValueError("a row is too long")
    if rest:
        yield rest


def _parsed(rows: bytes, types: Mapping[str, pa.DataType], *, has_header: bool) -> pa.Table:
    return pyarrow.csv.read_csv(
        pa.BufferReader(rows),
        pyarrow.csv.ReadOptions(
            column_names=list(types),
            skip_rows_after_names=int(has_header),
            block_size=len(rows) + 1,
            use_threads=False,
        ),
        pyarrow.csv.ParseOptions(newlines_in_values=True),
        pyarrow.csv.ConvertOptions(
            column_types=types,
            null_values=[""],
            strings_can_be_null=True,
            quoted_strings_can_be_null=False,
        ),
    )


def _typed(frame: pd.DataFrame) -> pa.Table:
    cells = [
        pa.array(frame[column["name"]], from_pandas=True).cast(TYPES[column["type"]])
        for column in describe(frame)["columns"]
    ]
    return pa.table([pa.array(frame.index.to_numpy()), *cells], names=["row", *frame.columns])


def _series(cells: pa.ChunkedArray, column: Mapping[str, Any]) -> pd.Series:
    series: pd.Series = cells.to_pandas()
    if column["type"] == "integer" and cells.null_count:
        raise ValueError("a column of whole numbers has a gap")
    if column["type"] != "category":
        return series
    if not series.dropna().isin(column["categories"]).all():
        raise ValueError("a cell is not among its column's categories")
    return series.astype(pd.CategoricalDtype(column["categories"]))
