"""Steps that make a column from others. They encode new rows exactly as they did the old."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from lbs_core.errors import LBSError, counted, listed, quoted
from lbs_core.tables.steps.step import Marks, Step, dates_in, labels_of, numbers_in, parse_day

MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# By their months, which holds in both hemispheres.
SEASON_NAMES = ("Dec–Feb", "Mar–May", "Jun–Aug", "Sep–Nov")
_PERIOD_CODES = {"hour": "M8[h]", "day": "M8[D]", "month": "M8[M]", "year": "M8[Y]"}


@dataclass(frozen=True)
class _Derived(Step):
    """Adds the column `name`, computed from `column`."""

    column: str
    name: str

    @property
    def sources(self) -> tuple[str, ...]:
        return (self.column,)

    @property
    def outputs(self) -> tuple[str, ...]:
        return (self.name,)

    def describe(self) -> str:
        return f"Add {quoted(self.name)}: {self.meaning()}."

    def apply(self, frame: pd.DataFrame) -> pd.DataFrame:
        values = pd.Series(self.compute(frame), index=frame.index)
        if pd.api.types.is_float_dtype(values) and np.isinf(values).any():
            raise LBSError(f"{quoted(self.name)} would be too large a number. Rescale first.")
        return _with_columns(frame, {self.name: values})

    def marks(self, before: pd.DataFrame, after: pd.DataFrame, known: Marks) -> Marks:
        if not any(source in known for source in self.sources):
            return known
        signs = pd.DataFrame({name: known.get(name, 0) for name in self.sources}, before.index)
        return {**known, self.name: pd.Series(self.carry(before, signs), index=before.index)}

    def carry(self, frame: pd.DataFrame, signs: pd.DataFrame) -> pd.Series | np.ndarray:
        """The new column's marks, from those of its sources. A rising function keeps them."""
        return signs[self.column]

    @abstractmethod
    def meaning(self) -> str: ...

    @abstractmethod
    def compute(self, frame: pd.DataFrame) -> pd.Series | np.ndarray: ...


def _with_columns(frame: pd.DataFrame, columns: Mapping[str, pd.Series]) -> pd.DataFrame:
    result = frame.copy(deep=False)
    for name, values in columns.items():
        result[name] = values
    return result


def _by_month(dates: pd.Series, codes: list[int], names: tuple[str, ...]) -> pd.Series:
    months = dates.dt.month.fillna(0).to_numpy(dtype=int)
    labels = pd.Categorical.from_codes(np.array([-1, *codes])[months], pd.Index(names))
    return pd.Series(labels, index=dates.index)


