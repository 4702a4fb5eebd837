"""Columns of text or digits as dates. The order of day and month is taken only from evidence."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike, NDArray

from lbs_core.tables.reading.cells import flags
from lbs_core.tables.table import DATE_ORDERS
from lbs_core.tables.vocabulary import MONTHS, plain, words
from lbs_core.types import Flags, Floats

Stamps = NDArray[np.datetime64]
NO_DATE = np.datetime64("NaT", "us")
FIRST_YEAR, LAST_YEAR = 1600, 2300
# Two-digit years below this are taken as 20xx.
CENTURY_PIVOT = 40

_CLOCK = (
    r"(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?\s*"
    r"(?P<half>[AaPp]\.?[Mm]\.?|[ap]|)\s*(?P<zone>Z|[A-Z]{3,4}|[-+]\d\d:?(?:\d\d)?|)"
)
_NUMERIC = re.compile(r"(\d{1,4})([-/. 年]) ?(\d{1,4})(?:[-/. 月] ?(\d{1,4}))?[.日月]?")
_FILLERS = words("de del of st nd rd th er o mon tue wed thu fri sat sun") | words(
    "monday tuesday wednesday thursday friday saturday sunday"
)
_NO_PARTS = (np.nan,) * 3


def compose(year: ArrayLike, month: ArrayLike, day: ArrayLike) -> Stamps:
    """Dates from their parts; missing where there is no such day."""
    y, m, d = np.broadcast_arrays(*(np.asarray(part, dtype=float) for part in (year, month, day)))
    valid = (y >= FIRST_YEAR) & (y <= LAST_YEAR) & (m >= 1) & (m <= 12) & (d >= 1) & (d <= 31)
    valid &= (y == np.floor(y)) & (m == np.floor(m)) & (d == np.floor(d))
    months = np.where(valid, (y - 1970) * 12 + m - 1, 0).astype(np.int64).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(valid, d - 1, 0).astype(np.int64).astype("m8[D]")
    return np.where(valid & (days.astype("M8[M]") == months), days.astype("M8[us]"), NO_DATE)


def add_seconds(dates: Stamps, seconds: Floats) -> Stamps:
    known = np.isfinite(seconds)
    shift = np.round(np.where(known, seconds, 0) * 1e6).astype(np.int64).astype("m8[us]")
    return np.where(known, dates + shift, NO_DATE)


def full_year(year: Floats) -> Floats:
    return np.where(year < 100, year + np.where(year < CENTURY_PIVOT, 2000, 1900), year)


@dataclass(frozen=True)
class Dates:
    """The distinct cells of a column, read under each order that could apply."""

    readings: dict[str, Stamps]
    short_years: bool = False
    zoned: bool = False

    @property
    def is_date(self) -> Flags:
        found: Flags = np.any([~np.isnat(dates) for dates in self.readings.values()], axis=0)
        return found

    def possible_orders(self) -> list[str]:
        """Those that read every cell which any order can read."""
        is_date = self.is_date
        return [o for o, dates in self.readings.items() if not np.isnat(dates[is_date]).any()]

    def differ(self, orders: list[str]) -> Flags:
        first, *others = (self.readings[order].view(np.int64) for order in orders)
        found: Flags = np.any([other != first for other in [first, *others]], axis=0)
        return found

    def steady_order(self, orders: list[str]) -> str | None:
        """The one order under which the dates form a series, if the others leave it in shreds."""
        coverage = {order: _coverage(self.readings[order]) for order in orders}
        best, second = sorted(coverage, key=coverage.__getitem__, reverse=True)[:2]
        return best if coverage[best] >= 0.8 and coverage[second] <= 0.3 else None


def _coverage(dates: Stamps) -> float:
    days = np.unique(dates[~np.isnat(dates)].astype("M8[D]")).astype(np.int64)
    if len(days) < 3:
        return 0.5
    steps = np.diff(days)
    return float(min(np.median(steps), 31) / steps.mean())


def read_iso(column: pa.ChunkedArray) -> Stamps | None:
    """The quick way, for a column of nothing but ISO dates."""
    if not re.match(r"\d{4}-\d\d-\d\d", column[0].as_py()):
        return None
    try:
        stamps: Stamps = column.cast(pa.timestamp("us")).to_numpy()
    except pa.ArrowInvalid:
        return None
    years = np.array([stamps.min(), stamps.max()]).astype("M8[Y]").astype(int) + 1970
    return stamps if years[0] >= FIRST_YEAR and years[1] <= LAST_YEAR else None


def read_dates(texts: pa.Array) -> Dates:
    seconds, zoned = np.zeros(len(texts)), False
    if pc.any(pc.match_substring_regex(texts, r"\d[:hT]\d")).as_py():
        texts = pc.replace_substring_regex(texts, r"(\dT\d\d):?(\d\d)?(Z?)$", r"\1:\200\3")
        texts = pc.replace_substring_regex(texts, r"(T\d\d:\d\d)00(Z?)$", r"\1\2")
        parts = pc.extract_regex(texts, rf"^(?P<day>.*?\S)(?:T|,?\s+|_|:){_CLOCK}$")
        timed = flags(parts.is_valid())
        seconds[timed] = _seconds(parts.filter(timed))
        zoned = bool(pc.any(pc.match_substring_regex(parts.field("zone"), "[1-9]")).as_py())
        texts = pc.if_else(timed, parts.field("day"), texts)
    encoded = texts.dictionary_encode()
    split = [_split(text) for text in encoded.dictionary.to_pylist()]
    readings, short_years = {}, False
    for order in DATE_ORDERS:
        year, month, day = np.array([parts.get(order, _NO_PARTS) for parts in split]).T
        dates = compose(full_year(year), month, day)
        short_years |= bool((year[~np.isnat(dates)] < 100).any())
        readings[order] = add_seconds(dates[encoded.indices.to_numpy()], seconds)
    return Dates(readings, short_years, zoned)


def read_clock(texts: pa.Array) -> Floats:
    """Seconds since midnight of cells such as 13:30, 1:30 pm or 1330 UTC."""
    texts = pc.replace_substring_regex(texts, r"^(\d\d)(\d\d) ?UTC$", r"\1:\2")
    parts = pc.extract_regex(texts, f"^{_CLOCK}$")
    valid = flags(parts.is_valid())
    seconds = np.full(len(texts), np.nan)
    seconds[valid] = _seconds(parts.filter(valid))
    return seconds


def _seconds(parts: pa.StructArray) -> Floats:
    hour, minute, second = (
        pc.utf8_lpad(parts.field(name), 1, "0").cast(pa.float64()).to_numpy()
        for name in ("hour", "minute", "second")
    )
    morning, evening = (
        flags(pc.starts_with(parts.field("half"), letter, ignore_case=True)) for letter in "ap"
    )
    hour = np.where(morning | evening, hour % 12 + 12 * evening, hour)
    total = hour * 3600 + minute * 60 + second
    return np.where((total <= 86400) & (minute < 60) & (second < 61), total, np.nan)


def _split(text: str) -> dict[str, tuple[float, ...]]:
    """Year, month and day under each order. A spelling that leaves no doubt holds under all."""
    match = _NUMERIC.fullmatch(text)
    if not match:
        return dict.fromkeys(DATE_ORDERS, _split_words(text) if len(text) < 50 else _NO_PARTS)
    first, mark, second, third = match.groups()
    a, b, c = int(first), int(second), int(third or 1)
    if len(first) == 4 and len(second) <= 2:
        return dict.fromkeys(DATE_ORDERS, (a, b, c))
    if third is None:
        return dict.fromkeys(DATE_ORDERS, (b, a, 1) if len(second) == 4 else _NO_PARTS)
    if len(third) not in (2, 4):
        return {}
    orders: dict[str, tuple[float, ...]] = {"dmy": (c, b, a), "mdy": (c, a, b)}
    if len(first) == len(third) == 2 and mark != ".":
        orders["ymd"] = (a, b, c)
    return orders


def _split_words(text: str) -> tuple[float, ...]:
    tokens = [t for t in re.findall(r"\d+|[^\W\d_]+", plain(text)) if t not in _FILLERS]
    digits = [token for token in tokens if token.isdecimal()]
    names = [token for token in tokens if not token.isdecimal()]
    if names == ["m"] and len(digits) == 2 and len(digits[0]) == 4:  # 2011M01
        return int(digits[0]), int(digits[1]), 1
    if not names and len(digits) == 1 and len(text) == len(digits[0]) == 8:
        return int(text[:4]), int(text[4:6]), int(text[6:])
    if len(names) != 1 or names[0] not in MONTHS or len(digits) not in (1, 2):
        return _NO_PARTS
    year, *day = digits if len(digits[0]) == 4 else digits[::-1]
    if len(year) not in (2, 4):
        return _NO_PARTS
    return int(year), MONTHS[names[0]], int(day[0]) if day else 1


def from_digits(values: Floats, *, expected: bool) -> Stamps | None:
    """Read yyyymmdd and its kin. Unless a date is `expected`, the digits must run like dates."""
    known = values[~np.isnan(values)]
    if not len(known) or known.min() < 1e4 or known.max() >= 1e14:
        return None
    length = len(str(int(known.max())))
    if known.max() < 80_000 and expected:  # a spreadsheet's count of days
        return add_seconds(compose(1899, 12, 30), np.round(values * 86400))
    if length not in (6, 8, 10, 12, 14) or (known % 1 != 0).any():
        return None
    full = values * 10.0 ** (14 - length)
    month, day, hour, minute, second = (full // 10.0**power % 100 for power in (8, 6, 4, 2, 0))
    dates = compose(full // 1e10, month, 1 if length == 6 else day)
    seconds = np.where((hour <= 24) & (minute < 60), hour * 3600 + minute * 60 + second, np.nan)
    stamps = add_seconds(dates, seconds)
    share = (~np.isnat(stamps)).sum() / len(known)
    if expected:
        return stamps if share >= 0.8 else None
    return stamps if share == 1 and len(np.unique(known)) >= (12 if length == 6 else 2) else None
