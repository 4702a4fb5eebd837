"""A true sentence for each term of a model, in the user's units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from lbs_core.errors import listed
from lbs_core.tables import AnnualCycle, Logarithm, Product, Rescale, Square
from lbs_ui.display import text
from lbs_ui.results.analysis import Analysis
from lbs_ui.results.effects import Effect, effects, mean_ratio
from lbs_ui.results.lookups import Intervals

_SINGULAR_UNITS = {"points": "point", "tenths": "tenth", "years": "year", "units": "unit"}


@dataclass(frozen=True)
class Sentence:
    parameter: str
    words: str


def sentences(analysis: Analysis, intervals: Intervals) -> list[Sentence]:
    """θ's terms, then α's. Terms that cannot change alone share one sentence that says so."""
    tied = _tied_columns(analysis)
    found = []
    for effect in effects(analysis):
        if effect.term.column in tied:
            words = (
                f"{listed(tied[effect.term.column])} change together, so none has an effect of "
                "its own to quote. The Predict page draws their joint effect."
            )
        else:
            words = _sentence(analysis, effect, intervals)
        found.append(Sentence(effect.parameter, words))
    return list(dict.fromkeys(found))


def small_print(analysis: Analysis) -> str:
    """What every sentence takes for granted."""
    settings = analysis.settings
    words = (
        "Each sentence compares rows that are alike in the other covariates, and gives a "
        f"{text.percent(settings.confidence_level)} confidence interval. These are associations, "
        "not proof of cause. θ is a scale, so its change is also the mean's only while α stays "
        "the same."
    )
    if (settings.theta and settings.theta_link != "log") or (
        settings.alpha and settings.alpha_link != "log"
    ):
        words += (
            " With a square-root link the percentage depends on where you start: these start from "
            "average conditions, and their limits are approximate."
        )
    return words


def _sentence(analysis: Analysis, effect: Effect, intervals: Intervals) -> str:
    row = analysis.fit.coefficients.iloc[effect.place]
    change, step = _change_in_covariate(analysis, effect)
    response = analysis.dataset.quantity(analysis.fit.response).name
    if math.isinf(row["std_error"]):
        return f"{change}: the data do not settle what this goes with, because α is not settled."

    in_both = effect.term.column in set(analysis.settings.theta) & set(analysis.settings.alpha)
    is_amount = effect.parameter == "theta" and not in_both
    if is_amount:
        target, directions = response, ("less", "more")
    else:
        target = f"the level (θ) of {response}" if effect.parameter == "theta" else "α"
        directions = ("lower", "higher")
    limits = intervals.table.iloc[effect.place]
    ratio, lower, upper = (
        effect.ratio(value, step) for value in (row["estimate"], limits["lower"], limits["upper"])
    )

    if lower <= 1 <= upper:
        words = (
            f"{change} shows no clear link with {target}: anything from "
            f"{_size(lower, directions)} to {_size(upper, directions)} is plausible."
        )
    else:
        size = _size(ratio, directions)
        outcome = f"{size} {target}" if is_amount else f"{target} being {size}"
        words = f"{change} goes with {outcome}, {_between(lower, upper)}."
        if effect.parameter == "alpha":
            words += f" Values are {'less' if ratio < 1 else 'more'} spread out for their level."
    if is_amount or (in_both and effect.parameter == "alpha") or lower <= 1 <= upper:
        return words
    return words + _about_the_mean(mean_ratio(analysis, effect.term, step), in_both)


def _about_the_mean(ratio: float, in_both: bool) -> str:
    if math.isnan(ratio):
        return ""
    if in_both:
        return f" With its effect on α, the mean is about {_size(ratio, ('lower', 'higher'))}."
    if abs(ratio - 1) < 0.01:
        return ""
    return f" That also makes the mean about {_size(ratio, ('lower', 'higher'))}."


def _change_in_covariate(analysis: Analysis, effect: Effect) -> tuple[str, float]:
    """The step in words, and its size on the covariate's own scale."""
    term, dataset = effect.term, analysis.dataset
    if term.level is not None:
        return f"{term.column} being {term.level} rather than {term.reference}", 1.0
    for step in dataset.steps:
        if isinstance(step, Logarithm) and step.name == term.column:
            return f"10% more {dataset.quantity(step.column).name}", math.log(1.1)
    quantity = dataset.quantity(term.column)
    unit = {"%": "points", "": "units"}.get(quantity.unit, quantity.after_number)
    unit = _SINGULAR_UNITS.get(unit, unit) if effect.step == 1 else unit
    return f"{effect.step:,.10g} {unit} more {quantity.name}", effect.step


def _size(ratio: float, directions: Sequence[str]) -> str:
    """A ratio as "30% less" or "4.5% more"."""
    if ratio > 1e4:
        return f"any amount {directions[1]}"
    return f"{_percentage(ratio)} {directions[ratio >= 1]}"


def _percentage(ratio: float, digits: int = 2) -> str:
    # Never round a large fall up to 100%, which would say that nothing is left.
    if ratio < 0.005:
        return "over 99%"
    return f"{text.number(100 * abs(ratio - 1), digits)}%"


def _between(lower: float, upper: float) -> str:
    near, far = (upper, lower) if upper < 1 else (lower, upper)
    if far > 1e4 or far < 0.005:
        return f"at least {_percentage(near)}"
    digits = next((n for n in (2, 3) if _percentage(near, n) != _percentage(far, n)), 4)
    return f"between {_percentage(near, digits)} and {_percentage(far, digits)}"


def _tied_columns(analysis: Analysis) -> dict[str, list[str]]:
    """Covariates computed from one measurement, such as x and its square, each with its fellows."""
    roots: dict[str, set[str]] = {}
    for step in analysis.dataset.steps:
        if isinstance(step, Square | Product | Logarithm | Rescale):
            roots[step.name] = set().union(*(roots.get(name, {name}) for name in step.sources))
        elif isinstance(step, AnnualCycle):
            roots.update({name: {f"cycle of {step.column}"} for name in step.outputs})
    columns = analysis.settings.columns[1:]
    fellows = {
        column: [c for c in columns if roots.get(c, {c}) & roots.get(column, {column})]
        for column in columns
    }
    return {column: group for column, group in fellows.items() if len(group) > 1}
