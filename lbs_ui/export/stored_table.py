"""A typed table inside a saved analysis: CSV that needs no guessing, and a list of its columns."""

import io
from collections.abc import Mapping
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
# The parser needs every row to fit in one block.
_BLOCK_BYTES = 1 << 24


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


def decode(content: bytes, description: Mapping[str, Any]) -> pd.DataFrame:
    """The inverse of `encode`. Raises `ValueError` unless the cells match the description."""
    columns = description["columns"]
    kinds = ["integer", *(column["type"] for column in columns)]
    types = {str(place): TYPES[kind] for place, kind in enumerate(kinds)}
    reader = pyarrow.csv.open_csv(
        pa.BufferReader(content),
        pyarrow.csv.ReadOptions(
            column_names=list(types), skip_rows_after_names=1, block_size=_BLOCK_BYTES
        ),
        pyarrow.csv.ParseOptions(newlines_in_values=True),
        pyarrow.csv.ConvertOptions(
            column_types=types,
            null_values=[""],
            strings_can_be_null=True,
            quoted_strings_can_be_null=False,
        ),
    )
    batches, left = [], description["rows"]
    for batch in reader:
        batches.append(batch)
        if (left := left - len(batch)) < 0:
            break
    if left:
        raise ValueError("the number of rows is wrong")
    numbers, *cells = pa.Table.from_batches(batches).columns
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
