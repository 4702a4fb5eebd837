"""`predict`: the law of a new observation, and how well the fit knows it.

Uncertainty is carried on the log mean and log α. Along the ridge θ and α are each unknown, but
the mean is not and α hardly changes the shape, so on these two scales the delta method holds.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri, stdtrit

from lbs_core.checks.residuals import residuals_under
from lbs_core.errors import LBSError
from lbs_core.families.lbs.law import LBS
from lbs_core.families.lbs.starts import mean_over_theta
from lbs_core.families.quantile_table import tabulated
from lbs_core.model.design import require_columns, rows_named
from lbs_core.model.fitting import Fit
from lbs_core.model.validation import check_confidence_level
from lbs_core.solver.regression import Predictor
from lbs_core.types import Flags, Floats

COLUMNS = ("theta", "alpha", "mean", "median", "lower", "upper")
_BLOCK = 20_000
# Beyond this α the shape is the gamma limit's to ten digits.
_LARGEST_ALPHA = 1e5
# Logarithms of θ and α outside these bounds would overflow the law's formulas.
_LOG_BOUNDS = (500.0, 50.0)

_roots: WeakKeyDictionary[Fit, Floats] = WeakKeyDictionary()


class Estimate(NamedTuple):
    """A value with its confidence limits, one entry per row."""

    value: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class Forecast:
    """The fitted law under some rows of conditions. Arrays cover the `usable` rows only."""

    # False where a covariate is missing, or where the model has no law to give.
    usable: Flags
    incomplete: Flags
    law: LBS
    # What each of k independent unit errors in the fit does to the log mean and to log α.
    mean_errors: Floats
    alpha_errors: Floats
    # 1 at the centre of α's covariates, and more where fewer rows speak for α.
    alpha_leverage: Floats
    rows_fitted: int
    coefficients: int

    def mean(self, level: float) -> Estimate:
        return self._with_limits(self.law.mean(), self._variance(1, 0), level)

    def mean_ratio(self, other: "Forecast", level: float) -> Estimate:
        """This mean over the other's, row by row."""
        variance = ((self.mean_errors - other.mean_errors) ** 2).sum(axis=1)
        return self._with_limits(self.law.mean() / other.law.mean(), variance, level)

    def quantile(self, probability: float, level: float) -> Estimate:
        (log_ratio,), (slope,) = self._log_quantiles([probability])
        return self._with_limits(
            self.law.mean() * np.exp(log_ratio), self._variance(1, slope), level
        )

    def exceedance(self, threshold: float, level: float) -> Estimate:
        """P(T > threshold), with limits found on the probit scale."""
        mean, alpha = self.law.mean(), np.minimum(self.law.alpha, _LARGEST_ALPHA)

        def probit(mean_step: float, alpha_step: float) -> Floats:
            moved = alpha * np.exp(alpha_step)
            law = LBS(moved, mean * np.exp(mean_step) / mean_over_theta(moved))
            return np.clip(-residuals_under(law, np.array(threshold))["quantile"], -1e6, 1e6)

        step = 1e-4 * np.minimum(alpha, 1).min(initial=1)
        by_mean = (probit(step, 0) - probit(-step, 0)) / (2 * step)
        by_alpha = (probit(0, 1e-3) - probit(0, -1e-3)) / 2e-3
        centre = probit(0, 0)
        reach = self._reach(self._variance(by_mean, by_alpha), level)
        return Estimate(ndtr(centre), ndtr(centre - reach), ndtr(centre + reach))

    def interval(self, level: float) -> Estimate:
        """The median, and the limits that hold a new observation with probability `level`.

        Each limit's log distance d from the median becomes (t/z)·√(c·(d² + z²·v)). Here v is the
        variance of the log median, c undoes the shrinking of a fitted spread, and Student's t
        allows for the spread's own error. c grows where few rows speak for α. For a normal linear
        model this is the exact interval.
        """
        tail = (1 - level) / 2
        (low, middle, high), (_, slope, _) = self._log_quantiles([tail, 0.5, 1 - tail])
        spare = self.rows_fitted - self.coefficients + 1
        z = -ndtri(tail)
        # The first term of Student's series, for the degrees of freedom that leverage costs.
        remote = 1 + (z * z + 1) * (self.alpha_leverage - 1) / (2 * spare)
        stretch = -stdtrit(spare, tail) / z * np.sqrt(remote * self.rows_fitted / spare)
        blur = z * np.sqrt(self._variance(1, slope))
        median = self.law.mean() * np.exp(middle)
        with np.errstate(over="ignore"):
            return Estimate(
                median,
                median * np.exp(-stretch * np.hypot(middle - low, blur)),
                median * np.exp(stretch * np.hypot(high - middle, blur)),
            )

    def _log_quantiles(self, probabilities: Sequence[float]) -> tuple[Floats, Floats]:
        """log(quantile/mean) and its slope by log α, as probabilities by rows."""
        value, slope = tabulated(
            lambda alpha: np.log(LBS(alpha).ppf(probabilities) / mean_over_theta(alpha)),
            np.log(np.minimum(self.law.alpha, _LARGEST_ALPHA)),
        )
        return value.T, slope.T

    def _variance(self, by_mean: Floats | float, by_alpha: Floats | float) -> Floats:
        errors = by_mean * self.mean_errors.T + by_alpha * self.alpha_errors.T
        return np.asarray(np.einsum("ji,ji->i", errors, errors))

    def _reach(self, variance: Floats, level: float) -> Floats:
        spare = self.rows_fitted - self.coefficients
        error = np.sqrt(variance * self.rows_fitted / spare)
        return np.asarray(stdtrit(spare, (1 + level) / 2) * error)

    def _with_limits(self, value: Floats, log_variance: Floats, level: float) -> Estimate:
        reach = self._reach(log_variance, level)
        with np.errstate(over="ignore"):
            return Estimate(value, value * np.exp(-reach), value * np.exp(reach))


