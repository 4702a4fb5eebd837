"""What every preparation step is, and the checks that steps share."""

import datetime
import math
import types
import typing
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
import pandas as pd

from lbs_core.errors import LBSError, quoted

# For each column that has limits: -1 where a cell is "at most", +1 "at least", 0 exact.
Marks = Mapping[str, pd.Series]
# The metadata of a setting that is saved only when given, so that older releases read the rest.
OPTIONAL = types.MappingProxyType({"optional": True})
MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


@dataclass(frozen=True)
class Step(ABC):
    """One change to a table. `kind` and the field names are saved in files: never rename them."""

    kind: ClassVar[str]
    # Whether its rows are new ones, numbered afresh.
    makes_rows: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for name, hint in typing.get_type_hints(type(self)).items():
            if typing.get_origin(hint) is ClassVar:
                continue
            value = getattr(self, name)
            if isinstance(value, list):
                object.__setattr__(self, name, value := tuple(value))
            if not _conforms(value, hint):
                raise LBSError(
                    f"The step {quoted(self.kind)} cannot have {quoted(repr(value)[:60])} as its "
                    f"{quoted(name)}. Remove the step and add it again."
                )
        self.validate()

    def validate(self) -> None:  # noqa: B027
        """Refuse settings that make no sense for any table."""

    @property
    @abstractmethod
    def sources(self) -> tuple[str, ...]:
        """The columns it reads."""

    @property
    def outputs(self) -> tuple[str, ...]:
        """The columns it derives from others, row by row."""
        return ()

    @abstractmethod
    def describe(self) -> str:
        """What it does, in a sentence."""

    @abstractmethod
    def apply(self, frame: pd.DataFrame) -> pd.DataFrame:
        """A new table. Rows keep their index unless the step makes new rows."""

    def units(self, known: Mapping[str, str]) -> dict[str, str]:
        """The units of the columns it makes, given those of the columns before it."""
        return {}

    def marks(self, before: pd.DataFrame, after: pd.DataFrame, known: Marks) -> Marks:
        """The marks of the table that it made, given those of the table that it was given."""
        return {name: signs.loc[after.index] for name, signs in known.items()}

    def notes(self, before: pd.DataFrame, known: Marks) -> list[str]:
        """What it met in this table, and what it did about it."""
        return []


@dataclass(frozen=True)
class Choice:
    """One answer to an `UnclearStepError`: its `label`, and the `steps` to apply instead."""

    label: str
    steps: tuple[Step, ...]


class UnclearStepError(LBSError):
    """The table can be understood in several ways, and `step` does not say which is meant.

    `question` says what was found, and each of `choices` holds the steps for one answer. The
    message is the question followed by `remedy`, which gives the answers as Python settings.
    """

    def __init__(self, step: Step, question: str, remedy: str, choices: Sequence[Choice]) -> None:
        super().__init__(step, question, remedy, choices)
        self.step, self.question, self.remedy = step, question, remedy
        self.choices = tuple(choices)

    def __str__(self) -> str:
        return f"{self.question} {self.remedy}"


def _conforms(value: object, hint: object) -> bool:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        return any(_conforms(value, argument) for argument in arguments)
    if origin is Literal:
        return value in arguments
    if origin is tuple:
        return isinstance(value, tuple) and all(_conforms(item, arguments[0]) for item in value)
    if isinstance(value, bool):
        return hint is bool
    if hint is float:
        return isinstance(value, int | float) and abs(value) < 1e300 and math.isfinite(value)
    return isinstance(hint, type) and isinstance(value, hint)


def numbers_in(frame: pd.DataFrame, column: str) -> pd.Series:
    if not pd.api.types.is_numeric_dtype(frame[column]):
        raise LBSError(f"{quoted(column)} does not hold numbers. Choose a column that does.")
    return frame[column].astype(float)


def dates_in(frame: pd.DataFrame, column: str) -> pd.Series:
    """The dates as written. A bare year stands for its 1 January."""
    if holds_years(frame[column]):
        years = numbers_in(frame, column).to_numpy()
        starts = np.nan_to_num(years - 1970).astype(np.int64).astype("M8[Y]").astype("M8[us]")
        return pd.Series(starts, index=frame.index).where(~np.isnan(years))
    if not pd.api.types.is_datetime64_any_dtype(frame[column]):
        raise LBSError(f"{quoted(column)} does not hold dates. Choose a column that does.")
    dates: pd.Series = frame[column].dt.tz_localize(None).dt.as_unit("us")
    return dates


def holds_years(column: pd.Series) -> bool:
    if column.dtype.kind not in "iuf":
        return False
    known = column.dropna()
    return bool(len(known) and (known.between(1000, 2999) & (known % 1 == 0)).all())


def stations_in(frame: pd.DataFrame, column: str | None) -> np.ndarray:
    """A number for each row's station, in the order of their names; -1 where it is missing."""
    if column is None:
        return np.zeros(len(frame), dtype=np.int64)
    return pd.factorize(frame[column], sort=True)[0].astype(np.int64)


def with_columns(frame: pd.DataFrame, columns: Mapping[str, pd.Series]) -> pd.DataFrame:
    result = frame.copy(deep=False)
    for name, values in columns.items():
        result[name] = values
    return result


def labels_of(column: pd.Series) -> pd.Categorical:
    """Cells as category names, in their natural order. 3 and 3.0 are both "3"."""
    found = pd.Categorical(column)
    if pd.api.types.is_float_dtype(found.categories):
        return found.rename_categories(lambda number: str(number + 0.0).removesuffix(".0"))
    return found.rename_categories(str)


def parse_day(text: str) -> pd.Timestamp:
    try:
        return pd.Timestamp(datetime.date.fromisoformat(text))
    except ValueError as error:
        raise LBSError(f"{quoted(text)} is not a date. Write it as in 2016-12-31.") from error
