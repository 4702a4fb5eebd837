"""The length-biased Birnbaum-Saunders law, and the mixture its U statistic follows."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from scipy.special import chdtri, erf, erfc, gammainc, gammaincinv, ndtri

from lbs_core.errors import LBSError
from lbs_core.families.lbs.tails import length_bias_term, log_density_of_log, log_tails, mills_ratio
from lbs_core.solver.roots import solve_increasing
from lbs_core.types import Floats, Indices

Seed: TypeAlias = np.random.Generator | np.random.SeedSequence | int | None

# The k-th central moment is θᵏ·P(α²)/(α² + 2)ᵏ. These are P's coefficients, lowest power first.
_CENTRAL_2 = (0, 4, 17, 24, 6)
_CENTRAL_3 = (0, 0, 24, 144, 285, 144, 24)
_CENTRAL_4 = (0, 0, 48, 648, 3249, 7116, 5787, 2016, 252)


@dataclass(frozen=True, init=False, eq=False)
class LBS:
    """The law with density φ(a)·A / (θ(α² + 2)) for t > 0.

    Here a = (√s − 1/√s)/α, A = (√s + 1/√s)/α and s = t/θ. θ stretches the axis. α sets spread
    and shape: one peak, at θ, up to α = 2, and two peaks of equal height beyond.
    Parameters and arguments broadcast.
    """

    alpha: Floats
    theta: Floats

    def __init__(self, alpha: ArrayLike, theta: ArrayLike = 1.0) -> None:
        object.__setattr__(self, "alpha", _positive("alpha", alpha))
        object.__setattr__(self, "theta", _positive("theta", theta))
        try:
            np.broadcast_shapes(self.alpha.shape, self.theta.shape)
        except ValueError:
            raise LBSError(
                f"alpha has shape {self.alpha.shape} and theta {self.theta.shape}. "
                "Give both the same length, or make one a single number."
            ) from None

    def pdf(self, t: ArrayLike) -> Floats:
        """Density."""
        return _result(np.exp(self.logpdf(t)))

    def logpdf(self, t: ArrayLike) -> Floats:
        """Log density."""
        y, alpha = self._standardise(t)
        with np.errstate(all="ignore"):
            inside = log_density_of_log(y, alpha) - y - np.log(self.theta)
        return _result(np.where(np.isinf(y), -np.inf, inside))

    def cdf(self, t: ArrayLike) -> Floats:
        """P(T ≤ t)."""
        return _result(np.exp(self.logcdf(t)))

    def logcdf(self, t: ArrayLike) -> Floats:
        """log P(T ≤ t)."""
        return _result(log_tails(*self._standardise(t))[0])

    def sf(self, t: ArrayLike) -> Floats:
        """P(T > t)."""
        return _result(np.exp(self.logsf(t)))

    def logsf(self, t: ArrayLike) -> Floats:
        """log P(T > t)."""
        return _result(log_tails(*self._standardise(t))[1])

    def hazard(self, t: ArrayLike) -> Floats:
        """Density over survival. It tends to 1/(2θα²) as t grows."""
        y, alpha = self._standardise(t)
        with np.errstate(all="ignore"):
            left = np.exp(self.logpdf(t) - self.logsf(t))
            # On the right φ(a) is cancelled by hand, as both logarithms grow without bound.
            survival = mills_ratio(2 * np.sinh(y / 2) / alpha) + length_bias_term(y, alpha)
            right = 2 * np.cosh(y / 2) / (alpha * (alpha**2 + 2) * self.theta * survival)
        right = np.where(np.isposinf(y), 1 / (2 * self.theta * alpha**2), right)
        return _result(np.where(y > 0, right, left))

    def ppf(self, q: ArrayLike) -> Floats:
        """The t with P(T ≤ t) = q. NaN outside [0, 1]."""
        q = np.asarray(q, dtype=float)
        return self._quantile(q, 1 - q)

    def isf(self, q: ArrayLike) -> Floats:
        """The t with P(T > t) = q. NaN outside [0, 1]."""
        q = np.asarray(q, dtype=float)
        return self._quantile(1 - q, q)

    def rvs(self, size: int | tuple[int, ...] | None = None, *, rng: Seed = None) -> Floats:
        """Exact random draws.

        Each draw takes three uniforms in turn, so drawing in pieces from one generator gives
        the same values as drawing all at once.
        """
        own = np.broadcast_shapes(self.alpha.shape, self.theta.shape)
        try:
            shape = own if size is None else np.broadcast_shapes(size)
            np.broadcast_to(np.empty(own, dtype=bool), shape)
        except (TypeError, ValueError):
            raise LBSError(
                f"size must be whole numbers that end in the parameters' shape {own}, not {size}."
            ) from None
        uniform = 1 - np.random.default_rng(rng).random((*shape, 3))
        share = self.alpha**2 / (self.alpha**2 + 2)
        # χ²₁ plus, with probability `share`, an independent χ²₂.
        u = ndtri(uniform[..., 0] / 2) ** 2 + 2 * np.log(np.maximum(share / uniform[..., 1], 1))
        half = self.alpha * np.sqrt(u) / 2
        s = (half + np.sqrt(half * half + 1)) ** 2
        return _result(self.theta * np.where(uniform[..., 2] * (1 + s * s) > 1, s, 1 / s))

    def mean(self) -> Floats:
        """θ(2 + 4α² + 3α⁴)/(2 + α²), always above θ."""
        return _result(self.theta * polyval(self.alpha**2, (2, 4, 3)) / (2 + self.alpha**2))

    def median(self) -> Floats:
        """The t with half the mass on each side."""
        return self.ppf(0.5)

    def var(self) -> Floats:
        """θ²α²(4 + 17α² + 24α⁴ + 6α⁶)/(2 + α²)²."""
        return _result(self.theta**2 * self._central(_CENTRAL_2) / (2 + self.alpha**2) ** 2)

    def std(self) -> Floats:
        """Standard deviation."""
        return _result(np.sqrt(self.var()))

    def skewness(self) -> Floats:
        """Third standardised moment."""
        return _result(self._central(_CENTRAL_3) / self._central(_CENTRAL_2) ** 1.5)

    def kurtosis(self, *, excess: bool = False) -> Floats:
        """Fourth standardised moment: 3 for a normal law, or 0 with `excess`."""
        return _result(self._central(_CENTRAL_4) / self._central(_CENTRAL_2) ** 2 - 3 * excess)

    def modes(self) -> tuple[Floats, ...]:
        """The peaks: (θ,) up to α = 2, and beyond it (t₋, t₊), whose product is θ².

        If only some entries of α exceed 2, the others hold θ in both places.
        """
        alpha = np.maximum(self.alpha, 2)
        ratio = (alpha**2 - 2 + alpha * np.sqrt((alpha - 2) * (alpha + 2))) / 2
        left, right = _result(self.theta / ratio), _result(self.theta * ratio)
        return (left, right) if np.any(self.alpha > 2) else (right,)

    def u(self, t: ArrayLike) -> Floats:
        """U = (t/θ + θ/t − 2)/α², which follows `UMixture(alpha)` when t follows this law."""
        y, alpha = self._standardise(t)
        with np.errstate(over="ignore"):
            return _result((2 * np.sinh(y / 2) / alpha) ** 2)

    def _central(self, coefficients: tuple[int, ...]) -> Floats:
        return np.asarray(polyval(self.alpha**2, coefficients) * np.ones_like(self.theta))

    def _standardise(self, t: ArrayLike) -> tuple[Floats, Floats]:
        """log(t/θ), −∞ for t ≤ 0, and α in the same shape."""
        with np.errstate(divide="ignore", over="ignore"):
            y = np.log(np.maximum(np.asarray(t, dtype=float), 0) / self.theta)
        y, alpha = np.broadcast_arrays(y, self.alpha)
        return y, alpha

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        shape = np.broadcast_shapes(below.shape, self.alpha.shape)
        below, above, alpha = (
            np.broadcast_to(part, shape).ravel() for part in (below, above, self.alpha)
        )
        y = np.select([below == 0, above == 0], [-np.inf, np.inf], np.nan)
        inside = (below > 0) & (above > 0)
        y[inside] = _log_quantile(below[inside], above[inside], alpha[inside])
        return _result(self.theta * np.exp(y.reshape(shape)))


def _log_quantile(below: Floats, above: Floats, alpha: Floats) -> Floats:
    """Solve for log(t/θ) in whichever tail is smaller, where its probability is exact."""
    left = below < above
    target = np.log(np.minimum(below, above))

    def equation(y: Floats, which: Indices) -> tuple[Floats, Floats]:
        log_tail = np.where(left[which], *log_tails(y, alpha[which]))
        slope = np.exp(log_density_of_log(y, alpha[which]) - log_tail)
        return np.where(left[which], 1, -1) * (log_tail - target[which]), slope

    # T exceeds the plain Birnbaum-Saunders variable in law, and a² never exceeds a χ²₃.
    least_a = np.where(left, ndtri(below), -ndtri(above))
    most_a = np.sqrt(chdtri(3, np.minimum(above, 0.5)))
    return solve_increasing(
        equation, 2 * np.arcsinh(alpha * least_a / 2), 2 * np.arcsinh(alpha * most_a / 2)
    )


@dataclass(frozen=True, init=False, eq=False)
class UMixture:
    """The law of U = (T/θ + θ/T − 2)/α²: χ²₁ with probability 2/(α² + 2), else χ²₃."""

    alpha: Floats

    def __init__(self, alpha: ArrayLike) -> None:
        object.__setattr__(self, "alpha", _positive("alpha", alpha))

    @classmethod
    def pooled(cls, alpha: ArrayLike) -> "UMixture":
        """The average of several rows' mixtures, which is again such a mixture."""
        share = np.mean(cls(alpha)._share)
        return cls(np.sqrt(2 * share / (1 - share)))

    @property
    def _share(self) -> Floats:
        """Probability of the χ²₃ part."""
        return np.asarray(self.alpha**2 / (self.alpha**2 + 2))

    def pdf(self, u: ArrayLike) -> Floats:
        """Density."""
        u = np.asarray(u, dtype=float)
        with np.errstate(all="ignore"):
            inside = (1 - self._share + self._share * u) * np.exp(-u / 2) / np.sqrt(2 * np.pi * u)
        return _result(np.where((u < 0) | np.isinf(u), 0, inside))

    def cdf(self, u: ArrayLike) -> Floats:
        """P(U ≤ u)."""
        half = np.maximum(np.asarray(u, dtype=float), 0) / 2
        return _result((1 - self._share) * erf(np.sqrt(half)) + self._share * gammainc(1.5, half))

    def sf(self, u: ArrayLike) -> Floats:
        """P(U > u)."""
        half = np.clip(np.asarray(u, dtype=float), 0, 1e300) / 2
        extra = 2 * np.sqrt(half / np.pi) * np.exp(-half)
        return _result(erfc(np.sqrt(half)) + self._share * extra)

    def ppf(self, q: ArrayLike) -> Floats:
        """The u with P(U ≤ u) = q. NaN outside [0, 1]."""
        q, alpha = np.broadcast_arrays(np.asarray(q, dtype=float), self.alpha)
        u = np.select([q == 0, q == 1], [0.0, np.inf], np.nan)
        inside = (q > 0) & (q < 1)
        q, alpha = q[inside], alpha[inside]

        def equation(log_u: Floats, which: Indices) -> tuple[Floats, Floats]:
            law, at, target = UMixture(alpha[which]), np.exp(log_u), q[which]
            gap = np.where(target < 0.5, law.cdf(at) - target, 1 - target - law.sf(at))
            return gap, law.pdf(at) * at

        low, high = (np.log(np.maximum(2 * gammaincinv(k / 2, q), 1e-300)) for k in (1, 3))
        u[inside] = np.exp(solve_increasing(equation, low, high))
        return _result(u)

    def mean(self) -> Floats:
        """3 − 4/(α² + 2)."""
        return _result(1 + 2 * self._share)

    def var(self) -> Floats:
        """6 − 16/(α² + 2)²."""
        return _result(6 - 4 * (1 - self._share) ** 2)

    def std(self) -> Floats:
        """Standard deviation."""
        return _result(np.sqrt(self.var()))

    def skewness(self) -> Floats:
        """Third standardised moment."""
        return _result((24 - 16 * (1 - self._share) ** 3) / self.var() ** 1.5)

    def kurtosis(self, *, excess: bool = False) -> Floats:
        """Fourth standardised moment: 3 for a normal law, or 0 with `excess`."""
        fourth_cumulant = 144 - 96 * (1 - self._share) ** 4
        return _result(fourth_cumulant / self.var() ** 2 + 3 * (not excess))


def _positive(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise LBSError(f"{name} must be a number above 0, not {values!r}.") from None
    valid = np.isfinite(array) & (array > 0)
    if not valid.all():
        raise LBSError(f"{name} must be a finite number above 0, not {array[~valid].flat[0]:g}.")
    array.flags.writeable = False
    return array


def _result(values: ArrayLike) -> Floats:
    """An array, or a NumPy scalar for scalar input, as SciPy's distributions give."""
    result: Floats = np.asarray(values, dtype=float)[()]
    return result