@dataclass(frozen=True)
class CalendarPart(_Derived):
    """The month or season as a category, or the year or hour as a number."""

    kind = "calendar_part"
    part: Literal["month", "season", "year", "hour"]

    def meaning(self) -> str:
        return f"the {self.part} of {quoted(self.column)}"

    def compute(self, frame: pd.DataFrame) -> pd.Series:
        dates = dates_in(frame, self.column)
        if self.part == "month":
            return _by_month(dates, list(range(12)), MONTH_NAMES)
        if self.part == "season":
            return _by_month(dates, [month % 12 // 3 for month in range(1, 13)], SEASON_NAMES)
        return pd.Series(dates.dt.year if self.part == "year" else dates.dt.hour)


@dataclass(frozen=True)
class TwoSeasons(_Derived):
    """`inside` in the given months (1 to 12), and `outside`, the reference, in the rest."""

    kind = "two_seasons"
    months: tuple[int, ...]
    inside: str = "wet"
    outside: str = "dry"

    def validate(self) -> None:
        if not self.months or not set(self.months) < set(range(1, 13)):
            raise LBSError("Choose some of the twelve months, but not all.")
        if not self.inside or not self.outside or self.inside == self.outside:
            raise LBSError("Give the two seasons different names.")

    def meaning(self) -> str:
        months = listed((MONTH_NAMES[month - 1] for month in self.months), most=12)
        return f"{quoted(self.inside)} in {months}, otherwise {quoted(self.outside)}"

    def compute(self, frame: pd.DataFrame) -> pd.Series:
        codes = [int(month in self.months) for month in range(1, 13)]
        return _by_month(dates_in(frame, self.column), codes, (self.outside, self.inside))


@dataclass(frozen=True)
class AnnualCycle(Step):
    """Sine and cosine of the share of the year gone by. Together they fit a wave of any phase."""

    kind = "annual_cycle"
    column: str
    sine_name: str = "annual sine"
    cosine_name: str = "annual cosine"

    @property
    def sources(self) -> tuple[str, ...]:
        return (self.column,)

    @property
    def outputs(self) -> tuple[str, ...]:
        return (self.sine_name, self.cosine_name)

    def describe(self) -> str:
        names = listed(map(quoted, self.outputs))
        return f"Add {names}: a smooth yearly wave, from {quoted(self.column)}."

    def apply(self, frame: pd.DataFrame) -> pd.DataFrame:
        dates = dates_in(frame, self.column).dt
        angle = 2 * np.pi * (dates.day_of_year - 1) / (365 + dates.is_leap_year)
        waves = {self.sine_name: np.sin(angle), self.cosine_name: np.cos(angle)}
        return _with_columns(frame, {name: pd.Series(wave) for name, wave in waves.items()})


@dataclass(frozen=True)
class Trend(_Derived):
    """Years of 365.25 days since `origin`, which is fixed so that new rows count alike."""

    kind = "trend"
    origin: str

    def validate(self) -> None:
        parse_day(self.origin)

    def meaning(self) -> str:
        return f"years since {self.origin}, from {quoted(self.column)}"

    def compute(self, frame: pd.DataFrame) -> pd.Series:
        elapsed = dates_in(frame, self.column) - parse_day(self.origin)
        return elapsed.dt.total_seconds() / (365.25 * 86400)

    def units(self, known: Mapping[str, str]) -> dict[str, str]:
        return {self.name: "years"}


@dataclass(frozen=True)
class Lag(_Derived):
    """The value `count` periods earlier at the same station, found by date and not by row."""

    kind = "lag"
    time: str
    period: Literal["hour", "day", "month", "year"]
    count: int = 1
    station: str | None = None

    def validate(self) -> None:
        if not 1 <= self.count <= 10_000:
            raise LBSError("A lag must be between 1 and 10,000 periods.")

    @property
    def sources(self) -> tuple[str, ...]:
        return (self.column, self.time, *([] if self.station is None else [self.station]))

    def meaning(self) -> str:
        where = "" if self.station is None else f" for the same {quoted(self.station)}"
        earlier = f"{counted(self.count, self.period)} earlier by {quoted(self.time)}"
        return f"{quoted(self.column)} {earlier}{where}, missing where there is no such row"

    def compute(self, frame: pd.DataFrame) -> np.ndarray:
        values = numbers_in(frame, self.column).to_numpy()
        times = dates_in(frame, self.time).to_numpy()
        stations = np.zeros(len(frame), dtype=int)
        if self.station is not None:
            stations = pd.factorize(frame[self.station])[0]
        placed = ~np.isnat(times) & (stations >= 0)
        known = placed & ~np.isnan(values)
        # Coarse first, so that 31 March finds 28 February; then the same day and hour a period ago.
        shifted = (pd.DatetimeIndex(times) - self._offset()).to_numpy()
        for resolution in (_PERIOD_CODES[self.period], "M8[M]", "M8[us]"):
            slots = times.astype(resolution).view(np.int64)
            keys = pd.MultiIndex.from_arrays([stations[known], slots[known]])
            if keys.is_unique and (resolution != "M8[M]" or self.period in ("month", "year")):
                wanted = [stations, shifted.astype(resolution).view(np.int64)]
                found = keys.get_indexer(pd.MultiIndex.from_arrays(wanted))
                lagged = np.where(placed, np.append(values[known], np.nan)[found], np.nan)
                if np.isnan(lagged).all():
                    raise LBSError(
                        f"No row has a value {counted(self.count, self.period)} before it. "
                        "Choose the period that separates the rows."
                    )
                return lagged
        raise repeated_times(self.column, frame.index[known][keys.duplicated()][0])

    def carry(self, frame: pd.DataFrame, signs: pd.DataFrame) -> np.ndarray:
        present = frame[self.column].notna()
        return self.compute(_with_columns(frame, {self.column: signs[self.column].where(present)}))

    def _offset(self) -> pd.DateOffset | pd.Timedelta:
        if self.period in ("hour", "day"):
            return pd.Timedelta(hours=self.count * (24 if self.period == "day" else 1))
        return pd.DateOffset(months=self.count * (12 if self.period == "year" else 1))

    def units(self, known: Mapping[str, str]) -> dict[str, str]:
        return {self.name: known[self.column]} if self.column in known else {}


def repeated_times(column: str, row: object) -> LBSError:
    return LBSError(
        f"{quoted(column)} has more than one value for the same time, as in row {row}. Name the "
        "column of stations, choose a date column that includes the time of day, or first remove "
        "repeated rows."
    )


@dataclass(frozen=True)
class Logarithm(_Derived):
    kind = "logarithm"

    def meaning(self) -> str:
        return f"the natural logarithm of {quoted(self.column)}"

    def compute(self, frame: pd.DataFrame) -> np.ndarray:
        values = numbers_in(frame, self.column)
        if len(rows := values.index[values <= 0]):
            raise LBSError(
                f"{quoted(self.column)} is zero or negative in {counted(len(rows), 'row')} (row "
                f"{listed(rows, total=len(rows))}), and has no logarithm there. Keep only its "
                "positive rows first, or use the column as it is."
            )
        logarithms: np.ndarray = np.log(values.to_numpy())
        return logarithms


@dataclass(frozen=True)
class Square(_Derived):
    kind = "square"

    def meaning(self) -> str:
        return f"the square of {quoted(self.column)}"

    def compute(self, frame: pd.DataFrame) -> pd.Series:
        return numbers_in(frame, self.column) ** 2

    def carry(self, frame: pd.DataFrame, signs: pd.DataFrame) -> pd.Series:
        return signs[self.column] * np.sign(numbers_in(frame, self.column))


@dataclass(frozen=True)
class GapsAsZero(_Derived):
    """For a service that leaves a cell empty when there was none, as with sunshine at night."""

    kind = "gaps_as_zero"

    def meaning(self) -> str:
        return f"{quoted(self.column)} with every missing value counted as 0"

    def compute(self, frame: pd.DataFrame) -> pd.Series:
        return numbers_in(frame, self.column).fillna(0)

    def units(self, known: Mapping[str, str]) -> dict[str, str]:
        return {self.name: known[self.column]} if self.column in known else {}


@dataclass(frozen=True)
class Product(_Derived):
    kind = "product"
    other: str

    @property
    def sources(self) -> tuple[str, ...]:
        return (self.column, self.other)

    def meaning(self) -> str:
        return f"{quoted(self.column)} times {quoted(self.other)}"

    def compute(self, frame: pd.DataFrame) -> pd.Series:
        return numbers_in(frame, self.column) * numbers_in(frame, self.other)

    def carry(self, frame: pd.DataFrame, signs: pd.DataFrame) -> np.ndarray:
        first, second = (np.sign(numbers_in(frame, name)) for name in self.sources)
        return np.asarray(np.sign(signs[self.column] * second + signs[self.other] * first))


@dataclass(frozen=True)
class Rescale(_Derived):
    """A change of unit, such as tenths of a millimetre to millimetres."""

    kind = "rescale"
    factor: float
    offset: float = 0.0
    unit: str = ""

    def validate(self) -> None:
        if self.factor == 0:
            raise LBSError("The factor cannot be 0.")

    def meaning(self) -> str:
        plus = f", plus {self.offset:.10g}" if self.offset else ""
        return f"{quoted(self.column)} times {self.factor:.10g}{plus}"

    def compute(self, frame: pd.DataFrame) -> pd.Series:
        return numbers_in(frame, self.column) * self.factor + self.offset

    def carry(self, frame: pd.DataFrame, signs: pd.DataFrame) -> pd.Series:
        return signs[self.column] * (1 if self.factor > 0 else -1)

    def units(self, known: Mapping[str, str]) -> dict[str, str]:
        return {self.name: self.unit} if self.unit else {}


@dataclass(frozen=True)
class AsCategory(Step):
    """Make a column categorical in place. Its first category is the model's reference."""

    kind = "as_category"
    column: str
    reference: str | None = None

    @property
    def sources(self) -> tuple[str, ...]:
        return (self.column,)

    @property
    def outputs(self) -> tuple[str, ...]:
        return (self.column,)

    def describe(self) -> str:
        against = "" if self.reference is None else f", each compared with {quoted(self.reference)}"
        return f"Treat {quoted(self.column)} as categories{against}."

    def apply(self, frame: pd.DataFrame) -> pd.DataFrame:
        labels = labels_of(frame[self.column])
        if self.reference is not None:
            others = [label for label in labels.categories if label != self.reference]
            labels = labels.set_categories([self.reference, *others])
        return _with_columns(frame, {self.column: pd.Series(labels, index=frame.index)})
