"""The model written again from the paper and SciPy alone, to check the real one against."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import integrate, optimize, stats

Floats = NDArray[np.float64]


def log_likelihood(t: Floats, theta: ArrayLike, alpha: ArrayLike) -> float:
    """t times SciPy's Birnbaum-Saunders density, over its mean."""
    theta, alpha = np.asarray(theta), np.asarray(alpha)
    plain = stats.fatiguelife.logpdf(t, alpha, scale=theta)
    return float(np.sum(np.log(t) + plain - np.log(theta * (1 + alpha**2 / 2))))


def profile_of_constant_alpha(t: Floats, x: Floats, alphas: ArrayLike) -> Floats:
    """The best log-likelihood of log θ = β₀ + β₁x at each fixed α, from the paper's equations."""
    design = np.column_stack([np.ones(len(t)), x])
    slope = np.polyfit(x, np.log(t), 1)[0]
    heights = []
    for alpha in np.asarray(alphas):

        def loss(beta: Floats, alpha: float = alpha) -> tuple[float, Floats]:
            theta = np.exp(design @ beta)
            value = (t / theta + theta / t - 2) / (2 * alpha**2) + np.log(theta**1.5 / (t + theta))
            score = theta / (t + theta) - (theta / t - t / theta) / (2 * alpha**2) - 1.5
            return value.sum(), -score @ design

        start = [np.log(np.mean(t / np.exp(slope * x)) / (1 + 3 * alpha**2)), slope]
        best = optimize.minimize(loss, start, jac=True, method="BFGS")
        heights.append(log_likelihood(t, np.exp(design @ best.x), alpha))
    return np.array(heights)


class _LengthBiased:
    """t times SciPy's Birnbaum-Saunders density, over its mean, with tails by quadrature."""

    def __init__(self, theta: ArrayLike, alpha: ArrayLike) -> None:
        self.plain = stats.fatiguelife(alpha, scale=theta)

    def logpdf(self, t: Floats) -> Floats:
        return np.asarray(np.log(t) + self.plain.logpdf(t) - np.log(self.plain.mean()))

    def cdf(self, t: Floats) -> Floats:
        low = np.log(self.plain.ppf(1e-14))
        return np.array(
            [
                integrate.quad(lambda y: np.exp(y + self.logpdf(np.exp(y))), low, end)[0]
                for end in np.log(t)
            ]
        )

    def mean(self) -> float:
        return float(self.plain.moment(2) / self.plain.mean())

    def var(self) -> float:
        return float(self.plain.moment(3) / self.plain.mean() - self.mean() ** 2)


# Each family as SciPy has it, from θ and α. A new family needs its line here.
LAWS: dict[str, Callable[[Any, Any], Any]] = {
    "lbs": _LengthBiased,
    "birnbaum_saunders": lambda theta, alpha: stats.fatiguelife(alpha, scale=theta),
    "gamma": lambda theta, alpha: stats.gamma(alpha**-2, scale=theta * alpha**2),
    "log_normal": lambda theta, alpha: stats.lognorm(alpha, scale=theta),
    "weibull": lambda theta, alpha: stats.weibull_min(1 / alpha, scale=theta),
}
