"""Columns of a table turned into numbers, in a way that can be repeated on new rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_complex_dtype, is_numeric_dtype

from lbs_core.errors import LBSError, counted, listed, quoted
from lbs_core.types import Floats

INTERCEPT = "(Intercept)"


@dataclass(frozen=True)
class Term:
    """One slope: of a numeric column, or of a category against its reference."""

    column: str
    level: str | None = None
    reference: str | None = None

    @property
    def label(self) -> str:
        if self.level is None:
            return self.column
        return f"{self.column}: {self.level} vs {self.reference}"


@dataclass(frozen=True)
class Covariate:
    """A column, with its categories if it has any. The first is the reference."""

    column: str
    levels: tuple[str, ...] | None = None

    @classmethod
    def of(cls, column: str, values: pd.Series) -> "Covariate":
        if is_number(values):
            return cls(column)
        if isinstance(values.dtype, pd.CategoricalDtype):
            ordered = list(map(str, values.cat.remove_unused_categories().cat.categories))
        else:
            ordered = sorted(map(str, values.unique()))
        return cls(column, tuple(dict.fromkeys(ordered)))

    @property
    def terms(self) -> tuple[Term, ...]:
        if self.levels is None:
            return (Term(self.column),)
        return tuple(Term(self.column, level, self.levels[0]) for level in self.levels[1:])

    def encode(self, values: pd.Series) -> Floats:
        """One column per term, and NaN on rows whose value is missing."""
        if self.levels is None:
            return numbers(self.column, values)[:, None]
        codes, seen = pd.factorize(values)
        names = [self._level_named(value) for value in seen]
        if unknown := [name for name in names if name not in self.levels]:
            raise LBSError(
                f"The model has never seen {listed(map(quoted, unknown))} in "
                f"{quoted(self.column)}. It knows {listed(map(quoted, self.levels), most=12)}. "
                "Correct the spelling, or leave those rows out."
            )
        rows = [[name == level for level in self.levels[1:]] for name in names]
        return np.array([*rows, [np.nan] * len(self.terms)], dtype=float)[codes]

    def _level_named(self, value: object) -> str:
        """The level that a value stands for. A gap turns a column of 3s into 3.0s, and back."""
        names = [str(value)]
        if isinstance(value, int | float | np.number) and float(value).is_integer():
            names += [str(int(value)), str(float(value))]
        return next((name for name in names if name in (self.levels or ())), names[0])


@dataclass(frozen=True)
class Design:
    """The covariates of one parameter, and its link."""

    covariates: tuple[Covariate, ...]
    link: str

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(covariate.column for covariate in self.covariates)

    @property
    def terms(self) -> tuple[Term, ...]:
        """The slopes, which follow the intercept."""
        return tuple(term for covariate in self.covariates for term in covariate.terms)

    def encode(self, frame: pd.DataFrame) -> Floats:
        """Rows by terms, without the intercept."""
        require_columns(frame, self.columns)
        matrix = np.empty((len(frame), len(self.terms)), order="F")
        first = 0
        for covariate in self.covariates:
            width = len(covariate.terms)
            matrix[:, first : first + width] = covariate.encode(frame[covariate.column])
            first += width
        return matrix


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


def require_columns(frame: pd.DataFrame, columns: Sequence[str]) -> None:
    names = list(frame.columns)
    if unknown := [column for column in columns if column not in names]:
        raise LBSError(
            f"The table has no column {listed(map(quoted, unknown))}. "
            f"Choose from {listed(map(quoted, names), most=12) or 'a table that has columns'}."
        )
    if repeated := [column for column in columns if names.count(column) > 1]:
        raise LBSError(f"Several columns are named {quoted(repeated[0])}. Rename all but one.")


def rows_named(rows: pd.Index) -> str:
    """Rows by their own labels: "row 4", "rows 4, 9 and 12"."""
    return f"{'row' if len(rows) == 1 else 'rows'} {listed(rows, total=len(rows))}"
