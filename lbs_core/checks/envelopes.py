"""Residuals set against those of samples simulated from the model and fitted again."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from lbs_core.checks.residuals import (
    COMMON_KINDS,
    own_residuals,
    residuals,
    residuals_under,
    within_steps,
)
from lbs_core.errors import LBSError
from lbs_core.families.outcome import Outcome
from lbs_core.model.replication import batch_sizes, check_replication
from lbs_core.model.result import Fit
from lbs_core.model.validation import check_confidence_level
from lbs_core.types import Floats, Indices, Progress

# Of a longer table only this many sorted residuals are compared, the extremes among them.
MOST_POINTS = 300
_MOST_REPLICATES = 10_000


@dataclass(frozen=True, eq=False)
class Envelope:
    """One residual's QQ plot, and two tests of it."""

    # Smallest residual first, on the rows' own index: expected, observed, median, the
    # simultaneous band (lower, upper), the pointwise one (pointwise_lower, pointwise_upper).
    points: pd.DataFrame
    # The points leave the simultaneous band exactly when this is at most 1 − level.
    p_value: float
    # Of a trend or bend in the residual along the fitted means. None if those are all alike.
    pattern_p_value: float | None


@dataclass(frozen=True, eq=False)
class Envelopes:
    # By residual: cox_snell, quantile, u.
    residuals: Mapping[str, Envelope]
    confidence_level: float
    replicates: int
    # Replicates that could not be fitted and are not used; those at the gamma limit, which are.
    failed: int
    at_limit: int


def envelopes(
    fit: Fit,
    confidence_level: float = 0.95,
    replicates: int | None = None,
    seed: int = 0,
    *,
    progress: Progress | None = None,
) -> Envelopes:
    """Simulated envelopes with refitting. By default 999 replicates, fewer for a long table.

    A pointwise band leaves some points outside even when the model is right, so the test uses
    the simultaneous band: the range of the least extreme curves, ordered by extreme rank length.
    """
    check_confidence_level(confidence_level)
    replicates = default_replicates(fit.n_obs) if replicates is None else replicates
    check_replication(replicates, seed, most=_MOST_REPLICATES)
    parts, own, rng = fit._parts, own_residuals(fit), np.random.default_rng(seed)
    kinds = (*COMMON_KINDS, *(residual.name for residual in own))
    ranks, bends = _kept_ranks(fit.n_obs), _bends(fit.outcome.mean())
    # A stream of its own, so that the samples do not depend on the size of a batch.
    placing = np.random.default_rng(seed)

    def summarise(fitted: Outcome, t: Floats) -> Floats:
        """Samples by residuals by (kept order statistics, then the size of any pattern)."""
        values = residuals_under(fitted, t, own, fit.limits, within_steps(t.shape, placing))
        # U's mean changes with α, and that is no pattern.
        means = {residual.name: residual.mean(fitted.amount) for residual in own}
        summaries = []
        for kind in kinds:
            level = values[kind] - means.get(kind, 0)
            pattern = ((level @ bends) ** 2).sum(axis=1) / level.var(axis=1)
            summaries.append(np.column_stack([np.sort(values[kind])[:, ranks], pattern]))
        return np.stack(summaries, axis=1)

    batches, at_limit = [summarise(fit.outcome, fit.observed[None])], 0
    for count in batch_sizes(replicates, fit.n_obs, parts.working.size, progress):
        t = parts.whole.read(fit.outcome.rvs((count, fit.n_obs), rng))
        working, fitted, ran_away = parts.refitted(t)
        batches.append(summarise(parts.outcome(working[fitted]), t[fitted]))
        at_limit += int(ran_away.sum())
    curves = np.concatenate(batches)
    failed = replicates + 1 - len(curves)
    if failed > replicates / 2:
        raise LBSError(
            f"{failed:,} of {replicates:,} simulated samples could not be fitted, too many for "
            "an envelope. Use log links, or fewer covariates for α."
        )

    share = (ranks + 0.5) / fit.n_obs
    expected = {
        "cox_snell": -np.log1p(-share),
        "quantile": ndtri(share),
        **{residual.name: residual.quantiles(fit.law, share) for residual in own},
    }
    observed = residuals(fit, seed)
    results = {}
    for number, kind in enumerate(kinds):
        bands, p_value = _bands(curves[:, number, :-1], confidence_level)
        rows = fit.data.index[np.argsort(observed[kind].to_numpy(), kind="stable")[ranks]]
        pattern = curves[:, number, -1]
        results[kind] = Envelope(
            pd.DataFrame({"expected": expected[kind], **bands}, index=rows),
            p_value,
            float((pattern >= pattern[0]).mean()) if bends.size else None,
        )
    return Envelopes(results, confidence_level, replicates, failed, at_limit)


def default_replicates(rows: int) -> int:
    return 999 if rows <= 2000 else 199 if rows <= 50_000 else 99


def _kept_ranks(rows: int) -> Indices:
    if rows <= MOST_POINTS:
        return np.arange(rows)
    tail = np.arange(25)
    edge = ndtri(tail.size / rows)
    middle = (rows * ndtr(np.linspace(edge, -edge, MOST_POINTS - 2 * tail.size))).astype(np.intp)
    return np.unique(np.concatenate([tail, middle, rows - 1 - tail]))


def _bends(fitted: Floats) -> Floats:
    """Orthonormal line, parabola and cubic in the rank of the fitted value."""
    values, place, counts = np.unique(
        np.log(fitted).round(9), return_inverse=True, return_counts=True
    )
    # With two fitted values there is no bend to see, and the model has drawn the line.
    if values.size < 3:
        return np.empty((len(fitted), 0))
    rank = (np.cumsum(counts) - counts / 2)[place] / len(fitted) - 0.5
    return np.linalg.qr(np.vander(rank, min(4, values.size), increasing=True)).Q[:, 1:]


def _bands(curves: Floats, confidence_level: float) -> tuple[dict[str, Floats], float]:
    """Bands and the global p-value. The first curve is the observed one."""
    count = len(curves)
    rank = curves.argsort(axis=0).argsort(axis=0)
    depths = np.sort(np.minimum(rank, count - 1 - rank), axis=1)
    # Curves from most to least extreme. In a tie the observed one comes last.
    order = np.lexsort((-np.arange(count), *depths.T[::-1]))
    typical = order[int((1 - confidence_level) * count + 1e-9) :]
    tail = (1 - confidence_level) / 2
    low, median, high = np.quantile(curves[1:], [tail, 0.5, 1 - tail], axis=0)
    bands = {
        "observed": curves[0],
        "median": median,
        "lower": curves[typical].min(axis=0),
        "upper": curves[typical].max(axis=0),
        "pointwise_lower": low,
        "pointwise_upper": high,
    }
    return bands, float(np.argmin(order) + 1) / count
