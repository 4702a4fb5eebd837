"""`intervals`: the four kinds of confidence interval for a fit's coefficients."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lbs_core.errors import LBSError, counted, listed, quoted
from lbs_core.inference import bootstrap
from lbs_core.inference.profile import profile_coefficients
from lbs_core.inference.wald import wald_limits
from lbs_core.model.fitting import SYMBOLS, Fit
from lbs_core.model.replication import check_replication
from lbs_core.model.validation import check_confidence_level
from lbs_core.types import Floats, Progress

BOOTSTRAP_METHODS = ("percentile", "bca")
METHODS = ("profile", "wald", *BOOTSTRAP_METHODS)
# A limit with fewer replicates than this beyond it is mostly noise.
_FEW_BEYOND = 5

Pieces = tuple[tuple[float, float], ...]


def intervals(
    fit: Fit,
    method: str = "profile",
    confidence_level: float = 0.95,
    replicates: int = 2000,
    seed: int = 0,
    *,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Columns parameter, term, lower, upper and pieces, in the order of `fit.coefficients`.

    A limit can be infinite. `pieces` holds the interval as (lower, upper) pairs: one, unless a
    profile interval has a gap that the data reject. `attrs["warnings"]` holds any cautions.
    """
    if method not in METHODS:
        raise LBSError(
            f"There is no interval method {quoted(method)}. The methods are {listed(METHODS)}."
        )
    check_confidence_level(confidence_level)
    if method == "wald":
        limits = wald_limits(fit._regression, fit._estimates, confidence_level)[0]
        return _table(fit, _whole(limits), [])
    if method == "profile":
        return _profile_table(fit, confidence_level, progress)
    drawn = resample_fit(fit, replicates, seed, progress)
    if drawn.failed:
        warnings.warn(_replicate_warnings(drawn)[0], stacklevel=2)
    return bootstrap_table(fit, drawn, method, confidence_level)


def resample_fit(
    fit: Fit, replicates: int, seed: int, progress: Progress | None = None
) -> bootstrap.Replicates:
    """One set of replicates serves both bootstrap methods at every level."""
    check_replication(replicates, seed)
    drawn = bootstrap.resample(fit._regression, fit._estimates, replicates, seed, progress=progress)
    if drawn.failed > replicates / 2:
        raise LBSError(
            f"{drawn.failed:,} of {replicates:,} bootstrap replicates could not be fitted, too "
            "many to trust the rest. Use profile intervals, log links, or fewer covariates for α."
        )
    return drawn


def bootstrap_table(
    fit: Fit, drawn: bootstrap.Replicates, method: str, confidence_level: float
) -> pd.DataFrame:
    levels_of = bootstrap.bca_levels if method == "bca" else bootstrap.percentile_levels
    levels = levels_of(drawn, confidence_level)
    limits = bootstrap.limits_at(drawn, levels)
    cautions = _replicate_warnings(drawn)
    beyond = np.minimum(levels, 1 - levels) * len(drawn.values)
    if (extreme := ((beyond < _FEW_BEYOND) & np.isfinite(limits)).any(axis=1)).any():
        cautions.append(
            f"The {'BCa' if method == 'bca' else method} limits of {_named(fit, extreme)} rest on "
            "the most extreme replicates, so they change with the seed. Use more replicates, or "
            "profile intervals."
        )
    return _table(fit, _whole(limits), cautions)


def _profile_table(fit: Fit, confidence_level: float, progress: Progress | None) -> pd.DataFrame:
    accepted = profile_coefficients(
        fit._regression, fit._responses, fit._estimates, confidence_level, progress
    )
    pieces = [accepted.pieces(0, place) for place in range(len(fit.coefficients))]
    cautions = []
    if (split := np.array([len(own) > 1 for own in pieces])).any():
        cautions.append(
            f"For {_named(fit, split)} the data accept separate ranges of values, and reject "
            "those in between. The lower and upper limits span all of them."
        )
    return _table(fit, pieces, cautions)


def _table(fit: Fit, pieces: Sequence[Pieces], cautions: list[str]) -> pd.DataFrame:
    limits = np.array([(own[0][0], own[-1][1]) for own in pieces])
    if (endless := np.isinf(limits).any(axis=1)).any():
        cautions = [
            *cautions,
            f"An infinite limit, as for {_named(fit, endless)}, means that the data set no bound "
            "on that side.",
        ]
    table = fit.coefficients[["parameter", "term"]].assign(
        lower=limits[:, 0], upper=limits[:, 1], pieces=pd.Series(pieces, dtype=object)
    )
    table.attrs["warnings"] = tuple(cautions)
    return table


def _whole(limits: Floats) -> list[Pieces]:
    return [((lower, upper),) for lower, upper in limits.tolist()]


def _replicate_warnings(drawn: bootstrap.Replicates) -> list[str]:
    total = counted(len(drawn.values) + drawn.failed, "bootstrap replicate")
    cautions = []
    if drawn.failed:
        cautions.append(
            f"{drawn.failed:,} of {total} failed to converge and are not used, so the intervals "
            "may be too narrow. Compare them with the profile intervals."
        )
    if drawn.at_limit:
        cautions.append(
            f"{drawn.at_limit:,} of {total} ran to the gamma limit. They are kept, and count as "
            "having an infinite α."
        )
    return cautions


def _named(fit: Fit, chosen: ArrayLike) -> str:
    rows = zip(fit.coefficients["parameter"], fit._terms, np.asarray(chosen), strict=True)
    return listed(
        f"{quoted(term.label)} in {SYMBOLS[name]}" if term else f"the intercept of {SYMBOLS[name]}"
        for name, term, is_chosen in rows
        if is_chosen
    )
