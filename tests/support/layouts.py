"""Check a text's reading against the values that are written in it."""

import numpy as np
import pandas as pd

from lbs_core.tables import read_table


def assert_reads_as(text, expected):
    """`expected` gives the values of columns, by name or position."""
    frame = read_table(text.encode()).frame
    for name, values in expected.items():
        column = frame.iloc[:, name] if isinstance(name, int) else frame[name]
        if isinstance(values[0], str) and values[0][:4].isdigit():
            values = list(pd.to_datetime(values))
        found = list(column.astype(object).fillna("gap"))
        assert found == ["gap" if value is np.nan else value for value in values], (name, found)
