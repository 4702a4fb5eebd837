"""The costly results of an analysis, each with its cache key and a guess at its duration."""

from dataclasses import dataclass

import pandas as pd

import lbs_core as lbs
from lbs_core.checks.envelopes import Envelopes, default_replicates
from lbs_core.inference import bootstrap
from lbs_core.inference.intervals import BOOTSTRAP_METHODS, bootstrap_table, resample_fit
from lbs_core.types import Progress
from lbs_ui.results import peaks
from lbs_ui.results.analysis import Analysis
from lbs_ui.runtime import cache
from lbs_ui.runtime.task import Task

METHOD_NAMES = {
    "profile": "Profile likelihood",
    "wald": "Wald",
    "percentile": "Percentile bootstrap",
    "bca": "BCa bootstrap",
}
# One refit, per row, on one core. Only a first guess: a running job measures its own pace.
_SECONDS_PER_ROW = 5e-7


@dataclass(frozen=True, eq=False)
class Intervals:
    """One method's intervals, with the p-values that agree with them."""

    method: str
    # `lbs.intervals` plus p_value, which is NaN for the intercepts: 0 means nothing there.
    table: pd.DataFrame
    warnings: tuple[str, ...]
    # Likelihood-ratio tests of whole covariates and of constant α. Profile method only.
    joint_tests: pd.DataFrame | None = None


def refit_seconds(fit: lbs.Fit, refits: float) -> float:
    """A guess at the time that so many refits take."""
    searches = 6 + 2 * len(fit._regression.shared_groups) if fit._estimates.near_ridge[0] else 1
    return refits * searches * fit.n_obs * _SECONDS_PER_ROW * (0.5 + len(fit.coefficients) / 12)


def intervals(analysis: Analysis, method: str | None = None) -> Task[dict[str, Intervals]]:
    """Intervals by `method`, by default the user's, and by any other that comes with it free."""
    fit, settings = analysis.fit, analysis.settings
    method = method or settings.interval_method
    level = settings.confidence_level
    if method in BOOTSTRAP_METHODS:
        return Task(
            "bootstrap intervals",
            (analysis.key, level, settings.replicates, settings.seed),
            lambda progress: _bootstrap_intervals(analysis, progress),
            f"Refitting {settings.replicates:,} simulated samples",
            "Run the bootstrap",
            refit_seconds(fit, settings.replicates),
        )
    if method == "profile":
        return Task(
            "profile intervals",
            (analysis.key, level),
            lambda progress: {"profile": _profile_intervals(fit, level, progress)},
            "Finding the profile intervals",
        )

    def wald(_: Progress | None) -> dict[str, Intervals]:
        table = lbs.intervals(fit, "wald", level)
        return {"wald": _with_p_values(fit, "wald", table, fit.coefficients["p_value"])}

    return Task("wald intervals", (analysis.key, level), wald, "Finding the intervals")


def bimodality(analysis: Analysis) -> Task[peaks.Peaks]:
    level = analysis.settings.confidence_level
    return Task(
        "bimodality",
        (analysis.key, level),
        lambda progress: peaks.assess(analysis, progress),
        "Profiling α",
    )


def envelopes(analysis: Analysis) -> Task[Envelopes]:
    """Always at 95%: the level chosen for the coefficients is no reason to change a verdict."""
    fit, seed = analysis.fit, analysis.settings.seed
    replicates = default_replicates(fit.n_obs)
    return Task(
        "envelopes",
        (analysis.key, seed),
        lambda progress: lbs.envelopes(fit, seed=seed, progress=progress),
        f"Simulating and refitting {replicates} samples",
        "Simulate the envelopes",
        refit_seconds(fit, 1.5 * replicates),
    )


def residuals(analysis: Analysis) -> pd.DataFrame:
    """`lbs.residuals`, with each row's observed value and fitted mean."""
    fit = analysis.fit
    return cache.get(
        ("residuals", analysis.key),
        lambda: lbs.residuals(fit).assign(observed=fit._responses[0], fitted=fit.law.mean()),
    )


def _profile_intervals(fit: lbs.Fit, level: float, progress: Progress | None) -> Intervals:
    def half(which: int) -> Progress | None:
        return progress and (lambda done, total: progress(which * total + done, 2 * total))

    table = lbs.intervals(fit, "profile", level, progress=half(0))
    tests = lbs.likelihood_ratio_tests(fit, progress=half(1))
    is_slope = tests["kind"] == "coefficient"
    slopes = iter(tests.loc[is_slope, "p_value"])
    p_values = pd.Series([next(slopes) if term else None for term in fit._terms], dtype=float)
    return _with_p_values(fit, "profile", table, p_values, tests[~is_slope])


def _bootstrap_intervals(analysis: Analysis, progress: Progress | None) -> dict[str, Intervals]:
    fit, settings = analysis.fit, analysis.settings
    drawn = cache.get(
        ("replicates", analysis.key, settings.replicates, settings.seed),
        lambda: resample_fit(fit, settings.replicates, settings.seed, progress),
    )
    return {
        method: _with_p_values(
            fit,
            method,
            bootstrap_table(fit, drawn, method, settings.confidence_level),
            pd.Series(bootstrap.p_values(drawn, method)),
        )
        for method in BOOTSTRAP_METHODS
    }


def _with_p_values(
    fit: lbs.Fit,
    method: str,
    table: pd.DataFrame,
    p_values: pd.Series,
    joint_tests: pd.DataFrame | None = None,
) -> Intervals:
    is_slope = pd.Series([term is not None for term in fit._terms])
    return Intervals(
        method, table.assign(p_value=p_values.where(is_slope)), table.attrs["warnings"], joint_tests
    )
