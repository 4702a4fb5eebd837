"""Is it bimodal, and does a yes survive the loss of a few rows?"""

from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

import lbs_core as lbs
from lbs_core._types import Progress
from lbs_core.inference.bimodality import YES, Bimodality

# A stuck instrument's few near-zero readings are enough to push α past 2.
_LOWEST_ROWS = 3
# A true two-peaked sample is still far more variable than this without its lowest values.
_NARROW_ALPHA = 0.6


@dataclass(frozen=True, eq=False)
class Peaks(Bimodality):
    # The lowest values for their rows, if without them the rest are nowhere near two peaks.
    rests_on: pd.Index | None


def assess(fit: lbs.Fit, level: float, progress: Progress | None = None) -> Peaks:
    found = lbs.bimodality(fit, level, progress=progress)
    is_yes = (found.rows["verdict"] == YES).to_numpy()
    rests_on = None
    if is_yes.any():
        lowest = lbs.residuals(fit)["quantile"][is_yes].nsmallest(_LOWEST_ROWS).index.sort_values()
        theta, alpha = fit._designs.values()
        with suppress(lbs.LBSError):
            refit = lbs.fit(
                fit.data.drop(lowest),
                fit.response,
                *([one.column for one in design.covariates] for design in (theta, alpha)),
                theta_link=theta.link,
                alpha_link=alpha.link,
            )
            rests_on = lowest if refit.law.alpha.max() < _NARROW_ALPHA else None
    return Peaks(**vars(found), rests_on=rests_on)
