"""What a user sets to get a prediction: the measurements behind the model's covariates."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from lbs_core.errors import LBSError, listed, quoted
from lbs_core.model.columns import is_number, numbers
from lbs_core.model.covariates import levels_of
from lbs_core.prediction.forecast import covariate_columns, unusual_combinations
from lbs_core.tables import (
    AnnualCycle,
    CalendarPart,
    Logarithm,
    Product,
    Rescale,
    Square,
    Step,
    Trend,
    TwoSeasons,
    derive_columns,
    input_columns,
)
from lbs_ui.display import text
from lbs_ui.results.analysis import Analysis
from lbs_ui.runtime import cache

# Days of the year are shown as days of this year, which has 365 and is never named.
YEAR_START = pd.Timestamp("2001-01-01")
UNUSUAL = "an unusual combination of values"


@dataclass(frozen=True, eq=False)
class Condition:
    """One thing to set. A "day" is a day of the year, which drives a yearly wave."""

    column: str
    kind: Literal["number", "category", "day"]
    label: str
    # On the rows fitted. Days count from 0.
    observed: pd.Series
    # The median, or the commonest category.
    typical: Any
    levels: tuple[str, ...] = ()


def conditions(analysis: Analysis) -> tuple[Condition, ...]:
    columns = input_columns(covariate_columns(analysis.fit), _followed_steps(analysis))
    return cache.get(
        ("conditions", analysis.key), lambda: tuple(_condition(analysis, name) for name in columns)
    )


def rows_under(analysis: Analysis, values: Mapping[str, Any], count: int = 1) -> pd.DataFrame:
    """Rows that the model can read. A condition that `values` omits is held at its typical."""
    frame, steps = pd.DataFrame(index=pd.RangeIndex(count)), _followed_steps(analysis)
    arithmetic = Logarithm | Product | Rescale | Square
    in_arithmetic = {name for s in steps if isinstance(s, arithmetic) for name in s.sources}
    for condition in conditions(analysis):
        value = values.get(condition.column, condition.typical)
        if condition.kind == "day":
            value = YEAR_START + pd.to_timedelta(value, unit="D")
        frame[condition.column] = value
        # A column that was squared, say, and only then made a category.
        if condition.kind == "category" and condition.column in in_arithmetic:
            frame[condition.column] = numbers(condition.column, frame[condition.column])
    return derive_columns(frame, steps, covariate_columns(analysis.fit))


def needed_columns(analysis: Analysis) -> tuple[str, ...]:
    """What a file of new rows should hold."""
    return input_columns(covariate_columns(analysis.fit), analysis.dataset.steps)


def with_derived_columns(analysis: Analysis, frame: pd.DataFrame) -> pd.DataFrame:
    """New rows with the model's covariates. A derived column follows its source, if given."""
    steps, wanted = analysis.dataset.steps, covariate_columns(analysis.fit)
    stale = [
        column
        for column in frame.columns
        if column not in (sources := input_columns([column], steps))
        and set(sources) <= set(frame.columns)
    ]
    derived = derive_columns(frame.drop(columns=stale), steps, wanted)
    absent = [column for column in wanted if column not in derived.columns]
    if absent:
        lacking = [name for name in input_columns(absent, steps) if name not in frame.columns]
        raise LBSError(
            f"The new rows have no column {listed(map(quoted, lacking), most=12)}. Name the "
            f"columns exactly as in the fitted table. The file has "
            f"{listed(map(quoted, frame.columns), most=12)}."
        )
    return derived


def extrapolation(analysis: Analysis, frame: pd.DataFrame) -> pd.Series:
    """For each row, how it lies outside the data fitted. Empty text if it does not."""
    fit = analysis.fit
    reasons = np.full(len(frame), "", dtype=object)
    # A yearly wave has no outside, though monthly data never reach its very top.
    waves = [c for s in analysis.dataset.steps if isinstance(s, AnnualCycle) for c in s.outputs]
    for column in covariate_columns(fit):
        if is_number(fit.data[column]) and column not in waves:
            low, high = float(fit.data[column].min()), float(fit.data[column].max())
            values, slack = numbers(column, frame[column]), 1e-9 * (high - low)
            outside = (values < low - slack) | (values > high + slack)
            words = f"{quoted(column)} outside {text.number(low, 4)} to {text.number(high, 4)}"
            reasons[outside] = np.where(
                reasons[outside] == "", words, reasons[outside] + "; " + words
            )
    reasons[(reasons == "") & unusual_combinations(fit, frame)] = UNUSUAL
    return pd.Series(reasons, index=frame.index, dtype="str")


def _followed_steps(analysis: Analysis) -> list[Step]:
    """The steps that turn conditions into covariates.

    A trend, a year or a lone season is set directly, which is clearer than through a date.
    """
    steps = analysis.dataset.steps
    on_dates = AnnualCycle | CalendarPart | TwoSeasons | Trend
    used = set(
        input_columns(
            covariate_columns(analysis.fit), [s for s in steps if not isinstance(s, on_dates)]
        )
    )
    yearly = [step for step in steps if _is_yearly(step) and used & set(step.outputs)]
    through_day = len(yearly) > 1 or any(isinstance(step, AnnualCycle) for step in yearly)
    return [s for s in steps if not isinstance(s, on_dates) or (through_day and s in yearly)]


def _is_yearly(step: Step) -> bool:
    if isinstance(step, CalendarPart):
        return step.part in ("month", "season")
    return isinstance(step, AnnualCycle | TwoSeasons)


def _condition(analysis: Analysis, column: str) -> Condition:
    dataset, rows = analysis.dataset, analysis.fit.data.index
    values, label = dataset.frame[column].loc[rows], dataset.quantity(column).label
    if values.dtype.kind == "M":
        days = (values.dt.day_of_year - 1).clip(upper=364)
        return Condition(column, "day", "Time of year", days, int(days.quantile(0.5, "lower")))
    if is_number(values):
        return Condition(column, "number", label, values, float(values.quantile(0.5, "lower")))
    words = values.astype(str)
    levels = levels_of(values)
    return Condition(column, "category", label, words, words.mode().iloc[0], levels)
