"""The families that LBS is compared with, each written with a level θ and a spread α.

Birnbaum-Saunders: median and shape. Gamma: mean and coefficient of variation. Log-normal: median
and standard deviation of the logarithm. Weibull: scale and 1/shape.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammaincinv, gammaln, ndtri, zeta

from lbs_core.families.lbs.estimation import estimate
from lbs_core.families.lbs.law import LBS
from lbs_core.families.lbs.tails import LOG_ROOT_TWO_PI
from lbs_core.solver.likelihoods import LBSLikelihood, Likelihood, RowTerms
from lbs_core.solver.newton import solve
from lbs_core.solver.regression import Predictor, Regression
from lbs_core.types import Floats

# From this shape on, Stirling's series is exact to rounding, and the plain formulas cancel.
_LARGE_SHAPE = 40.0


def _birnbaum_saunders(t: Floats, log_theta: Floats, log_alpha: Floats, rows: slice) -> RowTerms:
    s = t * np.exp(-log_theta)
    precision = np.exp(-2 * log_alpha)
    scaled = (s - 1) * precision / s
    u, d, p = (s - 1) * scaled, (s + 1) * scaled, 1 / (s + 1)
    return RowTerms(
        np.log((s + 1) / (2 * np.sqrt(s) * t)) - u / 2 - log_alpha - LOG_ROOT_TWO_PI,
        d / 2 + p - 0.5,
        u - 1,
        u / 2 + precision - p * p * s,
        d,
        2 * u,
    )


def _gamma(t: Floats, log_theta: Floats, log_alpha: Floats, rows: slice) -> RowTerms:
    log_t, shape = np.log(t), np.exp(-2 * log_alpha)
    y = log_t - log_theta
    excess = np.expm1(y)
    deviance = shape * (excess - y)
    constant, slope, curvature = _gamma_constant(shape)
    return RowTerms(
        constant - deviance - log_t,
        shape * excess,
        2 * (deviance - slope),
        shape * (excess + 1),
        2 * shape * excess,
        4 * (deviance - curvature),
    )


def _gamma_constant(shape: Floats) -> Floats:
    """k·log k − k − log Γ(k), and its first two derivatives by log k."""
    r = 1 / shape
    found = np.array(
        [
            np.log(shape) / 2 - LOG_ROOT_TWO_PI - r / 12 + r**3 / 360 - r**5 / 1260,
            0.5 + r / 12 - r**3 / 120 + r**5 / 252,
            -r / 12 + r**3 / 40 - 5 * r**5 / 252,
        ]
    )
    small = shape < _LARGE_SHAPE
    k = shape[small]
    slope = k * (np.log(k) - digamma(k))
    found[:, small] = k * np.log(k) - k - gammaln(k), slope, slope + k - k * k * zeta(2, k)
    return found


def _log_normal(t: Floats, log_theta: Floats, log_alpha: Floats, rows: slice) -> RowTerms:
    log_t, rate = np.log(t), np.exp(-log_alpha)
    z = (log_t - log_theta) * rate
    return RowTerms(
        -z * z / 2 - log_alpha - log_t - LOG_ROOT_TWO_PI,
        z * rate,
        z * z - 1,
        rate * rate * np.ones_like(z),
        2 * z * rate,
        2 * z * z,
    )


def _weibull(t: Floats, log_theta: Floats, log_alpha: Floats, rows: slice) -> RowTerms:
    log_t, rate = np.log(t), np.exp(-log_alpha)
    z = (log_t - log_theta) * rate
    power = np.exp(z)
    mixed = power * (1 + z) - 1
    return RowTerms(
        z - power - log_alpha - log_t,
        (power - 1) * rate,
        z * (power - 1) - 1,
        power * rate * rate,
        mixed * rate,
        mixed * z,
    )


@dataclass(frozen=True)
class Family:
    name: str
    likelihood: Likelihood
    # log(quantile/θ), from α and probabilities that broadcast.
    log_quantile: Callable[[Floats, Floats], Floats]


LBS_FAMILY = Family("LBS", LBSLikelihood(), lambda alpha, p: np.log(LBS(alpha).ppf(p)))
RIVALS = (
    Family(
        "Birnbaum-Saunders",
        _birnbaum_saunders,
        lambda alpha, p: 2 * np.arcsinh(alpha * ndtri(p) / 2),
    ),
    Family(
        "gamma",
        _gamma,
        lambda alpha, p: np.log(np.maximum(gammaincinv(alpha**-2, p) * alpha**2, 1e-300)),
    ),
    Family("log-normal", _log_normal, lambda alpha, p: alpha * ndtri(p)),
    Family("Weibull", _weibull, lambda alpha, p: alpha * np.log(-np.log1p(-p))),
)


def fit_family(
    family: Family, theta: Predictor, alpha: Predictor, t: Floats
) -> tuple[Floats, float] | None:
    """Working coefficients and the log-likelihood, or None if no maximum is found."""
    if family is LBS_FAMILY:
        found = estimate(Regression.lbs(theta, alpha), t[None])
        return None if found.failed[0] else (found.working[0], float(found.log_likelihood[0]))
    regression = Regression(theta, alpha, family.likelihood)
    with np.errstate(all="ignore"):
        starts = _starts(theta, alpha, t)
        climbs = solve(regression, t[None], starts, samples=np.zeros(len(starts), dtype=np.intp))
    if not climbs.converged.any():
        return None
    best = np.where(climbs.converged, climbs.log_likelihood, -np.inf).argmax()
    return climbs.working[best], float(climbs.log_likelihood[best])


def _starts(theta: Predictor, alpha: Predictor, t: Floats) -> Floats:
    """Least squares for θ, with a constant α and, if α has covariates, one that follows them."""
    level = theta.closest(t)
    distance = abs(np.log(t / theta.values(level)))
    # No row starts so far out that the Weibull's exponential swamps the rest.
    spread = max(np.sqrt(np.mean(distance**2)), distance.max() / 10)
    spreads = [np.full(len(t), spread)]
    if alpha.size > 1:
        spreads.append(2 * np.maximum(distance, spread / 100))
    return np.array([np.concatenate([level, alpha.closest(each)]) for each in spreads])
