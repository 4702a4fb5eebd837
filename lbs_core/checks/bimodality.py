"""Is it bimodal? Yes, no or cannot tell, from the profile interval for α."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lbs_core.families.lbs import starts
from lbs_core.inference.profile import Accepted, profile_contrasts
from lbs_core.model.result import Fit
from lbs_core.model.validation import check_confidence_level
from lbs_core.solver.deviance import cutoff
from lbs_core.solver.newton import solve
from lbs_core.types import Floats, Indices, Progress

YES, NO, CANNOT_TELL = "yes", "no", "cannot tell"
# Rows given a profile of their own in each of two rounds, and the work allowed for that.
_MOST_PROBES = 24
_PROBE_VALUES = 500_000


@dataclass(frozen=True, eq=False)
class Bimodality:
    """Whether α exceeds 2. "The average row" has each covariate of α at its mean."""

    # "yes", "no" or "cannot tell" if every row has that answer, and else "depends on the row".
    verdict: str
    # On the rows' own index: alpha, and that row's verdict.
    rows: pd.DataFrame
    # α at the average row, and its interval as (lower, upper) pieces.
    alpha: float
    pieces: tuple[tuple[float, float], ...]
    # Columns alpha and deviance, at the average row. Deviances up to `cutoff` are accepted.
    profile: pd.DataFrame
    cutoff: float


def bimodality(
    fit: Fit, confidence_level: float = 0.95, *, progress: Progress | None = None
) -> Bimodality:
    """Answer yes where a row's whole interval for α lies above 2, and no where it lies below."""
    check_confidence_level(confidence_level)
    predictor, place = fit._parts.regression.parts[1]
    average = _accepted(fit, np.eye(predictor.size)[:1], confidence_level, progress)
    pieces = predictor.link.parameter(np.array(average.pieces(0, 0)))

    two = predictor.link.apply(np.array(2.0))
    if predictor.size == 1:
        lower, upper = (np.full(fit.n_obs, limit) for limit in average.hull[0, 0])
    else:
        lower, upper = _row_limits(fit, two, confidence_level, progress)
    codes = np.select([lower > two, upper <= two], [0, 1], 2)
    verdicts = pd.Categorical.from_codes(codes, pd.Index([YES, NO, CANNOT_TELL]))
    alpha = float(predictor.link.parameter(fit._parts.estimates.working[0, place.start]))
    # A square-root predictor that can reach 0 or less stands for α = 0.
    pieces = np.nan_to_num(pieces, nan=0.0, posinf=np.inf)
    return Bimodality(
        verdict=str(verdicts[0]) if np.ptp(codes) == 0 else "depends on the row",
        rows=pd.DataFrame({"alpha": fit.law.alpha, "verdict": verdicts}, index=fit.data.index),
        alpha=alpha,
        pieces=tuple((low, high) for low, high in pieces.tolist()),
        profile=_profile_curve(fit, pieces.ravel(), alpha),
        cutoff=cutoff(fit._parts.regression, confidence_level),
    )


def _accepted(fit: Fit, rows: Floats, level: float, progress: Progress | None) -> Accepted:
    """Profile α's predictor at these rows of its basis."""
    contrasts = np.hstack([np.zeros((len(rows), fit._parts.regression.theta.size)), rows])
    on_ridge = np.ones(len(rows), dtype=bool)
    return profile_contrasts(
        fit._parts.regression,
        fit._parts.responses,
        fit._parts.estimates,
        contrasts,
        on_ridge,
        level,
        progress,
    )


