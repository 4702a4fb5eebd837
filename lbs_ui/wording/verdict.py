"""The verdict in words: what the model can be used for, and what not."""

import pandas as pd

from lbs_core.checks.assessment import Assessment
from lbs_core.checks.folds import Folds
from lbs_core.checks.misses import Miss
from lbs_core.errors import counted
from lbs_ui.display import text
from lbs_ui.results.analysis import Analysis
from lbs_ui.wording.checks import Status, Verdict

STATUS: dict[str, Status] = {"good": "fine", "rough": "doubt", "poor": "problem"}
_CHECKS = {
    "chances": "Stated chances",
    "tail": "High extremes",
    "level": "Low and high values",
    "zeros": "Chance of any",
    "climate": "Against the climate",
}
# Extremes are vouched for only if luck alone could not make 1 in 100 seem this much more.
_TAIL_MARGIN = 0.015


def summary(analysis: Analysis, found: Assessment) -> Verdict:
    """One or two sentences that begin with the verdict, and then the skill."""
    faults = [miss for miss in found.misses if miss.grade != "good"]
    if faults:
        clauses = [_clause(analysis, miss) for miss in faults[:2]]
        finding = f"{_use(found)}. {capitalised('; and '.join(clauses))}."
    else:
        finding = _all_is_well(analysis, found)
    return Verdict(STATUS[found.verdict], f"{found.verdict.title()}: {finding}", skill(found))


def skill(found: Assessment) -> str:
    climate = _climate(found)
    if abs(found.skill) < max(0.005, 2 * found.skill_error):
        return f"It forecasts about as well as {climate}."
    if found.miss("climate").grade != "good" and found.miss("climate") in found.misses[:2]:
        return ""
    side = "smaller" if found.skill > 0 else "larger"
    return f"Its typical miss is {abs(found.skill):.0%} {side} than that of {climate}."


def table(analysis: Analysis, found: Assessment) -> pd.DataFrame:
    """The worst miss of each kind. All cells are text."""
    return pd.DataFrame(
        {
            "Check": _CHECKS[miss.kind],
            "At its worst": f"{capitalised(_clause(analysis, miss))}.",
            "Grade": _grade(miss),
        }
        for miss in found.misses
        if miss.kind != "climate" or miss.size > 0
    )


def before_and_after(analysis: Analysis, before: Assessment, after: Assessment) -> pd.DataFrame:
    """All cells are text."""
    pair = before, after
    rows = {
        "Verdict": [each.verdict.title() for each in pair],
        "Typical miss": [amount(analysis, each.crps) for each in pair],
        "Skill over the plain climate": [signed_percent(each.skill, 0) for each in pair],
        "Stated chances are off by up to": [_points(each.miss("chances").size) for each in pair],
        "“1 in 100” highs came": [_times(1 - _top(each)["observed"]) for each in pair],
        "Averages are off by up to": [f"{each.miss('level').size:.0%}" for each in pair],
    }
    if before.reliability is not None:
        rows["The chance of any is off by up to"] = [_points(e.miss("zeros").size) for e in pair]
    heading = f"On held-out {_rows(analysis)}"
    return pd.DataFrame([(k, *v) for k, v in rows.items()], columns=[heading, "Before", "After"])


def method_note(analysis: Analysis, found: Assessment) -> str:
    return (
        f"{held_out_note(analysis, found.folds, found.rows_scored)} A miss counts only if it is "
        "beyond chance. It is then rough when stated chances are off by 5 points, high extremes "
        "come twice as often as stated or a third as often, or an average is off by 10%; and poor "
        "from 10 points, four times as often, or 25%. The typical miss is the CRPS."
    )


def held_out_note(analysis: Analysis, folds: Folds, rows_scored: int) -> str:
    rows, sampled = analysis.fit.n_obs, folds.rows.size
    which = "The rows" if sampled == rows else f"A sample of {sampled:,} of the {rows:,} rows"
    runs = {
        "time": f"{folds.run_count} runs of time",
        "station": f"{folds.run_count} groups of stations",
        "random": f"{folds.count} random groups",
    }
    words = (
        f"{which} {'were' if sampled == rows else 'was'} cut into {runs[folds.by]}, and each was "
        "predicted by a fit that had not seen it."
    )
    if skipped := sampled - rows_scored:
        words += (
            f" {counted(skipped, 'row')} could not be, as when a category lies in one part only, "
            "and count for nothing."
        )
    return words


