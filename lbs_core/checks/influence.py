"""How far each row moves the fit, found by leaving it out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lbs_core.model.replication import BATCH_VALUES
from lbs_core.model.result import Fit
from lbs_core.solver.newton import solve
from lbs_core.solver.predictor import leverage
from lbs_core.types import Floats, Indices, Progress

# Refits times rows. Up to 1,000 rows every one is refitted.
_REFIT_BUDGET = 1_000_000
_LEAST_REFITS = 10
_BLOCK = 20_000


@dataclass(frozen=True, eq=False)
class Influence:
    """Everything is on the rows' own index, and NaN for a row that the fit cannot do without."""

    # Generalised Cook's distance: δᵀIδ/k for the change δ in k coefficients. Where
    # `by_likelihood`, twice the log-likelihood that δ loses, over k: on the curved ridge
    # the first would call a harmless move enormous. Elsewhere the two are close.
    distance: pd.Series
    by_likelihood: bool
    # Each coefficient without the row, minus with it. Columns number the coefficients.
    # NaN for one that is not settled, with the row or without.
    changes: pd.DataFrame
    # These rows were really refitted. The others took one Newton step.
    refitted: pd.Index


def influence(fit: Fit, *, progress: Progress | None = None) -> Influence:
    regression, estimates = fit._parts.regression, fit._parts.estimates
    working, information = estimates.working[0], estimates.information[0]
    rows, size = regression.rows, regression.size
    steps = np.concatenate(
        [_one_step(fit, slice(first, first + _BLOCK)) for first in range(0, rows, _BLOCK)]
    )
    # A row alone in its category, say, is all that one coefficient rests on.
    alone = np.any([leverage(p.basis) > rows * (1 - 1e-9) for p, _ in regression.parts], axis=0)
    steps[alone] = np.nan
    lost = np.einsum("ij,ij->i", steps @ information, steps)
    ranked = np.argsort(-np.nan_to_num(lost, nan=np.inf), kind="stable")
    chosen = ranked[~alone[ranked]][: max(_LEAST_REFITS, _REFIT_BUDGET // rows)]

    ran_away = np.zeros(rows, dtype=bool)
    batch = max(1, BATCH_VALUES // max(rows, size**2))
    for first in range(0, len(chosen), batch):
        if progress:
            progress(first, len(chosen))
        some = chosen[first : first + batch]
        moved = _refit_without(fit, some)
        steps[some] = moved - working
        full = regression.evaluate(fit._parts.responses, moved, np.zeros_like(some)).log_likelihood
        lost[some] = 2 * abs(estimates.log_likelihood[0] - full)
        alphas = regression.alpha.values(moved[:, regression.theta.size :])
        ran_away[some] = alphas.max(axis=1) > fit.distribution.stand_in_alpha

    by_likelihood = bool(ran_away.any() or fit.alpha_unsettled)
    cook = np.einsum("ij,ij->i", steps @ information, steps)
    distance = np.where(by_likelihood & np.isfinite(cook + lost), lost, cook) / size
    changes = steps @ regression.transform.T
    changes[:, np.isinf(fit.coefficients["std_error"])] = np.nan
    if fit.status == "converged":
        changes[np.ix_(ran_away, regression.on_ridge)] = np.nan
    index = fit.data.index
    return Influence(
        pd.Series(distance, index=index),
        by_likelihood,
        pd.DataFrame(changes, index=index, copy=False),
        index[np.sort(chosen)],
    )


def _refit_without(fit: Fit, rows: Indices) -> Floats:
    """Working coefficients without each of these rows in turn. NaN where there is no maximum."""
    weights = np.ones((len(rows), fit.n_obs))
    weights[np.arange(len(rows)), rows] = 0
    responses = np.broadcast_to(fit._parts.responses, weights.shape)
    start = np.repeat(fit._parts.estimates.working, len(rows), axis=0)
    with np.errstate(all="ignore"):
        found = solve(fit._parts.regression, responses, start, weights=weights)
    return np.where(found.converged[:, None], found.working, np.nan)


def _one_step(fit: Fit, rows: slice) -> Floats:
    """The Newton step once a row's score and information are both taken away.

    A row's information has rank two, so Woodbury's identity needs only a 2 by 2 inverse.
    """
    regression, working = fit._parts.regression, fit._parts.estimates.working[0]
    (theta, first), (alpha, second) = regression.parts
    x, w = theta.basis[rows], alpha.basis[rows]
    terms = regression.predictor_terms(fit._parts.responses[:, rows], working[None], rows)
    _, by_theta, by_alpha, theta_theta, cross, alpha_alpha = (term[0] for term in terms)
    root = fit._parts.covariance_root[: regression.size, : regression.size]
    covariance = root @ root.T
    via_theta, via_alpha = x @ covariance[first], w @ covariance[second]
    xx, xw, ww = (
        np.einsum("ij,ij->i", left, right)
        for left, right in (
            (via_theta[:, first], x),
            (via_theta[:, second], w),
            (via_alpha[:, second], w),
        )
    )
    a, b = 1 - theta_theta * xx - cross * xw, -theta_theta * xw - cross * ww
    c, d = -cross * xx - alpha_alpha * xw, 1 - cross * xw - alpha_alpha * ww
    with np.errstate(all="ignore"):
        determinant = a * d - b * c
        along_theta = (d * by_theta - b * by_alpha) / determinant
        along_alpha = (a * by_alpha - c * by_theta) / determinant
        return np.asarray(-along_theta[:, None] * via_theta - along_alpha[:, None] * via_alpha)