def _row_limits(
    fit: Fit, two: Floats, level: float, progress: Progress | None
) -> tuple[Floats, Floats]:
    """Limits of α's predictor on every row: exact on the rows probed, from inside on the rest.

    Each probe ends at accepted coefficients, which bound every other row too. The first round
    spans the range of α; the second takes the rows whose answer is most in doubt.
    """
    predictor, place = fit._parts.regression.parts[1]
    basis = predictor.basis
    fitted = basis @ fit._parts.estimates.working[0, place]
    _, distinct = np.unique(fitted.round(10), return_index=True)
    most = int(np.clip(_PROBE_VALUES // fit.n_obs, 2, _MOST_PROBES))
    lower, upper = np.full(fit.n_obs, np.inf), np.full(fit.n_obs, -np.inf)

    def probe(rows: Indices) -> None:
        accepted = _accepted(fit, basis[rows], level, progress)
        points = accepted.points.reshape(-1, fit._parts.regression.size)[:, place]
        for point in points[~np.isnan(points[:, 0])]:
            np.minimum(lower, basis @ point, out=lower)
            np.maximum(upper, basis @ point, out=upper)
        for row, (low, high) in zip(rows, accepted.hull[0], strict=True):
            alike = fitted.round(10) == fitted[row].round(10)
            lower[alike], upper[alike] = low, high

    first = distinct[np.unique(np.linspace(0, distinct.size - 1, most).round().astype(int))]
    probe(first)
    rest = np.setdiff1d(distinct, first)
    margin = np.maximum(lower - two, two - upper)[rest] / (upper - lower)[rest]
    doubtful = (margin >= 0) & (margin < 1)
    if doubtful.any():
        probe(rest[doubtful][np.argsort(margin[doubtful])[:most]])
    return lower, upper


def _profile_curve(fit: Fit, limits: Floats, alpha: float) -> pd.DataFrame:
    """The deviance on a grid that shows the interval closely, and reaches past α = 2."""
    regression, working = fit._parts.regression, fit._parts.estimates.working[0]
    predictor, place = regression.parts[1]
    low, high = np.log(np.clip([limits[0], limits[-1]], min(alpha, 1) / 20, 300))
    low = min(low, np.log(100))
    margin = min(0.6 * (high - low), 0.5)
    count = 60 if fit.n_obs < 20_000 else 12
    close = (
        low
        - margin
        + (high - low + 2 * margin) * np.linspace(0, 1, count) ** (2 if high - low > 2 else 1)
    )
    wide = np.linspace(min(close[0], np.log(1.5)), np.log(4), count // 4)
    grid = np.exp(np.unique(np.concatenate([close, wide, [np.log(2)]])))

    own = predictor.values(working[place])
    heights = _heights(fit, working, own * (grid / alpha)[:, None])
    # Where the interval ends, a huge α on some rows is an estimate and not the gamma limit.
    found = np.isfinite(fit._parts.estimates.summit_heights[0]) & np.isinf(limits[-1])
    for summit, height in zip(
        fit._parts.estimates.summits[0, found],
        fit._parts.estimates.summit_heights[0, found],
        strict=True,
    ):
        own = predictor.values(summit[place])
        if (gone := own > starts.STAND_IN_ALPHA).any():
            # Only these rows travel the ridge, and beyond their stand-in it is flat.
            ratio = grid / predictor.link.parameter(summit[place.start])
            before = ratio < 1
            # Under a square-root link, that move would not land on the grid.
            if before.any() and not gone.all() and not predictor.link.power:
                moved = own * ratio[before, None] ** (gone / gone.mean())
                heights[before] = np.maximum(heights[before], _heights(fit, summit, moved))
            heights[~before] = np.maximum(heights[~before], height)
    deviance = np.maximum(0, 2 * (fit._parts.estimates.highest[0] - heights))
    return pd.DataFrame({"alpha": grid, "deviance": deviance})[np.isfinite(heights)]


def _heights(fit: Fit, working: Floats, alphas: Floats) -> Floats:
    """Climb from each row of `alphas` with the average row's α held. −∞ where that fails."""
    regression = fit._parts.regression
    predictor, place = regression.parts[1]
    mean = regression.fitted_mean(fit._parts.responses[0], working)
    with np.errstate(all="ignore"):
        start = np.array([regression.with_mean_held(mean, predictor.closest(a)) for a in alphas])
        curve = solve(
            regression,
            fit._parts.responses,
            start,
            samples=np.zeros(len(alphas), dtype=np.intp),
            held=np.broadcast_to(np.eye(regression.size)[place.start], start.shape),
            most_steps=40,
        )
    return np.where(curve.converged, curve.log_likelihood, -np.inf)
