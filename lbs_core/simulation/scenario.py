"""A known truth to simulate from: covariates that stay fixed, and coefficients."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from lbs_core.errors import LBSError
from lbs_core.families.registry import DEFAULT_FAMILY
from lbs_core.families.regression import Regression
from lbs_core.model.result import Fit
from lbs_core.model.specification import SYMBOLS
from lbs_core.solver.links import LINKS
from lbs_core.solver.predictor import Predictor
from lbs_core.types import Floats

LEAST_ROWS, MOST_ROWS = 10, 10_000
THETA_RANGE = (1e-12, 1e12)
ALPHA_RANGE = (0.001, 100)

PAPER_BETA = (1.0, -1.0)
PAPER_SIZES = (50, 100, 500)
# The paper's eight settings of α, by the names its tables give them.
PAPER_RHO = {
    **{f"ρ₁ = {slope}": (-1.0, slope) for slope in (0.25, 0.75, 1.25)},
    **{f"α = {alpha}": (math.log(alpha),) for alpha in (0.25, 0.5, 1, 2, 2.5)},
}


@dataclass(frozen=True, eq=False)
class Scenario:
    """`truth` and `names` list θ's coefficients, then α's."""

    regression: Regression
    truth: Floats
    names: tuple[str, ...]
    # Sets this scenario's random streams apart from others' with the same seed.
    stream: int = 0

    @property
    def working(self) -> Floats:
        """The truth in the solver's coordinates."""
        parts = self.regression.parts
        return np.concatenate([each.inverse_transform @ self.truth[at] for each, at in parts])

    @classmethod
    def uniform(
        cls, n: int, beta: Sequence[float], rho: Sequence[float], *, seed: int = 0
    ) -> "Scenario":
        """The paper's design: log θ = β₀ + β₁x and log α = ρ₀ + ρ₁w. Either slope may be absent.

        x and w are uniform on (−1, 1), one value from each of n equal parts in random order, so
        that results owe little to a lucky draw. They depend on `n` and `seed` alone.
        """
        check_count("The sample size", n, LEAST_ROWS, MOST_ROWS)
        check_count("The seed", seed, 0, 2**63 - 1)
        given = _checked("β", beta, "θ", THETA_RANGE), _checked("ρ", rho, "α", ALPHA_RANGE)
        rng = np.random.default_rng([seed, n])
        predictors = []
        for coefficients in given:
            covariate = 2 * (rng.permutation(n) + rng.random(n)) / n - 1
            columns = covariate[:, None][:, : len(coefficients) - 1]
            predictors.append(Predictor.of(columns, LINKS["log"]))
        return cls(
            Regression(predictors[0], predictors[1], DEFAULT_FAMILY),
            np.concatenate(given),
            ("β₀", "β₁")[: len(beta)] + ("ρ₀", "ρ₁")[: len(rho)],
            zlib.crc32(repr([int(n), *(part.round(9).tolist() for part in given)]).encode()),
        )

    @classmethod
    def like(cls, fit: Fit) -> "Scenario":
        """A fitted model's own covariates and links, with its estimates as the truth."""
        if fit.status == "gamma_limit":
            raise LBSError(
                "This fit is at the gamma limit, so it has no finite α to take as the truth. "
                "Change the model, or simulate a scenario with a large α."
            )
        table = fit.coefficients
        names = table["parameter"].map(SYMBOLS) + ": " + table["term"].astype(str)
        return cls(fit._parts.regression, table["estimate"].to_numpy(), tuple(names))


def check_count(name: str, value: int, least: int, most: int) -> None:
    if not isinstance(value, Integral) or not least <= value <= most:
        raise LBSError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}.")


def _checked(
    symbol: str, coefficients: Sequence[float], parameter: str, allowed: tuple[float, float]
) -> Floats:
    try:
        values = np.array(coefficients, dtype=float)
    except (TypeError, ValueError):
        values = np.array([])
    if values.shape not in ((1,), (2,)) or not np.isfinite(values).all():
        raise LBSError(
            f"{symbol} must be an intercept, or an intercept and a slope, not {coefficients!r}."
        )
    reach = abs(values[1:]).sum()
    if values[0] - reach < math.log(allowed[0]) or values[0] + reach > math.log(allowed[1]):
        raise LBSError(
            f"These values of {symbol} take {parameter} outside the range that can be simulated, "
            f"{allowed[0]:g} to {allowed[1]:g}. They are on the scale of log {parameter}: "
            "bring them nearer to 0."
        )
    return values