def predict(fit: Fit, new_frame: pd.DataFrame, confidence_level: float = 0.95) -> pd.DataFrame:
    """Columns theta, alpha, mean, median, lower and upper, on the new rows' own index.

    lower to upper is a prediction interval: it holds a new observation with the given
    probability, allowing for the uncertainty of the coefficients. A row with a missing covariate
    gives NaN. An unseen category, or a row where θ or α has no positive value, raises `LBSError`.
    """
    table, impossible = predict_where_possible(fit, new_frame, confidence_level)
    if impossible.any():
        has_root = any(design.link != "log" for design in fit._designs.values())
        raise LBSError(
            f"The model gives no usable θ or α for {rows_named(new_frame.index[impossible])}, so "
            "far from the data it was fitted to. Check those values and their units, or leave "
            f"the rows out{', or fit with the log link' if has_root else ''}."
        )
    return table


def predict_where_possible(
    fit: Fit, frame: pd.DataFrame, level: float
) -> tuple[pd.DataFrame, Flags]:
    """`predict`, with NaN and a flag for each complete row that the model has no law for."""
    if not isinstance(frame, pd.DataFrame):
        raise LBSError("Give the new rows as a pandas DataFrame, such as read_table(path).frame.")
    check_confidence_level(level)
    require_columns(frame, covariate_columns(fit))
    values = np.full((len(frame), len(COLUMNS)), np.nan)
    impossible = np.zeros(len(frame), dtype=bool)
    for first in range(0, len(frame), _BLOCK):
        rows = slice(first, first + _BLOCK)
        block = forecast(fit, frame.iloc[rows])
        law = block.law
        found = law.theta, law.alpha, law.mean(), *block.interval(level)
        values[rows][block.usable] = np.column_stack(found)
        impossible[rows] = ~block.usable & ~block.incomplete
    return pd.DataFrame(values, index=frame.index, columns=list(COLUMNS)), impossible


