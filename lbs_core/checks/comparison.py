"""The same rows, covariates and links under other families, in the fit and out of it."""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np
import pandas as pd
from scipy.special import ndtr

from lbs_core.checks.sampling import MOST_ROWS, sample_rows
from lbs_core.families.estimation import estimate
from lbs_core.families.family import Family
from lbs_core.families.quantile_table import tabulated
from lbs_core.families.registry import FAMILIES
from lbs_core.families.regression import Regression
from lbs_core.model.result import Fit
from lbs_core.solver.predictor import Predictor
from lbs_core.types import Flags, Floats, Indices, Progress

FOLDS = 10
SCORES = ("log_score", "crps", "coverage")
# CRPS is twice the quantile loss integrated over probability, here on an even grid of probits.
_PROBITS = np.linspace(-4.5, 4.5, 73)
_WEIGHTS = np.exp(-(_PROBITS**2) / 2) / np.exp(-(_PROBITS**2) / 2).sum()
_PROBABILITIES = np.concatenate([[0.025, 0.975], ndtr(_PROBITS)])


@dataclass(frozen=True, eq=False)
class Comparison:
    """`table` has a row for each family, LBS first, and NaN for one that could not be fitted.

    Its columns are log_likelihood, aic and bic on all rows; then, on held-out rows, log_score
    (minus the mean log density) and crps, where lower is better, and the coverage of each
    family's central 95%.
    """

    table: pd.DataFrame
    folds: int
    in_time_blocks: bool
    # Rows that took part in cross-validation, and those of them that every family could score.
    rows_sampled: int
    rows_scored: int


def compare_families(
    fit: Fit, *, times: pd.Series | None = None, seed: int = 0, progress: Progress | None = None
) -> Comparison:
    """With `times`, one for each row fitted, folds are blocks of time; otherwise random."""
    theta, alpha, t = (
        fit._parts.regression.theta,
        fit._parts.regression.alpha,
        fit._parts.responses[0],
    )
    steps, weight = count(), math.ceil(fit.n_obs / MOST_ROWS)
    total = len(FAMILIES) * (weight + FOLDS)

    def advance(units: int = 1) -> None:
        for _ in range(units):
            if progress:
                progress(next(steps), total)

    heights = {}
    for family in FAMILIES.values():
        found = fit_family(family, theta, alpha, t)
        heights[family] = found[1] if found else np.nan
        advance(weight)

    rows = sample_rows(fit.n_obs, seed)
    fold_of, in_time = assign_folds(len(rows), None if times is None else times.iloc[rows], seed)
    # Each family's log θ and log α on every row, from the fit that did not see it.
    held_out = {f: np.full((2, len(rows)), np.nan) for f, h in heights.items() if np.isfinite(h)}
    for fold in np.unique(fold_of):
        test = fold_of == fold
        (level, new_level), (spread, new_spread) = (_split(p, rows, test) for p in (theta, alpha))
        for family, logs in held_out.items():
            advance()
            enough = (~test).sum() > level.size + spread.size
            if enough and (found := fit_family(family, level, spread, t[rows[~test]])):
                logs[0, test] = level.link.log_parameter(new_level @ found[0][: level.size])
                logs[1, test] = spread.link.log_parameter(new_spread @ found[0][level.size :])

    scored = np.all([(abs(logs) < [[500], [30]]).all(axis=0) for logs in held_out.values()], axis=0)
    table = pd.DataFrame({"log_likelihood": {f.title: height for f, height in heights.items()}})
    size = len(fit.coefficients)
    table["aic"] = 2 * size - 2 * table["log_likelihood"]
    table["bic"] = math.log(fit.n_obs) * size - 2 * table["log_likelihood"]
    table[list(SCORES)] = np.nan
    if scored.any():
        for family, logs in held_out.items():
            each = score_rows(family, t[rows[scored]], *logs[:, scored])
            table.loc[family.title, list(SCORES)] = each.mean(axis=1)
    return Comparison(table, len(np.unique(fold_of)), in_time, len(rows), int(scored.sum()))


def fit_family(
    family: Family, theta: Predictor, alpha: Predictor, t: Floats
) -> tuple[Floats, float] | None:
    """Working coefficients and the log-likelihood, or None if no maximum is found."""
    found = estimate(Regression(theta, alpha, family), t[None])
    return None if found.failed[0] else (found.working[0], float(found.log_likelihood[0]))


def assign_folds(rows: int, times: pd.Series | None, seed: int) -> tuple[Indices, bool]:
    """Each row's fold, and whether these are blocks of time. Rows of one date stay together."""
    if times is not None and times.nunique() >= FOLDS:
        before = times.rank(method="min", na_option="bottom").to_numpy(dtype=np.intp) - 1
        blocks = (before * FOLDS // rows).astype(np.intp)
        if np.bincount(blocks).max() <= rows / 2:
            return blocks, True
    return np.random.default_rng(seed).permutation(rows) % FOLDS, False


def score_rows(family: Family, t: Floats, log_theta: Floats, log_alpha: Floats) -> Floats:
    """The three `SCORES`, by rows."""
    with np.errstate(all="ignore"):
        density = family.terms(t, log_theta, log_alpha).log_density
        logs = tabulated(lambda alpha: np.log(family.law(alpha).ppf(_PROBABILITIES)), log_alpha)[0]
        above = np.exp(logs + log_theta[:, None]) - t[:, None]
        loss = above * ((above > 0) - _PROBABILITIES)
        inside = (above[:, 0] <= 0) & (above[:, 1] >= 0)
        return np.array([-density, 2 * loss[:, 2:] @ _WEIGHTS, inside])


def _split(predictor: Predictor, rows: Indices, test: Flags) -> tuple[Predictor, Floats]:
    """The predictor on the training rows, and the test rows in its coordinates.

    A category found only among the test rows cannot be learnt, so its rows become NaN.
    """
    columns = predictor.basis[rows, 1:]
    columns = columns - columns[~test].mean(axis=0)
    variances, axes = np.linalg.eigh(columns[~test].T @ columns[~test] / (~test).sum())
    known = variances > 1e-10
    trained = Predictor.of(columns[~test] @ axes[:, known], predictor.link)
    new = trained.basis_of(columns[test] @ axes[:, known])
    new[(abs(columns[test] @ axes[:, ~known]) > 1e-3).any(axis=1)] = np.nan
    return trained, new
