"""The controls of each kind of step. A form draws them, and returns how to build its step."""

import datetime as dt
from collections.abc import Callable
from typing import Literal

import pandas as pd
import streamlit as st

from lbs_core import tables
from lbs_core.tables.reading.headings import free_name
from lbs_core.tables.steps.step import MONTH_NAMES, labels_of
from lbs_ui.runtime import cache
from lbs_ui.session.dataset import Dataset

Build = Callable[[], tables.Step]
Form = Callable[[Dataset], Build]
_MOST_VALUES = 2000


def available(dataset: Dataset) -> dict[str, Form]:
    """The forms that this table has the columns for, by label."""
    dated, numeric = dataset.date_column is not None, bool(_numeric(dataset))
    forms: list[tuple[str, Form, bool]] = [
        ("Keep a period", _keep_dates, dated),
        ("Keep some stations or categories", _keep_values, True),
        ("Keep a range of values", _keep_range, numeric),
        ("Keep positive values only", _keep_positive, numeric),
        ("Remove rows that repeat a time", _drop_repeats, dated),
        ("Combine rows into days, months or years", _aggregate, dated and numeric),
        ("Add the month, season, year or hour", _calendar_part, dated),
        ("Add a wet and a dry season", _two_seasons, dated),
        ("Add a yearly wave (sine and cosine)", _annual_cycle, dated),
        ("Add a trend over time", _trend, dated),
        ("Add an earlier value (lag)", _lag, dated and numeric),
        ("Add a logarithm", _logarithm, numeric),
        ("Add a square", _square, numeric),
        ("Add a product of two columns", _product, numeric),
        ("Add a column in another unit", _rescale, numeric),
        ("Add a column with its gaps as zero", _gaps_as_zero, numeric),
        ("Treat as categories, or choose the reference", _as_category, True),
    ]
    return {label: form for label, form, possible in forms if possible}


def _numeric(dataset: Dataset) -> list[str]:
    return list(dataset.frame.select_dtypes("number").columns)


def _not_dates(dataset: Dataset) -> list[str]:
    """Words first: they are the likely stations and categories."""
    words = dataset.frame.select_dtypes(exclude=["number", "datetime"]).columns
    return [*words, *_numeric(dataset)]


def _number(dataset: Dataset, label: str = "Column") -> str:
    return st.selectbox(label, _numeric(dataset), help="A column of numbers.")


def _time(dataset: Dataset) -> str:
    names = list(dataset.frame.select_dtypes("datetime").columns)
    if len(names) == 1:
        return str(names[0])
    first = names.index(str(dataset.date_column))
    return str(st.selectbox("Date column", names, first, help="The column that dates each row."))


def _station(dataset: Dataset) -> str | None:
    return st.selectbox(
        "Station column",
        _not_dates(dataset),
        index=None,
        placeholder="None: the table has one station",
        help="If the table holds several stations, each is handled on its own.",
    )


def _name(dataset: Dataset, suggestion: str) -> str:
    free = free_name(suggestion, set(dataset.frame.columns))
    return st.text_input("Name of the new column", free, help="Any name not yet in use.").strip()


def _coarseness(dataset: Dataset) -> int:
    """0 for rows by the hour, 1 by the day, 2 by the month."""
    if "%H" in dataset.date_pattern:
        return 0
    dates = dataset.frame[dataset.date_column].dropna().dt
    return 2 if (dates.is_month_start | dates.is_month_end).all() else 1


def _span(dataset: Dataset, column: str) -> tuple[dt.date, dt.date]:
    dates = dataset.frame[column].dropna()
    dates = dates if len(dates) else pd.Series([pd.Timestamp("2000-01-01")])
    return dates.min().date(), dates.max().date()


def _values(dataset: Dataset, column: str) -> list[str]:
    def find() -> list[str]:
        return list(labels_of(dataset.frame[column].drop_duplicates()).categories)

    values = cache.get(("values", dataset.digest, column), find)
    if len(values) > _MOST_VALUES:
        st.caption(f"The column has {len(values):,} values. The first {_MOST_VALUES:,} are listed.")
    return values[:_MOST_VALUES]


def _keep_dates(dataset: Dataset) -> Build:
    column = _time(dataset)
    span = _span(dataset, column)
    limits = dt.date(span[0].year - 10, 1, 1), dt.date(span[1].year + 10, 12, 31)
    days = [
        place.date_input(label, day, *limits, format="YYYY-MM-DD", help="This day is included.")
        for place, label, day in zip(st.columns(2), ("First day", "Last day"), span, strict=True)
    ]
    return lambda: tables.KeepDates(column, *(day.isoformat() if day else None for day in days))


def _keep_values(dataset: Dataset) -> Build:
    names = _not_dates(dataset) or list(dataset.frame.columns)
    column = st.selectbox("Column", names, help="The column of stations or categories.")
    values = st.multiselect("Values", _values(dataset, column), help="Type to search.")
    exclude = st.checkbox("Leave these out instead", help="Keep all the other rows.")
    return lambda: tables.KeepValues(column, tuple(values), exclude)


def _keep_range(dataset: Dataset) -> Build:
    column = _number(dataset)
    limits = [
        place.number_input(
            label, value=None, format="%g", placeholder="No limit", help="This value is included."
        )
        for place, label in zip(st.columns(2), ("Lowest value", "Highest value"), strict=True)
    ]
    st.caption("Rows where this column is missing are left out too.")
    return lambda: tables.KeepRange(column, *limits)


def _keep_positive(dataset: Dataset) -> Build:
    column = _number(dataset)
    return lambda: tables.KeepPositive(column)


def _drop_repeats(dataset: Dataset) -> Build:
    time, station = _time(dataset), _station(dataset)
    return lambda: tables.DropRepeats(time, station)


