"""The model written again from the paper and SciPy alone, to check the real one against."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, stats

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
