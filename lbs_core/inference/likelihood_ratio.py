"""Likelihood-ratio tests, on the same scale as the profile intervals."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lbs_core.families.lbs.estimation import estimate
from lbs_core.model.fitting import Fit
from lbs_core.solver import deviance
from lbs_core.solver.regression import Regression
from lbs_core.types import Progress

ALL_COVARIATES = "(All covariates)"


def likelihood_ratio_tests(fit: Fit, *, progress: Progress | None = None) -> pd.DataFrame:
    """Columns parameter, term, kind, statistic, df and p_value, from a refit without each term.

    `kind` is "coefficient" for one slope, "covariate" for all slopes of a column with three or
    more categories, and "constant" for the test that α has no covariates. A slope's p-value is
    below 1 − level exactly when its profile interval leaves out 0.
    """
    hypotheses = list(_hypotheses(fit))
    rows = []
    for done, (parameter, term, kind, columns) in enumerate(hypotheses):
        if progress:
            progress(done, len(hypotheses))
        loss = fit._estimates.highest[0] - _height(fit, parameter, columns)
        statistic = float(np.maximum(2 * loss, 0))
        p = deviance.p_value(fit._regression, statistic, len(columns))
        rows.append((parameter, term, kind, statistic, len(columns), p))
    return pd.DataFrame(rows, columns=["parameter", "term", "kind", "statistic", "df", "p_value"])


def _hypotheses(fit: Fit) -> Iterator[tuple[str, str, str, list[int]]]:
    for parameter, design in fit._designs.items():
        places = {term: place for place, term in enumerate(design.terms, start=1)}
        for covariate in design.covariates:
            for term in covariate.terms:
                yield parameter, term.label, "coefficient", [places[term]]
            if len(covariate.terms) > 1:
                yield parameter, covariate.column, "covariate", [places[t] for t in covariate.terms]
        if parameter == "alpha" and places:
            yield parameter, ALL_COVARIATES, "constant", list(places.values())


def _height(fit: Fit, parameter: str, columns: list[int]) -> float:
    """The highest log-likelihood without these columns. NaN if it has no maximum."""
    theta, alpha = fit._regression.theta, fit._regression.alpha
    if parameter == "theta":
        smaller = Regression.lbs(theta.without(columns), alpha)
    else:
        smaller = Regression.lbs(theta, alpha.without(columns))
    law = fit.law
    nearest = np.concatenate([smaller.theta.closest(law.theta), smaller.alpha.closest(law.alpha)])
    height = estimate(smaller, fit._responses, nearest).highest[0]
    if fit.n_obs < 5000 or np.isinf(height):
        height = max(height, estimate(smaller, fit._responses).highest[0])
    return float(height) if np.isfinite(height) else np.nan
