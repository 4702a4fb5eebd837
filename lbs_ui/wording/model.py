"""A fitted model in words and tables: its rows, equation and coefficients."""

import math

import pandas as pd

from lbs_core.errors import listed, quoted
from lbs_core.inference.intervals import Pieces
from lbs_core.model.specification import SYMBOLS
from lbs_core.tables import KeepPositive
from lbs_ui.display import text, theme
from lbs_ui.results.analysis import Analysis
from lbs_ui.results.lookups import Intervals

_P_VALUE_SOURCES = {
    "profile": "likelihood-ratio tests",
    "wald": "the z statistic",
    "percentile": "the same bootstrap replicates",
    "bca": "the same bootstrap replicates",
}


def rows_used(analysis: Analysis) -> str:
    """How many rows were used, and why the others were not."""
    fit, dataset, total = analysis.fit, analysis.dataset, len(analysis.dataset.frame)
    scope = ""
    if positive := [quoted(s.column) for s in dataset.steps if isinstance(s, KeepPositive)]:
        scope = (
            f" Every result holds only for times when {listed(positive)} "
            f"{'is' if len(positive) == 1 else 'are'} above zero."
        )
    if fit.n_obs == total:
        left = " left after preparation" if total != len(dataset.table.frame) else ""
        return f"Fitted to all {total:,} rows{left}.{scope}"
    reasons = [f"{len(rows):,} with no {quoted(column)}" for column, rows in fit.left_out.items()]
    if set_aside := total - fit.n_obs - sum(map(len, fit.left_out.values())):
        reasons.append(f"{set_aside:,} that you set aside on the Checks page")
    return (
        f"Fitted to {fit.n_obs:,} of {total:,} rows. Left out: {listed(reasons, most=99)}.{scope}"
    )


def equations(analysis: Analysis) -> list[str]:
    """One line for θ and one for α."""
    lines = []
    for parameter, rows in analysis.fit.coefficients.groupby("parameter", sort=False):
        symbol = SYMBOLS[str(parameter)]
        link = analysis.fit.designs[str(parameter)].link
        intercept, *slopes = rows["estimate"]
        line = f"{f'log {symbol}' if link == 'log' else f'√{symbol}'} = {text.number(intercept, 5)}"
        for slope, term in zip(slopes, rows["term"].iloc[1:], strict=True):
            line += f" {'−' if slope < 0 else '+'} {text.number(abs(slope), 5)} × [{term}]"
        lines.append(line)
    return lines


def interval(pieces: Pieces, digits: int = 3) -> str:
    """An interval as "1.2 to 3.4", or "0.94 to 1.53, or 3.48 to ∞" if it has a gap."""
    for shown in range(digits, 12):
        ends = [(text.number(low, shown), text.number(high, shown)) for low, high in pieces]
        if all(low != high for low, high in ends):
            break
    return ", or ".join(f"{low} to {high}" for low, high in ends)


def coefficient_table(analysis: Analysis, intervals: Intervals) -> pd.DataFrame:
    """All cells are text. A stand-in at the gamma limit is never shown as a number."""
    table = analysis.fit.coefficients
    settled = table["std_error"] < math.inf

    def shown(column: str, digits: int, otherwise: str = "–") -> pd.Series:
        return table[column].map(lambda value: text.number(value, digits)).where(settled, otherwise)

    level = text.percent(analysis.settings.confidence_level)
    shown_table = pd.DataFrame(
        {
            "Part": table["parameter"].map(theme.PARAMETER_NAMES),
            "Term": table["term"],
            "Estimate": shown("estimate", 4, "not settled"),
            "Standard error": shown("std_error", 3),
            "z": shown("z", 3),
            f"{level} interval": intervals.table["pieces"].map(interval),
            "p-value": intervals.table["p_value"].map(text.p_value),
        }
    )
    # Beside another method's p-value, z would suggest a different one.
    return shown_table if intervals.method == "wald" else shown_table.drop(columns="z")


def table_note(intervals: Intervals) -> str:
    words = (
        f"The p-values come from {_P_VALUE_SOURCES[intervals.method]}, so they agree with the "
        "intervals. Intercepts have none, as 0 means nothing special for them."
    )
    if intervals.table["p_value"].isna().sum() > 2:
        words += " A slope has none if the model without it could not be fitted."
    return words


def fit_statistics(analysis: Analysis) -> str:
    fit = analysis.fit
    figures = {"Log-likelihood": fit.log_likelihood, "AIC": fit.aic, "BIC": fit.bic}
    return ", ".join(f"{name} {value:,.2f}" for name, value in figures.items()).replace(" -", " −")


def joint_tests(analysis: Analysis, intervals: Intervals) -> list[str]:
    """A sentence for each covariate with several categories, and one on whether α is constant."""
    if intervals.joint_tests is None:
        return []
    found = []
    for test in intervals.joint_tests.to_dict("records"):
        p = test["p_value"]
        if test["kind"] == "constant":
            question = "Does α vary with its covariates at all?"
        else:
            question = (
                f"Does {quoted(test['term'])} matter for {SYMBOLS[test['parameter']]}, taking its "
                f"{test['df'] + 1} categories together?"
            )
        if math.isnan(p):
            found.append(f"{question} No answer: the simpler model could not be fitted.")
        else:
            answer = "Yes" if p < 1 - analysis.settings.confidence_level else "No clear sign"
            found.append(f"{question} {answer} (likelihood-ratio test, {text.p_clause(p)}).")
    return found
