"""The one curve that shows the most of a model."""

from lbs_core.prediction import curves
from lbs_core.prediction.curves import EffectCurve
from lbs_core.prediction.leading import leading_condition
from lbs_ui.results.analysis import Analysis
from lbs_ui.results.conditions import conditions
from lbs_ui.runtime import cache


def leading_curve(analysis: Analysis) -> EffectCurve | None:
    """None for a model with no covariates."""
    fit, every, level = analysis.fit, conditions(analysis), analysis.settings.confidence_level
    if not every.each:
        return None
    return cache.get(
        ("leading curve", analysis.key, level),
        lambda: curves.effect_curve(fit, every, leading_condition(fit, every), level),
    )
