"""The results as tables of unrounded numbers, for the workbook and the CSV files."""

import numpy as np
import pandas as pd

from lbs_core.errors import quoted
from lbs_core.families.lbs.starts import STAND_IN_ALPHA
from lbs_ui.export.findings import Findings
from lbs_ui.results import checks
from lbs_ui.results.analysis import Analysis
from lbs_ui.results.lookups import METHOD_NAMES

NOT_SETTLED = "Not settled: the fit is at the gamma limit, where this has no best value"
HAS_GAP = "The interval has a gap, which lower and upper span: see its pieces under intervals"
SET_ASIDE = "Set aside on the Checks page"

MEANINGS = {
    "parameter": "theta is the level (θ), and alpha the spread and shape (α).",
    "estimate": "On the scale of the link. Empty where the data do not settle it.",
    "lower, upper": "The confidence interval. ∞ means that the data set no bound on that side.",
    "piece": "An interval with a gap takes one line for each of its pieces.",
    "p_value": "From the same method as the interval. Intercepts have none.",
    "row": "The row's number in the app, counted from 1.",
    "fitted_mean, fitted_median": "Of the row's fitted distribution, in the response's unit.",
    "fitted_theta, fitted_alpha": "The row's θ and α. Empty where they are not settled.",
    "residual_raw": "Observed minus fitted mean.",
    "residual_quantile": "Standard normal if the model is right. Above 0 is more than expected.",
    "residual_cox_snell": "Exponential with mean 1 if the model is right.",
    "residual_u": "The squared distance from θ, in either direction.",
}


def coefficients(findings: Findings) -> pd.DataFrame:
    """One line a coefficient, with the interval and p-value of the user's method."""
    table, limits = findings.analysis.fit.coefficients, findings.chosen.table
    unsettled, has_gap = np.isinf(table["std_error"]), limits["pieces"].map(len) > 1
    notes = [
        ". ".join([NOT_SETTLED] * own + [HAS_GAP] * gap)
        for own, gap in zip(unsettled, has_gap, strict=True)
    ]
    return table[["parameter", "term"]].assign(
        estimate=table["estimate"].mask(unsettled),
        std_error=table["std_error"].mask(unsettled),
        lower=limits["lower"],
        upper=limits["upper"],
        p_value=limits["p_value"],
        method=METHOD_NAMES[findings.chosen.method],
        confidence_level=findings.analysis.settings.confidence_level,
        note=notes,
    )


def intervals(findings: Findings) -> pd.DataFrame:
    """One line for each piece of each interval, by every method at hand."""
    level, by_method = findings.analysis.settings.confidence_level, findings.by_method
    return pd.DataFrame(
        {
            "parameter": line["parameter"],
            "term": line["term"],
            "method": name,
            "confidence_level": level,
            "piece": piece,
            "lower": lower,
            "upper": upper,
            "p_value": line["p_value"],
        }
        for method, name in METHOD_NAMES.items()
        if method in by_method
        for line in by_method[method].table.to_dict("records")
        for piece, (lower, upper) in enumerate(line["pieces"], start=1)
    )


def fitted_rows(analysis: Analysis) -> pd.DataFrame:
    """Each row used: its own cells, its fitted values and its residuals."""
    fit, law, residuals = analysis.fit, analysis.fit.law, checks.residuals(analysis)
    settled = np.where((fit.status == "gamma_limit") & (law.alpha > STAND_IN_ALPHA), np.nan, 1.0)
    added = {
        "fitted_mean": residuals["fitted"],
        "fitted_median": law.ppf(0.5),
        "fitted_theta": law.theta * settled,
        "fitted_alpha": law.alpha * settled,
        **{f"residual_{kind}": residuals[kind] for kind in ("raw", "quantile", "cox_snell", "u")},
    }
    return _beside_own_cells(analysis, pd.DataFrame(added, index=fit.data.index))


def left_out(analysis: Analysis) -> pd.DataFrame:
    """Each row of the prepared table that the fit did not use, with the reason."""
    rows = analysis.dataset.frame.index
    reasons = pd.Series(SET_ASIDE, index=rows.difference(analysis.fit.data.index), dtype="str")
    for column, own in analysis.fit.left_out.items():
        reasons.loc[own] = f"No value for {quoted(column)}"
    return _beside_own_cells(analysis, reasons.to_frame("reason"))


def _beside_own_cells(analysis: Analysis, added: pd.DataFrame) -> pd.DataFrame:
    dataset = analysis.dataset
    own = [*filter(None, [dataset.date_column]), *analysis.settings.columns]

    def free(name: str) -> str:
        """The table may be an earlier download, and none of its columns is renamed."""
        return free(f"{name} (new)") if name in own else name

    table = dataset.frame.loc[added.index, list(dict.fromkeys(own))].join(
        added.rename(columns=free)
    )
    return table.reset_index(names=free("row"))
