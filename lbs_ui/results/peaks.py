"""Is it bimodal, and does a yes survive the loss of a few rows?"""

from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

import lbs_core as lbs
from lbs_core.checks.bimodality import YES, Bimodality
from lbs_core.types import Progress
from lbs_ui.results.analysis import Analysis, analyse

# A stuck instrument's few near-zero readings are enough to push α past 2.
_LOWEST_ROWS = 3
# A true two-peaked sample is still far more variable than this without its lowest values.
_NARROW_ALPHA = 0.6


@dataclass(frozen=True, eq=False)
class Peaks(Bimodality):
    # The lowest values for their rows, if without them the rest are nowhere near two peaks.
    rests_on: pd.Index | None


def assess(analysis: Analysis, progress: Progress | None = None) -> Peaks:
    fit, settings = analysis.fit, analysis.settings
    found = lbs.bimodality(fit, settings.confidence_level, progress=progress)
    is_yes = (found.rows["verdict"] == YES).to_numpy()
    rests_on = None
    if is_yes.any():
        lowest = lbs.residuals(fit)["quantile"][is_yes].nsmallest(_LOWEST_ROWS).index.sort_values()
        without = replace(settings, excluded_rows=(*settings.excluded_rows, *map(int, lowest)))
        with suppress(lbs.LBSError):
            refit = analyse(analysis.dataset, without).fit
            rests_on = lowest if refit.law.alpha.max() < _NARROW_ALPHA else None
    return Peaks(**vars(found), rests_on=rests_on)
