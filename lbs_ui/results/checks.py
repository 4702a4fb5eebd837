"""The checks of an analysis, each with its cache key."""

import pandas as pd

import lbs_core as lbs
from lbs_core.checks import influence as deletion
from lbs_core.checks.envelopes import Envelopes, default_replicates
from lbs_ui.results.analysis import Analysis
from lbs_ui.results.lookups import refit_seconds
from lbs_ui.runtime import cache
from lbs_ui.runtime.task import Task


def envelopes(analysis: Analysis) -> Task[Envelopes]:
    """Always at 95%: the level chosen for the coefficients is no reason to change a verdict."""
    fit, seed = analysis.fit, analysis.settings.seed
    replicates = default_replicates(fit)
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
        lambda: lbs.residuals(fit).assign(observed=fit.observed, fitted=fit.outcome.mean()),
    )


def influence(analysis: Analysis) -> Task[deletion.Influence]:
    return Task(
        "influence",
        analysis.key,
        lambda progress: deletion.influence(analysis.fit, progress=progress),
        "Leaving out each row in turn",
        "Measure each row's influence",
        refit_seconds(analysis.fit, 10),
    )