def forecast(fit: Fit, frame: pd.DataFrame) -> Forecast:
    regression, bases = fit._regression, _bases(fit, frame)
    usable, incomplete = np.ones(len(frame), dtype=bool), np.zeros(len(frame), dtype=bool)
    logs, gradients = [], np.zeros((2, len(frame), regression.size))
    for basis, (predictor, place), gradient, bound in zip(
        bases, regression.parts, gradients, _LOG_BOUNDS, strict=True
    ):
        with np.errstate(all="ignore"):
            eta = basis @ fit._estimates.working[0, place]
            power = predictor.link.power
            gradient[:, place] = basis / (power * eta[:, None]) if power else basis
        logs.append(predictor.link.log_parameter(eta))
        incomplete |= np.isnan(basis).any(axis=1)
        usable &= abs(logs[-1]) < bound
    theta, alpha = (np.exp(values[usable]) for values in logs)
    by_theta, by_alpha = gradients[:, usable]
    by_mean = by_theta + _mean_elasticity(alpha)[:, None] * by_alpha

    root = covariance_root(fit)
    return Forecast(
        usable,
        incomplete,
        LBS(alpha, theta),
        by_mean @ root,
        by_alpha @ root,
        leverage(bases[1][usable]),
        regression.rows,
        regression.size,
    )


def covariate_columns(fit: Fit) -> tuple[str, ...]:
    """The columns that new rows must hold."""
    return tuple(dict.fromkeys(c for design in fit._designs.values() for c in design.columns))


def unusual_combinations(fit: Fit, frame: pd.DataFrame) -> Flags:
    """Rows farther from the centre of the covariates, by leverage, than any row fitted."""
    unusual = np.zeros(len(frame), dtype=bool)
    farthest = [leverage(predictor.basis).max() for predictor, _ in fit._regression.parts]
    for first in range(0, len(frame), _BLOCK):
        rows = slice(first, first + _BLOCK)
        for basis, most in zip(_bases(fit, frame.iloc[rows]), farthest, strict=True):
            unusual[rows] |= leverage(basis) > most * (1 + 1e-6)
    return unusual


def leverage(basis: Floats) -> Floats:
    """Each row's least-squares leverage, times the number of rows fitted."""
    return np.asarray(np.einsum("ij,ij->i", basis, basis))


def _bases(fit: Fit, frame: pd.DataFrame) -> list[Floats]:
    return [
        basis_of(predictor, design.encode(frame))
        for design, (predictor, _) in zip(fit._designs.values(), fit._regression.parts, strict=True)
    ]


def basis_of(predictor: Predictor, covariates: Floats) -> Floats:
    """New rows in the coordinates of the predictor's own basis."""
    with np.errstate(all="ignore"):
        return np.asarray(predictor.transform[0] + covariates @ predictor.transform[1:])


def covariance_root(fit: Fit) -> Floats:
    """R with R·Rᵀ the covariance. Sums of squares through it survive a nearly flat direction.

    The solver's information dates from before its last step. Under a square-root link the ridge
    is curved, and even that step turns the flat direction enough to matter, so it is found anew.
    """
    if fit not in _roots:
        at_estimate = fit._regression.evaluate(fit._responses, fit._estimates.working)
        information = at_estimate.information[0]
        scale = 1 / np.sqrt(abs(np.diag(information)))
        curvatures, axes = np.linalg.eigh(information * scale * scale[:, None])
        _roots[fit] = scale[:, None] * axes / np.sqrt(np.maximum(abs(curvatures), 1e-15))
    return _roots[fit]


def _mean_elasticity(alpha: Floats) -> Floats:
    """The slope of the log mean by log α."""
    a = alpha**2
    return np.asarray(2 * a * ((4 + 6 * a) / (2 + a * (4 + 3 * a)) - 1 / (2 + a)))
