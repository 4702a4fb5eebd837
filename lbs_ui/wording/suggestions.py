"""Suggested changes to a model's covariates, in words."""

import pandas as pd

from lbs_core.checks.suggestions import Change, Suggestions
from lbs_core.errors import quoted
from lbs_core.model.specification import SYMBOLS
from lbs_ui.results.analysis import Analysis
from lbs_ui.wording.checks import Verdict

_MOST_LISTED = 12
_WORTHWHILE = 2.0
_OPTIMISM = (
    "Choosing covariates by how well they fit makes p-values too small and intervals too narrow. "
    "Prefer those that make physical sense, and say in your report that you searched."
)


def signed(difference: float) -> str:
    return f"{difference:+,.1f}".replace("-", "−")


def described(change: Change) -> str:
    verb, preposition = ("Add", "to") if change.adds else ("Remove", "from")
    return f"{verb} {quoted(change.column)} {preposition} {SYMBOLS[change.parameter]}"


def verdict(found: Suggestions) -> Verdict:
    if not found.ranked:
        advice = "Derive covariates, such as a season or a trend, on the Data page."
        return Verdict("fine", "This table has no other covariate to try.", advice)
    best = found.ranked[0]
    if best.aic_change > -_WORTHWHILE:
        finding = f"No single change lowers AIC by {_WORTHWHILE:g} or more."
        return Verdict("fine", finding, _OPTIMISM)
    finding = (
        f"The best single change lowers AIC by {-best.aic_change:,.1f}: {described(best.change)}."
    )
    if lost := found.rows_sampled - best.rows:
        finding += f" Its gaps would cost {lost:,} of {found.rows_sampled:,} rows."
    return Verdict("doubt", finding, _OPTIMISM)


def table(found: Suggestions) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Change": described(one.change),
            "Change in AIC": signed(one.aic_change),
            "Change in BIC": signed(one.bic_change),
            "Rows compared": f"{one.rows:,}",
        }
        for one in found.ranked[:_MOST_LISTED]
    )


def method_note(analysis: Analysis, found: Suggestions) -> str:
    words = (
        "Negative is better. Each change is compared with the present model on identical rows: "
        "where a column has gaps, both are fitted to the rows it has. Columns derived from the "
        "response are not tried, except its lags."
    )
    if len(found.ranked) > _MOST_LISTED:
        words += f" The table shows the best {_MOST_LISTED} of {len(found.ranked):,}."
    if found.rows_sampled < analysis.fit.n_obs:
        words += (
            f" The search used a random {found.rows_sampled:,} of the {analysis.fit.n_obs:,} rows."
        )
    return words