def search_note(analysis: Analysis) -> str:
    """For the report. Empty if the user has accepted no search."""
    if analysis.settings.search is None:
        return ""
    return (
        "This model was chosen by a search over distributions, links, curves, seasons and "
        "covariates for α, which kept a change only if it forecast held-out rows better. The "
        "intervals and p-values take the chosen form as given, and the verdict uses the same "
        "held-out rows as the search, so both may flatter it a little."
    )


def amount(analysis: Analysis, value: float) -> str:
    unit = analysis.dataset.quantity(analysis.fit.response).after_number
    return f"{text.number(value)} {unit}".strip()


def capitalised(words: str) -> str:
    return words[0].upper() + words[1:]


def signed_percent(share: float, decimals: int = 1) -> str:
    return f"{share:+z.{decimals}%}".replace("-", "−")


def _use(found: Assessment) -> str:
    off = {miss.kind for miss in found.misses if miss.grade != "good"}
    if "level" in off:
        return "use it for the direction of effects, but not to predict"
    if "chances" in off:
        return "use it for averages, but not for chances or ranges"
    if "zeros" in off:
        return "use it for averages, but not for the chance of any"
    if "tail" in off:
        return "use it for typical values, but not for extremes"
    return "its chances hold over the whole record, but it forecasts badly"


def _all_is_well(analysis: Analysis, found: Assessment) -> str:
    rows, top = _rows(analysis), _top(found)
    if unsure := [miss for miss in found.misses if miss.size >= miss.limits[0]]:
        if top["margin"] <= _TAIL_MARGIN:
            return (
                f"on {rows} that it had not seen, no miss is beyond chance. The largest, which "
                f"luck could explain: {_clause(analysis, unsure[0])}."
            )
    elif top["margin"] <= _TAIL_MARGIN:
        return (
            f"use it for typical values and for extremes. On {rows} that it had not seen, its "
            f"stated chances held to within {_points(found.miss('chances').size)}, and highs that "
            f"it calls 1 in 100 came {_times(1 - top['observed'])}."
        )
    return (
        f"on {rows} that it had not seen, no miss is beyond chance. But {found.rows_scored:,} "
        f"{rows} can show only large misses, and say little about rare extremes."
    )


def _clause(analysis: Analysis, miss: Miss) -> str:
    stated, observed = miss.stated, miss.observed
    if miss.kind == "tail":
        return f"highs that it calls {100 * stated:g} in 100 came {_times(observed)}"
    if miss.kind == "chances":
        if stated < 0.5:
            return f"values that it calls the lowest {stated:.0%} came {observed:.0%} of the time"
        return f"values that it calls the top {1 - stated:.0%} came {1 - observed:.0%} of the time"
    if miss.kind == "zeros":
        name = analysis.dataset.quantity(analysis.fit.response).name
        return (
            f"where it gives any {name} a {stated:.0%} chance, some came {observed:.0%} of the time"
        )
    if miss.kind == "climate":
        return f"its typical miss is {miss.size:.0%} larger than that of the plain climate"
    place = miss.place or 0.5
    where = "least" if place < 0.2 else "most" if place > 0.8 else ""
    said, came = amount(analysis, stated), amount(analysis, observed)
    if where:
        return f"where it expects {where}, it says {said} on average, and {came} came"
    return f"where it says {said} on average, {came} came"


def _grade(miss: Miss) -> str:
    if miss.grade != "good":
        return miss.grade.title()
    return "Good: within chance" if miss.size >= miss.limits[0] else "Good: small"


def _climate(found: Assessment) -> str:
    if found.climate_is_seasonal:
        return "the plain climate for the time of year"
    return "a guess from the other values alone"


def _top(found: Assessment) -> pd.Series:
    return found.calibration.iloc[-1]


def _rows(analysis: Analysis) -> str:
    timing = analysis.fit.timing
    return f"{timing.unit}s" if timing and timing.unit and timing.station_count == 1 else "rows"


def _points(share: float) -> str:
    return counted(max(1, round(100 * share)), "point")


def _times(share: float) -> str:
    count = f"{100 * share:.{0 if share >= 0.03 else 1}f}".removesuffix(".0")
    return "once in 100" if count == "1" else f"{count} times in 100"
