"""One date column from parts that a file keeps in several: year, month, day and time of day."""

import numpy as np
import pandas as pd
import pyarrow as pa

from lbs_core.errors import counted, listed, quoted
from lbs_core.tables.reading.dates import (
    Stamps,
    add_seconds,
    compose,
    full_year,
    read_clock,
)
from lbs_core.tables.reading.headings import free_name
from lbs_core.tables.roles import JOINED_DATE, main_date_column
from lbs_core.tables.table import Account
from lbs_core.tables.vocabulary import DATE_PARTS, MONTHS, bare_name, plain
from lbs_core.types import Floats


def add_joined_date(frame: pd.DataFrame, account: Account) -> None:
    """Add the column at the end, leaving its parts as they are."""
    parts = _find_parts(frame)
    dated = main_date_column(frame)
    if dated:
        dates, used = frame[dated].to_numpy(), [dated]
        if "hour" not in parts or (dates != dates.astype("M8[D]"))[~np.isnat(dates)].any():
            return
    elif built := _from_calendar(frame, parts):
        dates, used = built
    else:
        return
    name = "date"
    has_days = dated or "day" in parts or "day of year" in parts
    seconds = _time_of_day(frame, parts) if has_days and "hour" in parts else None
    if seconds is not None:
        name, used = JOINED_DATE, used + [parts[p] for p in ("hour", "minute") if p in parts]
        earliest = np.nanmin(seconds)
        if np.nanmax(seconds) == 86400 and 0 < earliest <= 6 * 3600:
            seconds = seconds - earliest
            account.note(
                "Times run up to 24:00, so they mark the end of each interval. The joined column "
                "gives its start, which keeps every row in its own day."
            )
        dates = add_seconds(dates, seconds)
    elif dated:
        return
    name = free_name(name, set(frame.columns))
    frame[name] = dates
    lacking = int(np.isnat(dates).sum())
    account.note(
        f"The column {quoted(name)} was added, from {listed(map(quoted, used))}."
        + (f" It is empty in {counted(lacking, 'row')} with no valid date." if lacking else "")
    )


def _find_parts(frame: pd.DataFrame) -> dict[str, str]:
    parts: dict[str, str] = {}
    for name in frame.select_dtypes(exclude="datetime").columns:
        word = bare_name(name)
        for part, names in DATE_PARTS.items():
            # "mm" and "min" are minutes only straight after the hour.
            follows = part != "minute" or _follows(frame, parts.get("hour"), name)
            if word in names and part not in parts and follows:
                parts[part] = name
                break
        # Single letters count only in the run "year, m, d": a lone D may be a wind direction.
        if word == "m" and _follows(frame, parts.get("year"), name):
            parts.setdefault("month", name)
        elif (
            word == "d"
            and parts.get("month") in ("m", "M")
            and _follows(frame, parts["month"], name)
        ):
            parts.setdefault("day", name)
    return parts


def _follows(frame: pd.DataFrame, first: str | None, second: str) -> bool:
    names = list(frame.columns)
    return first is not None and names.index(second) == names.index(first) + 1


def _numbers(column: pd.Series) -> Floats:
    if not pd.api.types.is_numeric_dtype(column):
        names = {text: MONTHS.get(plain(text).rstrip(".")) for text in column.dropna().unique()}
        column = column.map(names)
    return column.to_numpy(dtype=float, na_value=np.nan)


def _from_calendar(frame: pd.DataFrame, parts: dict[str, str]) -> tuple[Stamps, list[str]] | None:
    if "year" not in parts:
        return None
    year = full_year(_numbers(frame[parts["year"]]))
    if "month" in parts:
        used = ["year", "month", "day"] if "day" in parts else ["year", "month"]
        day = _numbers(frame[parts["day"]]) if "day" in parts else 1
        dates = compose(year, _numbers(frame[parts["month"]]), day)
    elif "day of year" in parts:
        used = ["year", "day of year"]
        day = _numbers(frame[parts["day of year"]])
        dates = add_seconds(
            compose(year, 1, 1), np.where(abs(day - 183.5) < 183, day - 1, np.nan) * 86400
        )
    else:
        return None
    return (dates, [parts[part] for part in used]) if np.isnat(dates).mean() < 0.2 else None


def _time_of_day(frame: pd.DataFrame, parts: dict[str, str]) -> Floats | None:
    column = frame[parts["hour"]]
    if pd.api.types.is_numeric_dtype(column):
        hour = _numbers(column)
        minute = _numbers(frame[parts["minute"]]) if "minute" in parts else np.zeros(len(hour))
        if (hour > 24).any():
            hour, minute = hour // 100, hour % 100
        valid = (hour >= 0) & (hour <= 24) & (hour % 1 == 0) & (minute >= 0) & (minute < 60)
        seconds = np.where(valid, hour * 3600 + minute * 60, np.nan)
    else:
        positions, texts = pd.factorize(column)
        seconds = np.append(read_clock(pa.array(list(texts), pa.string())), np.nan)[positions]
    varies = np.isnan(seconds).mean() < 0.05 and np.nanmax(seconds) > np.nanmin(seconds)
    return seconds if varies else None
