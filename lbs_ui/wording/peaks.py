"""The answer to "is it bimodal?" in words."""

import math

import pandas as pd

from lbs_core.checks.bimodality import CANNOT_TELL, NO, YES
from lbs_core.errors import counted, listed, quoted
from lbs_core.model.columns import is_number
from lbs_ui.display import text
from lbs_ui.results.analysis import Analysis
from lbs_ui.results.peaks import Peaks
from lbs_ui.wording.model import interval

_ROW_VERDICTS = {YES: "Two peaks", NO: "One peak", CANNOT_TELL: "Cannot tell"}


def sentences(analysis: Analysis, result: Peaks) -> list[str]:
    """The answer to "is it bimodal?", then its reason."""
    level = text.percent(analysis.settings.confidence_level)
    varies = bool(analysis.settings.alpha)
    estimate = f"α is {text.number(result.alpha)}"
    if analysis.fit.status == "gamma_limit":
        estimate = "α has no best value"
    figures = f"{estimate}, with a {level} interval of {interval(result.pieces)}."
    figures = f"For an average row, {figures}" if varies else figures
    every = " on every row" if varies else ""
    answers = {
        NO: f"No: one peak. The interval for α lies below 2{every}.",
        YES: f"Yes: two peaks. The interval for α lies above 2{every}.",
        CANNOT_TELL: f"Cannot tell. The data accept values of α on both sides of 2{every}.",
    }
    lines = [answers.get(result.verdict, "It depends on the row."), figures]
    if result.verdict not in answers:
        lines += [
            f"{_ROW_VERDICTS[str(verdict)]}: {_which_rows(analysis, rows.index)}."
            for verdict, rows in result.rows.groupby("verdict", observed=True)
        ]
    if result.rests_on is not None:
        rows = analysis.dataset.rows_in_words(result.rests_on)
        lines[0] += " But two peaks rest on very few values."
        lines.append(
            f"Without the lowest values, in {rows}, the data no longer show two peaks. Check that "
            "those are real measurements, and not a stuck instrument or a code."
        )
    if result.verdict == NO and analysis.settings.theta:
        lines.append("A histogram of all rows can still show two humps, made by the covariates.")
    elif result.verdict != NO:
        lines.append("The left peak is a thin spike near zero, so a histogram may not show it.")
        if math.isinf(result.pieces[-1][1]):
            lines[-1] += " For a very large α it holds next to nothing, and only one peak matters."
    return lines


def _which_rows(analysis: Analysis, rows: pd.Index) -> str:
    conditions = []
    for column in analysis.settings.alpha:
        values = analysis.fit.data.loc[rows, column]
        if is_number(values):
            span = f"from {text.number(values.min())} to {text.number(values.max())}"
        else:
            span = listed(values.unique(), most=8)
        conditions.append(f"{quoted(column)} {span}")
    return f"{counted(len(rows), 'row')}, with {listed(conditions)}"
