"""The fitted law along each condition, and along time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lbs_core.description.thinning import thin_cloud, thin_series
from lbs_core.families.law import Law
from lbs_core.prediction.forecast import forecast, unusual_combinations
from lbs_core.prediction.tables import predict_where_possible
from lbs_core.types import Floats, Progress
from lbs_ui.results.analysis import Analysis
from lbs_ui.results.conditions import Condition, conditions, rows_under
from lbs_ui.runtime.task import Task

_CURVE_POINTS = 80
_MOST_POINTS = 800
_MOST_TIMES = 1500


@dataclass(frozen=True, eq=False)
class EffectCurve:
    """One condition varied, with the others at their typical values."""

    condition: Condition
    level: float
    # x; median, with median_lower and median_upper; and the prediction intervals inner_lower to
    # inner_upper (50%) and lower to upper. NaN where the model has no law. And unusual, where no
    # row fitted has such a combination of conditions.
    curve: pd.DataFrame
    # x, observed, and adjusted: the same quantile of the law with the other conditions typical.
    points: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Timeline:
    level: float
    is_dated: bool
    # time, observed, median, lower and upper, in order. A selection, if there are many rows.
    shown: pd.DataFrame
    # Among all rows fitted.
    above: int
    below: int


def effect_curves(analysis: Analysis) -> Task[tuple[EffectCurve, ...]]:
    def work(progress: Progress | None) -> tuple[EffectCurve, ...]:
        every, law, found = conditions(analysis), analysis.fit.law, []
        distance = np.log(analysis.fit.observed / law.mean())
        for done, condition in enumerate(every):
            if progress:
                progress(done, len(every))
            points = _points(analysis, condition, law, distance)
            level = analysis.settings.confidence_level
            found.append(EffectCurve(condition, level, _curve(analysis, condition, level), points))
        return tuple(found)

    key = analysis.key, analysis.settings.confidence_level
    return Task("effect curves", key, work, "Drawing the effects")


def timeline(analysis: Analysis) -> Task[Timeline]:
    key = analysis.key, analysis.settings.confidence_level
    return Task("timeline", key, lambda _: _timeline(analysis), "Predicting every row")


def _grid(condition: Condition) -> np.ndarray:
    if condition.kind == "category":
        return np.array(condition.levels, dtype=object)
    if condition.kind == "day":
        return np.arange(365)
    distinct = np.sort(condition.observed.unique())
    if len(distinct) <= 2:
        return distinct
    return np.linspace(distinct[0], distinct[-1], _CURVE_POINTS)


def _curve(analysis: Analysis, condition: Condition, level: float) -> pd.DataFrame:
    x = _grid(condition)
    rows = rows_under(analysis, {condition.column: x}, len(x))
    ahead = forecast(analysis.fit, rows)
    median, lower, upper = ahead.interval(level)
    _, inner_lower, inner_upper = ahead.interval(0.5)
    _, median_lower, median_upper = ahead.quantile(0.5, level)
    columns = {
        "median": median,
        "median_lower": median_lower,
        "median_upper": median_upper,
        "inner_lower": inner_lower,
        "inner_upper": inner_upper,
        "lower": lower,
        "upper": upper,
    }
    curve = pd.DataFrame(columns, index=rows.index[ahead.usable]).reindex(rows.index)
    return curve.assign(x=x, unusual=unusual_combinations(analysis.fit, rows))


def _points(analysis: Analysis, condition: Condition, law: Law, distance: Floats) -> pd.DataFrame:
    values = condition.observed
    place = pd.factorize(values)[0] if condition.kind == "category" else values.to_numpy()
    shown = thin_cloud(place.astype(float), distance, _MOST_POINTS)
    x, t = values.iloc[shown], analysis.fit.observed[shown]
    moved = forecast(analysis.fit, rows_under(analysis, {condition.column: x.to_numpy()}, len(x)))
    kept = moved.usable
    own = type(law)(law.alpha[shown][kept], law.theta[shown][kept])
    below, above = (np.maximum(tail(t[kept]), 1e-300) for tail in (own.cdf, own.sf))
    adjusted = np.full(len(x), np.nan)
    adjusted[kept] = moved.law.quantile(below, above)
    return pd.DataFrame({"x": x, "observed": t, "adjusted": adjusted})


def _timeline(analysis: Analysis) -> Timeline:
    fit, level, column = (
        analysis.fit,
        analysis.settings.confidence_level,
        analysis.dataset.date_column,
    )
    table = predict_where_possible(fit, fit.data, level)[0][["median", "lower", "upper"]]
    table["observed"] = t = fit.observed
    above, below = int((t > table["upper"]).sum()), int((t < table["lower"]).sum())
    dates = None if column is None else analysis.dataset.frame[column].loc[table.index]
    is_dated = dates is not None and dates.nunique() > 1
    table["time"] = dates if is_dated else table.index
    table = table.dropna().sort_values("time", kind="stable")
    place = np.asarray(table["time"].astype("int64"), dtype=np.float64)
    shown = thin_series(place, table["observed"].to_numpy(), _MOST_TIMES)
    return Timeline(level, is_dated, table.iloc[shown], above, below)
