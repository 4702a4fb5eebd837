"""Residuals set against those of samples simulated from the model and fitted again."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import log_ndtr, ndtr, ndtri

from lbs_core.checks.findings import Pattern, Shape, Test, fitted_ranks
from lbs_core.checks.replicas.sampler import Sampler, is_plain, takes_one_step
from lbs_core.checks.residuals import Residuals, own_residuals, within_steps
from lbs_core.errors import LBSError
from lbs_core.model.replication import check_replication
from lbs_core.model.result import Fit
from lbs_core.model.validation import check_confidence_level
from lbs_core.types import Floats, Indices, Progress

# Of a longer table only this many sorted residuals are compared, the extremes among them.
MOST_POINTS = 300
_MOST_REPLICATES = 10_000
# By the most rows that each serves.
_REPLICATES = {2000: 999, 50_000: 199, np.inf: 99}
_REPLICATES_OF_A_RECORD = {1000: 999, 3000: 399, 10_000: 199, 50_000: 99, np.inf: 39}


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
    # By residual: cox_snell, quantile, and u where there is one.
    residuals: Mapping[str, Envelope]
    confidence_level: float
    replicates: int
    # Replicates that could not be fitted and are not used; those at the gamma limit, which are.
    failed: int
    at_limit: int
    # The three findings. The two patterns are None if the fitted means are all alike.
    shape: Shape
    level: Pattern | None
    spread: Pattern | None
    # Whether the samples had related rows; the step that they were rounded to, or 0; and whether
    # each was refitted by a single step.
    related: bool
    rounding: float
    one_step: bool


def envelopes(
    fit: Fit,
    confidence_level: float = 0.95,
    replicates: int | None = None,
    seed: int = 0,
    *,
    progress: Progress | None = None,
) -> Envelopes:
    """Set the residuals against those of samples simulated from the model and fitted again.

    A pointwise band leaves some points outside even when the model is right, so the test uses
    the simultaneous band: the range of the least extreme curves, ordered by extreme rank length.

    Where the fit has a time, a station, zeros or limits, the samples are like its record: their
    rows are as related, they are cut off at the same limits, and they are rounded alike. Those of
    a long record are then refitted by one step of Fisher scoring.

    Args:
        fit: The model.
        confidence_level: Of both bands.
        replicates: How many samples. By default 999, or fewer for a long table.
        seed: The same seed gives the same result.
        progress: Called with (done, total).

    Returns:
        `.residuals[kind]` has `.points`, `.p_value` and `.pattern_p_value`, for each kind of
        `residuals` but raw. `.shape` sums up the QQ plots, and `.level` and `.spread` any pattern
        along the fitted means. Each of the three has a `.p_value`, a `.severity` that is 1 where
        the miss begins to matter, and a `.status`: "fine", "remark", "doubt" or "problem".

    >>> found = envelopes(example, replicates=199)
    >>> list(found.residuals), found.shape.status
    (['cox_snell', 'quantile', 'u'], 'fine')
    """
    check_confidence_level(confidence_level)
    replicates = default_replicates(fit) if replicates is None else replicates
    check_replication(replicates, seed, most=_MOST_REPLICATES)
    ranks, bends = _kept_ranks(fit.n_obs), _bends(fit.outcome.mean())
    t = fit.observed[None]
    observed = Residuals.of(fit, fit.outcome, t, within_steps(t.shape, np.random.default_rng(seed)))
    sampler = Sampler.of(fit, bends)

    summaries, at_limit = [_summary(observed, ranks, bends)], 0
    for batch, ran_away in sampler.residuals(replicates, seed, progress):
        summaries.append(_summary(batch, ranks, bends))
        at_limit += ran_away
    curves, patterns = (np.concatenate(part) for part in zip(*summaries, strict=True))
    failed = replicates + 1 - len(curves)
    if failed > replicates / 2:
        raise LBSError(
            f"{failed:,} of {replicates:,} simulated samples could not be fitted, too many for "
            "an envelope. Use log links, or fewer covariates for α."
        )

    expected, depths = _expected(fit, (ranks + 0.5) / fit.n_obs), _depths(curves)
    pattern_p = (patterns >= patterns[0]).mean(axis=0).tolist()
    results = {}
    for number, (kind, values) in enumerate(observed.values.items()):
        order = _most_extreme_first(depths[:, number])
        rows = fit.data.index[np.argsort(values[0], kind="stable")[ranks]]
        bands = _bands(curves[:, number], order, confidence_level)
        results[kind] = Envelope(
            pd.DataFrame({"expected": expected[kind], **bands}, index=rows),
            _p_value(order),
            pattern_p[number] if bends.size else None,
        )

    # Cox-Snell residuals rank the rows as quantile ones do, so they add nothing to a joint test.
    shape_p = _p_value(_most_extreme_first(depths[:, 1:].reshape(len(curves), -1)))
    scores, has_bends = observed.values["quantile"][0], bool(bends.size)
    return Envelopes(
        results,
        confidence_level,
        replicates,
        failed,
        at_limit,
        shape=Shape.of(scores, Test(shape_p, len(curves))),
        level=Pattern.of_level(fit, scores, Test(pattern_p[1], len(curves))) if has_bends else None,
        spread=Pattern.of_spread(fit, scores, Test(pattern_p[-1], len(curves)))
        if has_bends
        else None,
        related=bool(sampler.dependence.swings),
        rounding=sampler.step,
        one_step=takes_one_step(fit),
    )


def default_replicates(fit: Fit) -> int:
    """Fewer for more rows, where a finding turns on its size more than on its p-value."""
    counts = _REPLICATES if is_plain(fit) else _REPLICATES_OF_A_RECORD
    return next(count for rows, count in counts.items() if fit.n_obs <= rows)


def _kept_ranks(rows: int) -> Indices:
    if rows <= MOST_POINTS:
        return np.arange(rows)
    tail = np.arange(25)
    edge = ndtri(tail.size / rows)
    middle = (rows * ndtr(np.linspace(edge, -edge, MOST_POINTS - 2 * tail.size))).astype(np.intp)
    return np.unique(np.concatenate([tail, middle, rows - 1 - tail]))


def _bends(fitted: Floats) -> Floats:
    """Orthonormal line, parabola and cubic in the rank of the fitted value."""
    rank = fitted_ranks(fitted) - 0.5
    # With two fitted values there is no bend to see, and the model has drawn the line.
    if (distinct := np.unique(rank).size) < 3:
        return np.empty((len(fitted), 0))
    powers = np.vander(rank, min(4, distinct), increasing=True)
    return np.asfortranarray(np.linalg.qr(powers).Q[:, 1:])


def _summary(residuals: Residuals, ranks: Indices, bends: Floats) -> tuple[Floats, Floats]:
    """Samples by kinds by kept order statistics; and the size of each kind's pattern, then of
    that in the spread.
    """
    values = residuals.values
    # U's mean changes with α, and that is no pattern.
    levels = [values[kind] - residuals.means.get(kind, 0) for kind in values]
    scores = values["quantile"]
    levels.append((scores - scores @ bends @ bends.T) ** 2)
    patterns = [((level @ bends) ** 2).sum(axis=1) / level.var(axis=1) for level in levels]
    curves = [np.sort(each)[:, ranks] for kind, each in values.items() if kind != "cox_snell"]
    curves.insert(0, -log_ndtr(-curves[0]))
    return np.stack(curves, axis=1), np.stack(patterns, axis=1)


def _expected(fit: Fit, share: Floats) -> dict[str, Floats]:
    own = {residual.name: residual.quantiles(fit.law, share) for residual in own_residuals(fit)}
    return {"cox_snell": -np.log1p(-share), "quantile": ndtri(share), **own}


def _depths(curves: Floats) -> Indices:
    """How many curves lie beyond each, at every point."""
    rank = np.ascontiguousarray(curves.T).argsort().argsort().T
    return np.minimum(rank, len(curves) - 1 - rank)


def _most_extreme_first(depths: Indices) -> Indices:
    """The first curve is the observed one, and in a tie it comes last."""
    # Short integers are sorted in linear time.
    keys = np.sort(depths, axis=1).astype(np.int16)
    return np.asarray(np.lexsort((-np.arange(len(depths)), *keys.T[::-1])))


def _p_value(order: Indices) -> float:
    return float(np.argmin(order) + 1) / order.size


def _bands(curves: Floats, order: Indices, confidence_level: float) -> dict[str, Floats]:
    typical = curves[order[int((1 - confidence_level) * order.size + 1e-9) :]]
    tail = (1 - confidence_level) / 2
    low, median, high = np.quantile(curves[1:], [tail, 0.5, 1 - tail], axis=0)
    return {
        "observed": curves[0],
        "median": median,
        "lower": typical.min(axis=0),
        "upper": typical.max(axis=0),
        "pointwise_lower": low,
        "pointwise_upper": high,
    }
