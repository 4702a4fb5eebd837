"""Predictions in words, in the response's own unit."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from lbs_core.errors import counted, listed
from lbs_core.families.lbs.starts import STAND_IN_ALPHA
from lbs_core.prediction.forecast import Estimate, Forecast
from lbs_ui.display import text
from lbs_ui.results.analysis import Analysis
from lbs_ui.results.conditions import YEAR_START, Condition, conditions
from lbs_ui.results.curves import EffectCurve, Timeline


def _digits(ahead: Forecast) -> int:
    """Enough figures to show the spread, even for a pressure near 1,013."""
    return int(np.clip(math.ceil(1.5 - math.log10(ahead.law.alpha[0])), 3, 9))


def _unit(analysis: Analysis, column: str | None = None) -> str:
    unit = analysis.dataset.quantity(column or analysis.fit.response).after_number
    return f" {unit}" if unit and unit != "%" else unit


def _chance(probability: float) -> str:
    """Never 0% or 100%, which no fitted model can promise."""
    if probability < 0.001:
        return "under 0.1%"
    if probability > 0.999:
        return "over 99.9%"
    return f"{probability:.0%}" if 0.095 < probability < 0.95 else f"{probability:.1%}"


def _chance_with_limits(found: Estimate, lead: str = "") -> str:
    value, lower, upper = (_chance(part[0]) for part in found)
    return value if lower == upper else f"{value} ({lead}{lower} to {upper})"


def expectation(analysis: Analysis, ahead: Forecast) -> str:
    level, unit = analysis.settings.confidence_level, _unit(analysis)
    median, lower, upper = (text.number(v[0], _digits(ahead)) for v in ahead.interval(level))
    name = analysis.dataset.quantity(analysis.fit.response).name
    return (
        f"Expect {name} of about {median}{unit}, with a {text.percent(level)} chance of "
        f"{lower} to {upper}{unit}."
    )


def exceedance(analysis: Analysis, ahead: Forecast, threshold: float) -> str:
    found = ahead.exceedance(threshold, analysis.settings.confidence_level)
    odds = _chance_with_limits(found, "plausibly ")
    return f"The chance of more than {threshold:,.10g}{_unit(analysis)} is {odds}."


def contrast(ratio: Estimate, level: float) -> str:
    """Scenario B's mean against A's."""
    value, lower, upper = (float(part[0]) for part in ratio)
    if lower == upper == 1:
        return "The two scenarios are the same. Change a condition of B to compare them."

    def size(times: float) -> str:
        if not 0.01 < times < 10:
            return f"{text.number(times, 2)} times as high"
        return f"{text.number(100 * abs(times - 1), 2)}% {'higher' if times >= 1 else 'lower'}"

    limits = f"{text.percent(level)} confidence interval: {size(lower)} to {size(upper)}"
    if lower <= 1 <= upper:
        return f"The means of A and B do not clearly differ ({limits} in B)."
    return (
        f"The mean in B is {size(value)} {'than' if 0.01 < value < 10 else 'as'} in A ({limits})."
    )


def summary_table(
    analysis: Analysis, scenarios: Mapping[str, Forecast], percentile: float, threshold: float
) -> pd.DataFrame:
    """All cells are text."""
    level, unit = analysis.settings.confidence_level, _unit(analysis)
    columns = {
        "Quantity": [
            f"{text.percent(level)} prediction interval",
            "Mean",
            "Median",
            "Most likely value (mode)",
            f"Percentile {percentile:g}",
            f"Chance of more than {threshold:,.10g}{unit}",
        ]
    }
    for name, ahead in scenarios.items():
        digits = _digits(ahead)
        _, lower, upper = (text.number(part[0], digits) for part in ahead.interval(level))
        estimates = (
            ahead.mean(level),
            ahead.quantile(0.5, level),
            ahead.quantile(percentile / 100, level),
        )
        mean, median, quantile = (
            "{}{unit} ({} to {})".format(*(text.number(v[0], digits) for v in one), unit=unit)
            for one in estimates
        )
        modes = [text.number(mode[0], digits) for mode in ahead.law.modes()]
        # At the gamma limit the left peak holds no probability, and its place is a stand-in.
        modes = modes[-1:] if ahead.law.alpha[0] > STAND_IN_ALPHA else modes
        peaks = f"{listed(modes)}{unit}" + " (two equally high peaks)" * (len(modes) > 1)
        odds = _chance_with_limits(ahead.exceedance(threshold, level))
        columns[name] = [f"{lower} to {upper}{unit}", mean, median, peaks, quantile, odds]
    return pd.DataFrame(columns)


def summary_note(level: float) -> str:
    return (
        "The prediction interval is for one new observation. It allows for the uncertainty of the "
        "coefficients, so it is wider than the fitted curve alone suggests. Brackets "
        f"are approximate {text.percent(level)} confidence intervals: how well the data pin that "
        "figure down. All of it assumes that the model is right; see the Checks page."
    )


def _name(analysis: Analysis, condition: Condition) -> str:
    return (
        "the day" if condition.kind == "day" else analysis.dataset.quantity(condition.column).name
    )


def _value(analysis: Analysis, condition: Condition, value: object) -> str:
    if condition.kind == "category":
        return str(value)
    number = float(str(value))
    if condition.kind == "day":
        day = YEAR_START + pd.Timedelta(days=number)
        return f"{day.day} {day:%B}"
    return f"{number:.5g}".replace("-", "−") + _unit(analysis, condition.column)


def effect_sentence(analysis: Analysis, effect: EffectCurve) -> str:
    """Where the curve is lowest and highest."""
    curve, condition = effect.curve.dropna(), effect.condition
    if curve.empty:
        return f"The model gives no prediction along {condition.label} with the rest typical."
    ends = curve.iloc[np.array([curve["median"].argmin(), curve["median"].argmax()])]
    least, most = ends["median"]
    digits = next((n for n in range(3, 8) if text.number(least, n) != text.number(most, n)), 3)
    low, high = (f"{text.number(value, digits)}{_unit(analysis)}" for value in (least, most))
    first, second = (_value(analysis, condition, x) for x in ends["x"])
    name = _name(analysis, condition)
    return (
        f"The median is lowest ({low}) when {name} is {first}, and highest ({high}) when it is "
        f"{second}."
    )


def effects_note(analysis: Analysis, *, adjusted: bool = True) -> str:
    level, every = text.percent(analysis.settings.confidence_level), conditions(analysis)
    words = (
        f"The solid line is the median, and the dotted lines its {level} confidence interval. The "
        f"inner band should hold half of all values, and the outer band {level}."
    )
    if len(every) > 1:
        held = listed(
            (f"{_name(analysis, one)} {_value(analysis, one, one.typical)}" for one in every),
            most=60,
        )
        words += f" Each chart holds the other conditions at typical values: {held}. "
        words += "Hatching marks combinations unlike any in the data. " + (
            "Each point is a row, moved to those values at its own percentile."
            if adjusted
            else "Points are as observed, so the other conditions scatter them beyond the bands."
        )
    return words


def timeline_sentence(analysis: Analysis, timeline: Timeline) -> str:
    rows = analysis.fit.n_obs
    share = 1 - (timeline.above + timeline.below) / rows
    words = (
        f"The {text.percent(timeline.level)} band holds {share:.1%} of the "
        f"{counted(rows, 'row')} fitted, with {timeline.above:,} above it and "
        f"{timeline.below:,} below."
    )
    if len(timeline.shown) < rows:
        words += (
            f" The chart draws {len(timeline.shown):,} of them: the highest and lowest of each "
            "short stretch, so it overstates the share outside."
        )
    return words
