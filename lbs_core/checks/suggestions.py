"""Every model one covariate away from a fit, ranked by AIC on identical rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from lbs_core.checks.sampling import sample_rows
from lbs_core.errors import LBSError
from lbs_core.model.fitting import fit_specification
from lbs_core.model.result import Fit
from lbs_core.model.terms import Term
from lbs_core.types import Progress


@dataclass(frozen=True)
class Change:
    parameter: str
    column: str
    adds: bool

    def applied_to(self, columns: Sequence[Term]) -> tuple[Term, ...]:
        """The covariates of `parameter` after this change."""
        others = tuple(column for column in columns if column != self.column)
        return (*others, self.column) if self.adds else others


@dataclass(frozen=True)
class Suggestion:
    change: Change
    # After minus before, so negative is better. Both models are fitted to the same `rows`.
    aic_change: float
    bic_change: float
    rows: int


@dataclass(frozen=True)
class Suggestions:
    # Best first.
    ranked: tuple[Suggestion, ...]
    # Changes that give no fit, each with the reason.
    refused: tuple[tuple[Change, str], ...]
    rows_sampled: int


def suggest(
    current: Fit,
    candidates: pd.DataFrame,
    *,
    seed: int = 0,
    progress: Progress | None = None,
) -> Suggestions:
    """Add each column of `candidates`, which has the fit's rows, and remove each in use."""
    rows = sample_rows(current.n_obs, seed)
    extra = [column for column in candidates.columns if column not in current.data.columns]
    frame = pd.concat([current.data.iloc[rows], candidates[extra].iloc[rows]], axis=1)
    model = current.specification
    own = {"theta": model.theta, "alpha": model.alpha}
    changes = [
        Change(parameter, column, column not in own[parameter])
        for column in frame.columns.drop(current.response)
        if frame[column].dtype.kind != "M"
        for parameter in own
    ]
    # The present model's AIC and BIC, for each pattern of gaps.
    before: dict[bytes, tuple[float, float]] = {}
    ranked, refused = [], []
    for done, change in enumerate(changes):
        if progress:
            progress(done, len(changes))
        new: dict[str, Any] = {change.parameter: change.applied_to(own[change.parameter])}
        known = frame[change.column].notna().to_numpy()
        try:
            after = fit_specification(frame, replace(model, **new))
            if (gaps := known.tobytes()) not in before:
                base = fit_specification(frame[known], model)
                before[gaps] = base.aic, base.bic
        except LBSError as error:
            refused.append((change, str(error)))
        else:
            aic, bic = before[gaps]
            ranked.append(Suggestion(change, after.aic - aic, after.bic - bic, after.n_obs))
    ranked.sort(key=lambda suggestion: suggestion.aic_change)
    return Suggestions(tuple(ranked), tuple(refused), len(rows))
