"""A coefficient as a ratio: what it does to θ or α over a step in its covariate."""

import math
from dataclasses import dataclass

import numpy as np

import lbs_core as lbs
from lbs_core.model.covariates import Slope
from lbs_core.solver.links import Link
from lbs_ui.results.analysis import Analysis
from lbs_ui.runtime import cache


@dataclass(frozen=True)
class Effect:
    parameter: str
    term: Slope
    # Its row in the coefficient table.
    place: int
    link: Link
    # The predictor where the step starts: covariates at their means, a category at its reference.
    base: float
    # The step from "no" to "yes" for a column of two values; else the standard deviation.
    spread: float
    # A round step near that, for sentences.
    step: float

    def ratio(self, coefficient: float, step: float) -> float:
        """The parameter after the step, over the parameter before."""
        change = coefficient * step
        if not self.link.power:
            return math.inf if change > 700 else math.exp(change)
        return float(max(0.0, 1 + change / self.base) ** (1 / self.link.power))


def effects(analysis: Analysis) -> tuple[Effect, ...]:
    """One for each slope, in the order of the coefficient table."""
    return cache.get(("effects", analysis.key), lambda: _effects(analysis.fit))


def mean_ratio(analysis: Analysis, term: Slope, step: float) -> float:
    """What the step does to the mean, through θ and α together, from average conditions."""
    fit = analysis.fit
    before = {}
    for name, (predictor, place) in zip(fit.designs, fit._parts.regression.parts, strict=True):
        before[name] = float(predictor.link.parameter(fit._parts.estimates.working[0, place.start]))
    after = dict(before)
    for effect in effects(analysis):
        if effect.term == term:
            start = float(effect.link.parameter(np.array(effect.base)))
            ratio = effect.ratio(fit.coefficients["estimate"].iloc[effect.place], step)
            before[effect.parameter], after[effect.parameter] = start, start * ratio
    if not all(0 < value < 1e50 for value in (*before.values(), *after.values())):
        return math.nan
    return float(lbs.LBS(**after).mean() / lbs.LBS(**before).mean())


def _effects(fit: lbs.Fit) -> tuple[Effect, ...]:
    found = []
    estimates = fit.coefficients["estimate"].to_numpy()
    for (name, design), (predictor, place) in zip(
        fit.designs.items(), fit._parts.regression.parts, strict=True
    ):
        average, at = fit._parts.estimates.working[0, place.start], place.start + 1
        for covariate in design.covariates:
            columns = covariate.encode(fit.data[covariate.column])
            base = average
            if covariate.kind == "category":
                base = average - columns.mean(axis=0) @ estimates[at : at + columns.shape[1]]
            for term, values in zip(covariate.slopes, columns.T, strict=True):
                low, high = values.min(), values.max()
                spread = step = high - low
                if ((values > low) & (values < high)).any():
                    spread = (values / step).std(ddof=1) * step
                    step = max(_round_step(spread), float((values % 1 == 0).all()))
                found.append(Effect(name, term, at, predictor.link, base, spread, step))
                at += 1
    return tuple(found)


def _round_step(size: float) -> float:
    """The nearest 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(size))
    return min((power * k for k in (1, 2, 5, 10)), key=lambda step: abs(math.log(step / size)))
