"""The costly checks that refit an analysis: other families, other rows, other covariates."""

from lbs_core.checks import comparison, suggestions
from lbs_core.checks.sampling import MOST_ROWS
from lbs_core.tables import input_columns
from lbs_ui.results.analysis import Analysis
from lbs_ui.results.lookups import refit_seconds
from lbs_ui.runtime.task import Task


def families(analysis: Analysis) -> Task[comparison.Comparison]:
    fit, seed, column = analysis.fit, analysis.settings.seed, analysis.dataset.date_column
    return Task(
        "families",
        (analysis.key, seed),
        lambda progress: comparison.compare_families(
            fit,
            times=None if column is None else analysis.dataset.frame[column].loc[fit.data.index],
            seed=seed,
            progress=progress,
        ),
        "Fitting and cross-validating five distributions",
        "Compare the distributions",
        refit_seconds(fit, 12 + 120 * min(1, MOST_ROWS / fit.n_obs)),
    )


def covariates(analysis: Analysis) -> Task[suggestions.Suggestions]:
    fit, seed = analysis.fit, analysis.settings.seed
    return Task(
        "suggestions",
        (analysis.key, seed),
        lambda progress: suggestions.suggest(
            fit,
            analysis.dataset.frame[_candidates(analysis)].loc[fit.data.index],
            seed=seed,
            progress=progress,
        ),
        "Trying each covariate in turn",
        "Suggest covariates",
    )


def _candidates(analysis: Analysis) -> list[str]:
    """Dates cannot be covariates, and a column worked out from the response would be cheating."""
    frame, steps = analysis.dataset.frame, analysis.dataset.steps
    own = set(input_columns([analysis.fit.response], steps))
    return [
        column
        for column in frame.columns
        if frame[column].dtype.kind != "M" and not own & set(input_columns([column], steps))
    ]