def _aggregate(dataset: Dataset) -> Build:
    def columns(label: str, hint: str) -> tuple[str, ...]:
        return tuple(
            st.multiselect(label, _numeric(dataset), placeholder="Choose columns", help=hint)
        )

    def share(label: str, default: int, hint: str) -> float:
        return st.slider(label, 50, 100, default, format="%d%%", help=hint) / 100

    time = _time(dataset)
    periods: list[Literal["day", "month", "year"]] = ["day", "month", "year"]
    usual = _coarseness(dataset)
    period = st.radio("One row per", periods, usual, horizontal=True, help="By the calendar.")
    sums = columns("Add up", "For amounts: rain, evaporation, hours of sunshine.")
    means = columns("Average", "For states: temperature, humidity, wind speed; not direction.")
    station = _station(dataset)
    with st.expander("Extremes, directions and gaps"):
        minima = columns("Take the lowest", "The smallest value in each period.")
        maxima = columns("Take the highest", "The largest value in each period.")
        directions = columns("Average as a direction", "In degrees: 350 and 10 average to 0.")
        for_sums = share("Values needed for a sum", 100, "Below 100%, sums are scaled up for gaps.")
        for_rest = share("Values needed for the others", 80, "With fewer, the result is missing.")
    st.caption(
        f"A sum needs {for_sums:.0%} of its values and an average {for_rest:.0%}, or it is left "
        "missing. Columns you do not choose are left behind."
    )
    return lambda: tables.Aggregate(
        time, period, sums, means, minima, maxima, directions, station, for_sums, for_rest
    )


def _calendar_part(dataset: Dataset) -> Build:
    time = _time(dataset)
    parts: list[Literal["month", "season", "year", "hour"]] = ["month", "season", "year", "hour"]
    part = st.radio(
        "Part of the date", parts, horizontal=True, help="Seasons are Dec–Feb, Mar–May and so on."
    )
    name = _name(dataset, "month of year" if part == "month" else part)
    return lambda: tables.CalendarPart(time, name, part)


def _two_seasons(dataset: Dataset) -> Build:
    time = _time(dataset)
    chosen = st.multiselect("Months of the season", MONTH_NAMES, help="The rest form the other.")
    left, right = st.columns(2)
    inside = left.text_input("Call these months", "wet", help="Such as wet, or summer.").strip()
    outside = right.text_input("Call the others", "dry", help="The model's reference.").strip()
    name = _name(dataset, "season")
    months = tuple(MONTH_NAMES.index(month) + 1 for month in chosen)
    return lambda: tables.TwoSeasons(time, name, months, inside, outside)


def _annual_cycle(dataset: Dataset) -> Build:
    time = _time(dataset)
    st.caption("Use both new columns in the model. Together they let it peak in any month.")
    return lambda: tables.AnnualCycle(time)


def _trend(dataset: Dataset) -> Build:
    time = _time(dataset)
    origin = _span(dataset, time)[0].isoformat()
    name = _name(dataset, "trend")
    st.caption(f"Counts the years since {origin}.")
    return lambda: tables.Trend(time, name, origin)


def _lag(dataset: Dataset) -> Build:
    column, time = _number(dataset), _time(dataset)
    left, right = st.columns(2)
    count = left.number_input("How far back", 1, 10_000, help="By the date, not by rows.")
    periods: list[Literal["hour", "day", "month", "year"]] = ["hour", "day", "month", "year"]
    usual = _coarseness(dataset)
    period = right.selectbox(
        "Counted in", periods, usual, lambda word: f"{word}s", help="The time between two rows."
    )
    station = _station(dataset)
    name = _name(dataset, f"{dataset.quantity(column).name} lag {count}")
    return lambda: tables.Lag(column, name, time, period, count, station)


def _logarithm(dataset: Dataset) -> Build:
    column = _number(dataset)
    name = _name(dataset, f"log {dataset.quantity(column).name}")
    return lambda: tables.Logarithm(column, name)


def _square(dataset: Dataset) -> Build:
    column = _number(dataset)
    name = _name(dataset, f"{dataset.quantity(column).name} squared")
    return lambda: tables.Square(column, name)


def _gaps_as_zero(dataset: Dataset) -> Build:
    column = _number(dataset)
    name = _name(dataset, f"{dataset.quantity(column).name} with zeros")
    st.caption("Only for gaps that mean none, like sunshine at night. A breakdown becomes 0 too.")
    return lambda: tables.GapsAsZero(column, name)


def _product(dataset: Dataset) -> Build:
    column, other = _number(dataset), _number(dataset, "Times")
    name = _name(dataset, f"{dataset.quantity(column).name} × {dataset.quantity(other).name}")
    return lambda: tables.Product(column, name, other)


def _rescale(dataset: Dataset) -> Build:
    column = _number(dataset)
    left, middle, right = st.columns(3)
    factor = left.number_input("Multiply by", value=0.1, format="%g", help="0.1 for tenths.")
    offset = middle.number_input("Then add", value=0.0, format="%g", help="-273.15 for K to °C.")
    unit = right.text_input("New unit", help="Shown on axes and in sentences.").strip()
    name = _name(dataset, f"{dataset.quantity(column).name} rescaled")
    return lambda: tables.Rescale(column, name, factor, offset, unit)


def _as_category(dataset: Dataset) -> Build:
    names = _not_dates(dataset) or list(dataset.frame.columns)
    column = st.selectbox("Column", names, help="Numbers that are really labels, or any words.")
    reference = st.selectbox(
        "Reference", _values(dataset, column), help="The model compares the others with this one."
    )
    return lambda: tables.AsCategory(column, reference)
