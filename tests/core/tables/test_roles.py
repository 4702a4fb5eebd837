"""What columns are for, and what they are called. The expected values are read off each table."""

import numpy as np
import pandas as pd
import pytest

from lbs_core.tables import read_table
from lbs_core.tables.roles import (
    compass_degrees,
    flagged_column,
    main_date_column,
    roles,
    station_column,
    usable_columns,
)

DAYS = pd.date_range("2020-01-01", periods=4)


@pytest.mark.parametrize(
    ("name", "values", "role"),
    [
        *[
            (name, [0, 1, 9, 0], "flag")
            for name in ("Q_RR", "QRR", "iRR", "RR status", "QN_3", "NivelConsistencia", "qc 2")
        ],
        ("RR_ATTRIBUTES", [",,N", "T,,N", None, ",,N"], "flag"),
        ("Kvalitet", list("GGYG"), "flag"),
        *[(name, [7, 7, 12, 12], "identifier") for name in ("SOUID", "STATIONS_ID", "CodigoOMM")],
        ("rownames", [1, 2, 3, 4], "identifier"),
        ("Time of gust", ["12:50", "1:20", "3:00", "3:00"], "identifier"),
        ("x", [1, 2, 3, 4], "measurement"),
        ("NO", [4, 1, 8, 2], "measurement"),
        ("Q", [253, 255, 80, 40], "measurement"),
        ("air quality index", [40, 52, 31, 90], "measurement"),
        ("Station pressure", [1001, 1003, 998, 1010], "measurement"),
        ("mm", [0, 25, 3, 0], "measurement"),
        ("source", list("abab"), "category"),
        ("Month", [1, 1, 2, 2], "calendar"),
        ("eor", ["eor"] * 4, "constant"),
        ("TAVG", [np.nan] * 4, "empty"),
    ],
)
def test_roles(name, values, role):
    assert roles(pd.DataFrame({"RR": [0.5, 1, 2, 0], name: values}))[name] == role


def test_measurements_come_first_with_their_completeness():
    frame = pd.DataFrame(
        {
            "date": DAYS,
            "month": [1, 1, 2, 2],
            "site": list("abab"),
            "rain": [1, 2, np.nan, 4],
            "rain flag": ["E", None, "M", None],
        }
    )
    found = [(column.name, column.completeness) for column in usable_columns(frame)]
    assert found == [("rain", 0.75), ("site", 1), ("month", 1)]


def test_the_day_that_each_station_opened_does_not_date_the_rows():
    frame = pd.DataFrame({"station": list("aabbcc"), "since": DAYS[:3].repeat(2)})
    assert main_date_column(frame.assign(when=[*DAYS[:2]] * 3)) == "when"


def test_a_flag_is_about_the_column_that_it_names_or_follows():
    frame = pd.DataFrame({"Max Temp (°C)": [1.5], "ETo": [0.5], "qc": ["M"], "Max Temp Flag": "E"})
    assert flagged_column(frame, "Max Temp Flag") == "Max Temp (°C)"
    assert flagged_column(frame, "qc") == "ETo"


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"date": [*DAYS, *DAYS], "sky": list("aabbaabb"), "town": list("xxxxyyyy")}, "town"),
        ({"date": pd.date_range("2020", periods=8), "sky": list("aabbaabb")}, None),
        ({"STN": [260] * 4 + [270] * 4}, "STN"),
        ({"date": DAYS, "station": "A"}, None),
        ({"station": list("abcd")}, None),
    ],
)
def test_the_station_is_the_column_that_tells_series_apart(columns, expected):
    assert station_column(pd.DataFrame(columns)) == expected


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        (["N", "nnw", "E", "Calm", "---", None], [0, 337.5, 90, np.nan, np.nan, np.nan]),
        (["O", "SO", "E"], [270, 225, 90]),
        (["O", "SO", "W"], [90, 135, 270]),
        (["L", "NO"], [90, 315]),
        (["ZW", "ZZO"], [225, 157.5]),
        (["North-east", "South"], [45, 180]),
        (["NO", "SO"], None),
        (["N", "Y"], None),
    ],
)
def test_compass_points(points, expected):
    found = compass_degrees(pd.Series(points, dtype="str"))
    if expected is None:
        assert found is None
    else:
        np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize(
    ("line", "label", "unit"),
    [
        ("w:  -  Mean Wind Speed (knot)", "mean wind speed", "knot"),
        ("# W = Wind (in 0.1 m/s) / Daily mean wind (in 0.1 m/s)", "daily mean wind", "0.1 m/s"),
        ("17-21 w   : mean temperature in 0.1 °C", "mean temperature", "0.1 °C"),
        ("w     MSL Pressure at 2 Meters [hPa]", "MSL pressure at 2 meters", "hPa"),
        ("w,Wind speed (m/s)", "wind speed", "m/s"),
        ("w - Rain in the gauge", "rain in the gauge", None),
        ("w: 1 = raw, 2 = checked", None, None),
    ],
)
def test_labels_and_units_come_from_the_legend(line, label, unit):
    table = read_table(f"{line}\n\nday,w\n1,2.5\n2,3.5\n3,1\n".encode())
    assert (table.labels.get("w"), table.units.get("w")) == (label, unit)
