"""Is it bimodal, and does a yes survive the loss of a few rows?"""

from dataclasses import dataclass

import pandas as pd

import lbs_core as lbs
from lbs_core._types import Progress
from lbs_core.inference.bimodality import YES, Bimodality

# A stuck instrument's few near-zero readings are enough to push α past 2.
_LOWEST_ROWS = 3


@dataclass(frozen=True, eq=False)
class Peaks(Bimodality):
    # The lowest values for their rows, if without them no row is shown to have two peaks.
    rests_on: pd.Index | None


def assess(fit: lbs.Fit, level: float, progress: Progress | None = None) -> Peaks:
    found = lbs.bimodality(fit, level, progress=progress)
    is_yes = (found.rows["verdict"] == YES).to_numpy()
    rests_on = None
    if is_yes.any():
        lowest = lbs.residuals(fit)["quantile"][is_yes].nsmallest(_LOWEST_ROWS).index.sort_values()
        theta, alpha = fit._designs.values()
        try:
            refit = lbs.fit(
                fit.data.drop(lowest),
                fit.response,
                *([one.column for one in design.covariates] for design in (theta, alpha)),
                theta_link=theta.link,
                alpha_link=alpha.link,
            )
            holds = YES in lbs.bimodality(refit, level, progress=progress).rows["verdict"].array
        except lbs.LBSError:
            holds = False
        rests_on = None if holds else lowest
    return Peaks(**vars(found), rests_on=rests_on)
