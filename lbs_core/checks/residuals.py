"""The paper's three residuals, and the raw one."""

import numpy as np
import pandas as pd

from lbs_core.families.censoring import Limits
from lbs_core.families.family import OwnResidual
from lbs_core.families.outcome import Outcome, normal_scores
from lbs_core.model.result import Fit
from lbs_core.types import Floats

COMMON_KINDS = ("cox_snell", "quantile")
# Those of LBS, as in the paper.
KINDS = (*COMMON_KINDS, "u")


def residuals(fit: Fit, seed: int = 0) -> pd.DataFrame:
    """Residuals of every row fitted.

    Under the model, cox_snell = −log S(t) is standard exponential and quantile = Φ⁻¹(F(t)) is
    standard normal. A positive quantile residual means more than expected; the paper's has the
    other sign. A zero or a censored value is placed at random within its step of F.

    Args:
        fit: The model.
        seed: For that placing.

    Returns:
        Columns cox_snell, quantile, u and raw, on the rows' own index. u = (t/θ + θ/t − 2)/α²
        follows `UMixture`, and is there only for LBS with no zeros or limits. raw is t minus the
        fitted mean.

    >>> list(residuals(example))
    ['cox_snell', 'quantile', 'u', 'raw']
    """
    t = fit.observed
    within = within_steps(t.shape, np.random.default_rng(seed))
    found = residuals_under(fit.outcome, t, own_residuals(fit), fit.limits, within)
    return pd.DataFrame({**found, "raw": t - fit.outcome.mean()}, index=fit.data.index)


def own_residuals(fit: Fit) -> tuple[OwnResidual, ...]:
    """The family's own, which have no place for a zero or a limit."""
    is_plain = fit.limits is None and fit.outcome.chance is None
    return fit.distribution.own_residuals if is_plain else ()


def within_steps(shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Uniform shares that are never 0."""
    return np.maximum(rng.random(shape), 1e-16)


def residuals_under(
    outcome: Outcome,
    t: Floats,
    own: tuple[OwnResidual, ...] = (),
    limits: Limits | None = None,
    within: Floats | float = 0.5,
) -> dict[str, Floats]:
    """The residuals of readings of any shape."""
    log_cdf, log_sf = outcome.log_tails(t, limits, within)
    found = {"cox_snell": -log_sf, "quantile": normal_scores(log_cdf, log_sf)}
    return found | {residual.name: residual.of(outcome.amount, t) for residual in own}
