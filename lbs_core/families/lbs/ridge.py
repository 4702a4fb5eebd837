"""What to tell the user when the gamma limit competes with the estimate."""

import numpy as np

from lbs_core.families.lbs import starts
from lbs_core.families.lbs.estimation import Estimates
from lbs_core.solver.deviance import cutoff
from lbs_core.solver.newton import solve
from lbs_core.solver.regression import Regression
from lbs_core.types import Floats

_THE_LIMIT = "the gamma limit, where α grows without bound and θ shrinks to match"


def ridge_warnings(regression: Regression, responses: Floats, estimates: Estimates) -> list[str]:
    """For a single sample."""
    if estimates.at_limit[0]:
        return [
            f"The data do not settle α: the fit keeps improving towards {_THE_LIMIT}. "
            "Some coefficients are therefore not settled: they have an infinite standard error "
            "and a one-sided interval. The others, and the predictions, still hold."
        ]
    if not estimates.near_ridge[0]:
        return []
    height = _limit_height(regression, responses, estimates)
    allowed = cutoff(regression, 0.95) / 2
    if height > estimates.log_likelihood[0] + allowed:
        return [
            f"The data do not settle α: {_THE_LIMIT}, fits clearly better than the estimate "
            "shown, which can therefore lie outside its own interval. Trust the intervals, not "
            "the estimates, of α and of θ's intercept, and consider a gamma model."
        ]
    if height > estimates.highest[0] - allowed:
        return [
            f"The data do not settle α: much larger values, up to {_THE_LIMIT}, fit about as "
            "well. Read the estimates of α and of θ's intercept as one possibility among many. "
            "Predictions change little."
        ]
    return []


def _limit_height(regression: Regression, responses: Floats, estimates: Estimates) -> float:
    """The best log-likelihood with all rows, or one group of them, held at the limit."""
    groups = [np.ones(regression.rows, dtype=bool), *regression.shared_groups]
    if regression.shared_groups and (rest := ~np.any(groups[1:], axis=0)).any():
        groups.append(rest)
    mean = starts.fitted_mean(regression, responses[0], estimates.working[0])
    own = regression.parameters(estimates.working[0])[1]
    start, held = np.zeros((2, len(groups), regression.size))
    with np.errstate(all="ignore"):
        for number, group in enumerate(groups):
            alpha = regression.alpha.closest(np.where(group, starts.LIMIT_ALPHA, own))
            start[number] = starts.with_mean_held(regression, mean, alpha)
            held[number, regression.theta.size :] = group @ regression.alpha.basis
        held /= np.linalg.norm(held, axis=1, keepdims=True)
        samples = np.zeros(len(groups), dtype=np.intp)
        climbs = solve(regression, responses, start, samples=samples, held=held, most_steps=40)
    return float(climbs.log_likelihood.max())
