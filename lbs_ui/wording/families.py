"""Whether another family suits the data better than LBS, in words."""

import pandas as pd

from lbs_core.checks.comparison import Comparison
from lbs_core.errors import counted, listed
from lbs_ui.display import text
from lbs_ui.results.analysis import Analysis
from lbs_ui.wording.checks import Verdict

# Differences in AIC. All five families have equally many coefficients, so these are likelihood
# ratios of about 7 and 150.
TIE = 4.0
CLEAR = 10.0
# No LBS law has a larger coefficient of variation.
_MOST_VARIATION = 0.88

COLUMN_NOTE = (
    "AIC and BIC measure the fit to all rows. Log score and CRPS measure forecasts of rows that "
    "the fit has not seen; CRPS is a typical miss, in the response's unit. For all four, lower is "
    "better. Coverage should be near 95%. It takes the coefficients as known, so in small tables "
    "it runs below that of the intervals on the Predict page."
)


def verdict(analysis: Analysis, comparison: Comparison) -> Verdict:
    aic = comparison.table["aic"]
    lead = (aic["LBS"] - aic.drop("LBS").dropna()).sort_values(ascending=False)
    if lead.empty:
        finding = "No other distribution could be fitted, so there is nothing to compare."
        return Verdict("doubt", finding, "Try the log links, or fewer covariates for α.")
    best, gap = str(lead.index[0]), lead.iloc[0]
    if gap < TIE:
        return _no_better_family(analysis, lead)
    size = f"its AIC is {gap:,.1f} lower"
    others = list(lead.index[1:][lead.iloc[1:] >= (CLEAR if gap >= CLEAR else TIE)])
    also = f" LBS is also beaten by the {listed(others)}." if others else ""
    held_out = _held_out(comparison, best)
    if gap < CLEAR:
        return Verdict(
            "doubt",
            f"The {best} distribution fits somewhat better than LBS: {size}.{held_out}{also}",
            "That is a hint, not proof. LBS is usable, but be careful with extreme values.",
        )
    return Verdict(
        "problem",
        f"LBS is the wrong family for these data, with these covariates. The {best} distribution "
        f"fits clearly better: {size}.{held_out}{also}{_too_variable(analysis)}",
        f"Do not rely on LBS for the chances of extreme values. Report that the {best} fits "
        "better, or look for a missing covariate or a faulty row.",
    )


def _no_better_family(analysis: Analysis, lead: pd.Series) -> Verdict:
    tied, beaten = list(lead.index[lead > -TIE]), list(lead.index[lead <= -TIE])
    caveat = "The best of five can still be a poor fit, so read the residual checks too."
    if not tied:
        degree = "clearly" if lead.iloc[0] <= -CLEAR else "somewhat"
        return Verdict(
            "fine",
            f"LBS fits {degree} better than the others: its AIC is {-lead.iloc[0]:,.1f} lower "
            f"than that of the next best, the {lead.index[0]}.",
            caveat,
        )
    finding = (
        f"These data cannot tell LBS apart from the {listed(tied)}: the differences in AIC are "
        f"under {TIE:g}."
    )
    if beaten:
        finding += f" The {listed(beaten)} {'fit' if len(beaten) > 1 else 'fits'} worse."
    if analysis.fit.law.alpha.max() < 0.3:
        finding += " That is usual when α is small, where the shapes are nearly the same."
    return Verdict("fine", finding, "LBS is a fair choice, but not shown to be the best.")


def _held_out(comparison: Comparison, best: str) -> str:
    if not comparison.rows_scored:
        return ""
    own, rival = comparison.table.loc["LBS"], comparison.table.loc[best]
    agrees = "agrees" if rival["log_score"] < own["log_score"] else "favours LBS instead"
    words = f" On held-out rows the log score {agrees}"
    if abs(rival["crps"] / own["crps"] - 1) < 0.01:
        words += ", and the typical miss differs by under 1%"
    if own["coverage"] < min(0.92, rival["coverage"] - 0.02):
        words += f"; the 95% range of LBS holds only {own['coverage']:.0%} of them"
    return f"{words}."


def _too_variable(analysis: Analysis) -> str:
    variation = (analysis.fit.observed / analysis.fit.law.mean()).std()
    if variation <= _MOST_VARIATION + 0.02:
        return ""
    return (
        f" The values vary by {variation:.0%} of their mean, and no LBS distribution varies by "
        f"more than {_MOST_VARIATION:.0%}."
    )


def table(comparison: Comparison) -> pd.DataFrame:
    """All cells are text. Best AIC first."""
    found = comparison.table.sort_values("aic")

    def cells(values: pd.Series, pattern: str) -> list[str]:
        return ["–" if pd.isna(v) else format(v, pattern).replace("-", "−") for v in values]

    return pd.DataFrame(
        {
            "Distribution": [capitalised(name) for name in found.index],
            "AIC": cells(found["aic"], ",.1f"),
            "Above the best": cells(found["aic"] - found["aic"].min(), ",.1f"),
            "BIC": cells(found["bic"], ",.1f"),
            "Log score": cells(found["log_score"], ".3f"),
            "CRPS": [text.number(value, 4) for value in found["crps"]],
            "Coverage": cells(found["coverage"], ".1%"),
        }
    )


def capitalised(name: str) -> str:
    return name[0].upper() + name[1:]


def method_note(analysis: Analysis, comparison: Comparison) -> str:
    folds = "consecutive blocks of time" if comparison.in_time_blocks else "random groups"
    rows, sampled = analysis.fit.n_obs, comparison.rows_sampled
    which = "the rows" if sampled == rows else f"a random {sampled:,} of the {rows:,} rows"
    words = (
        "Every distribution has the same rows, covariates and links. To cross-validate, "
        f"{which} were split into {comparison.folds} {folds}, and each was predicted from the rest."
    )
    if skipped := sampled - comparison.rows_scored:
        words += (
            f" {counted(skipped, 'row')} could not be predicted from the rest by every "
            "distribution, as when a category lies in one part only, and count for none."
        )
    if failed := list(comparison.table.index[comparison.table["aic"].isna()]):
        words += f" The {listed(failed)} could not be fitted."
    return words
