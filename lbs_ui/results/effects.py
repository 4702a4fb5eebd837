"""An analysis's effects, by the method of the intervals beside them."""

import math

import pandas as pd

import lbs_core as lbs
from lbs_core.model.terms import Term, label_of
from lbs_core.prediction.contrasts import Effect
from lbs_core.prediction.effects import effects_from
from lbs_core.tables import Logarithm
from lbs_ui.results.analysis import Analysis
from lbs_ui.results.lookups import Intervals
from lbs_ui.runtime import cache


def effects(analysis: Analysis, intervals: Intervals) -> list[Effect]:
    """The rows of `lbs.effects`, with `steps(analysis)`."""
    settings = analysis.settings
    level = settings.confidence_level
    return cache.get(
        ("effects", analysis.key, intervals.method, level, settings.replicates, settings.seed),
        lambda: effects_from(
            analysis.fit, intervals.table, intervals.joint_tests, level, steps(analysis)
        ),
    )


def steps(analysis: Analysis) -> dict[str, float]:
    """A logarithm rises by what makes 10% more of its source."""
    return dict.fromkeys(logarithms(analysis), math.log(1.1))


def logarithms(analysis: Analysis) -> dict[str, str]:
    """The straight-line covariates that are logarithms, each with its source."""
    return {
        step.name: step.column
        for step in analysis.dataset.steps
        if isinstance(step, Logarithm) and terms(analysis).get(step.name) == step.name
    }


def terms(analysis: Analysis) -> dict[str, Term]:
    """By `Effect.term`. Of a straight line and a curve in one column, the curve."""
    every = [c.term for design in analysis.fit.designs.values() for c in design.covariates]
    return {label_of(term): term for term in sorted(every, key=lambda t: not isinstance(t, str))}


def band(analysis: Analysis, term: str, quantity: str) -> pd.DataFrame:
    method, level = analysis.interval_method, analysis.settings.confidence_level
    return cache.get(
        ("band", analysis.key, term, quantity, level),
        lambda: lbs.effect_band(analysis.fit, term, quantity, method, level),
    )
