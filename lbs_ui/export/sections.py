"""What the report says, in order. All words are plain text: the template escapes them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd
import plotly.graph_objects as go

from lbs_core.errors import counted, listed, quoted
from lbs_ui.charts import checks as check_charts
from lbs_ui.charts import families as family_charts
from lbs_ui.charts import influence as influence_charts
from lbs_ui.charts import model as model_charts
from lbs_ui.charts import peaks as peak_charts
from lbs_ui.charts import prediction as prediction_charts
from lbs_ui.display import text
from lbs_ui.export import methods, provenance
from lbs_ui.export.findings import CURVES, ENVELOPES, FAMILIES, INFLUENCE, PEAKS, TIMELINE, Findings
from lbs_ui.results import lookups
from lbs_ui.wording import checks, families, influence, model, peaks, prediction, published, terms
from lbs_ui.wording.checks import Verdict

_MOST_ROWS_NAMED = 40
_MOST_CURVES = 12


@dataclass(frozen=True, eq=False)
class Chart:
    name: str
    alt: str
    figure: go.Figure
    caption: str | Verdict = ""


@dataclass(frozen=True, eq=False)
class Block:
    """`kind` names the template's macro that draws `content`."""

    kind: str
    content: str | Verdict | Sequence[str] | Sequence[Chart] | dict[str, str] | pd.DataFrame


Blocks = Iterator[Block]


def sections(findings: Findings) -> Iterator[tuple[str, list[Block]]]:
    """Headings with their blocks, made one at a time so that progress can be shown."""
    for heading, blocks in SECTIONS.items():
        yield heading, list(blocks(findings))


def _summary(findings: Findings) -> Blocks:
    analysis, found = findings.analysis, findings.found
    yield Block("paragraph", model.rows_used(analysis))
    if sentences := terms.sentences(analysis, findings.chosen):
        yield Block("bullets", [sentence.words for sentence in sentences])
        yield Block("note", terms.small_print(analysis))
    else:
        mean = text.number(analysis.fit.law.mean()[0])
        yield Block("paragraph", f"With no covariates, every row has the same mean: {mean}.")
    if ENVELOPES in found:
        yield Block("verdict", checks.overall(analysis, found[ENVELOPES]))
    else:
        yield Block("verdict", checks.serial(analysis))
    if FAMILIES in found:
        yield Block("verdict", families.verdict(analysis, found[FAMILIES]))
    if INFLUENCE in found:
        yield Block("verdict", influence.verdict(analysis, found[INFLUENCE]))
    for words in (*analysis.fit.warnings, *provenance.cautions(analysis.dataset), *findings.gaps):
        yield Block("warning", words)


def _data(findings: Findings) -> Blocks:
    analysis, dataset = findings.analysis, findings.analysis.dataset
    yield Block("facts", provenance.source(analysis))
    yield Block("heading", "How the file was read")
    yield Block("bullets", dataset.table.notes or ["Nothing had to be guessed or changed."])
    yield Block("heading", "Preparation")
    if dataset.steps:
        yield Block("numbered", [step.describe() for step in dataset.steps])
        before, after = len(dataset.table.frame), len(dataset.frame)
        if before != after:
            yield Block("paragraph", f"The steps turned {before:,} rows into {after:,}.")
    else:
        yield Block("paragraph", "None. The table was used as it was read.")
    yield Block("heading", "Rows used and left out")
    facts = {"Used": counted(analysis.fit.n_obs, "row")}
    if period := provenance.period(analysis):
        facts["Used"] += f", {period}"
    for column, rows in analysis.fit.left_out.items():
        facts[f"No value for {quoted(column)}"] = _row_ranges(rows)
    if aside := sorted(set(analysis.settings.excluded_rows)):
        names = dataset.row_names(aside[:_MOST_ROWS_NAMED])
        more = f"; and {len(aside) - len(names):,} more" if len(aside) > len(names) else ""
        facts["Set aside by the analyst"] = "; ".join(names) + more
    yield Block("facts", facts)


def _row_ranges(rows: pd.Index) -> str:
    """As "5 rows: 3 and 10 to 13"."""
    numbers = rows.to_series()
    firsts, lasts = numbers[numbers.diff() != 1], numbers[numbers.diff(-1) != -1]
    runs = (str(a) if a == b else f"{a} to {b}" for a, b in zip(firsts, lasts, strict=True))
    named = listed(runs, total=len(firsts), most=_MOST_ROWS_NAMED)
    stretches = " stretches" if len(firsts) > _MOST_ROWS_NAMED else ""
    return f"{counted(len(rows), 'row')}: {named}{stretches}"


def _model(findings: Findings) -> Blocks:
    analysis, chosen, by_method = findings.analysis, findings.chosen, findings.by_method
    yield Block(
        "paragraph",
        f"In each row, {quoted(analysis.fit.response)} follows the LBS distribution with that "
        "row's level (θ) and its spread and shape (α):",
    )
    yield Block("equations", [*model.equations(analysis), "mean = θ (2 + 4α² + 3α⁴) / (2 + α²)"])
    if analysis.fit.status == "gamma_limit":
        yield Block("warning", "Coefficients that are not settled appear above as stand-ins.")
    yield Block("heading", "Coefficients")
    yield Block("table", model.coefficient_table(analysis, chosen))
    yield Block(
        "note",
        f"{lookups.METHOD_NAMES[chosen.method]} intervals. {model.table_note(analysis, chosen)} "
        f"{model.fit_statistics(analysis)}.",
    )
    yield from (Block("warning", words) for words in chosen.warnings)
    if "profile" in by_method:
        for words in model.joint_tests(analysis, by_method["profile"]):
            yield Block("paragraph", words)
    for parameter in ("theta", "alpha"):
        if pictures := model_charts.pictures(analysis, parameter, by_method):
            yield Block("charts", [Chart(*picture) for picture in pictures])
    if (comparison := published.beside_ours(analysis)) is not None:
        yield Block("heading", "Beside the published estimates")
        yield Block("table", comparison)
        yield Block("note", published.NOTE)
    if bimodality := findings.found.get(PEAKS):
        yield Block("heading", "Is it bimodal?")
        yield Block("paragraph", " ".join(peaks.sentences(analysis, bimodality)))
        if pictures := peak_charts.pictures(analysis, bimodality):
            yield Block("charts", [Chart(*picture) for picture in pictures])


def _predictions(findings: Findings) -> Blocks:
    analysis = findings.analysis
    if every := findings.found.get(CURVES):
        charts = [
            Chart(
                f"effect-curve-{number}",
                "The predicted median and its bands along one condition, over the data",
                prediction_charts.effect_curve(analysis, effect),
                prediction.effect_sentence(analysis, effect),
            )
            for number, effect in enumerate(every[:_MOST_CURVES], start=1)
        ]
        yield Block("charts", charts)
        note = prediction.effects_note(analysis)
        if len(every[0].points) < analysis.fit.n_obs:
            note += " The points are a selection that includes the extremes."
        if len(every) > len(charts):
            note += f" These are the first {len(charts)} of {len(every)} conditions."
        yield Block("note", note)
    if timeline := findings.found.get(TIMELINE):
        chart = Chart(
            "observed-and-fitted",
            "Observed values in order, with the fitted median and the prediction interval",
            prediction_charts.through_time(analysis, timeline),
            prediction.timeline_sentence(analysis, timeline),
        )
        yield Block("charts", [chart])


def _residuals(findings: Findings) -> Blocks:
    analysis, envelopes = findings.analysis, findings.found.get(ENVELOPES)
    yield Block("paragraph", "A residual measures how far a row is from what the model expects.")
    for topic in checks.topics(analysis, envelopes):
        yield Block("heading", topic.heading)
        yield from (Block("verdict", verdict) for verdict in topic.verdicts)
        pictures = check_charts.pictures(analysis, envelopes, topic.key)
        yield Block("charts", [Chart(*picture) for picture in pictures])
        if topic.table is not None:
            yield Block("table", topic.table)
        if topic.note:
            yield Block("note", topic.note)


def _families(findings: Findings) -> Blocks:
    if comparison := findings.found.get(FAMILIES):
        yield Block("verdict", families.verdict(findings.analysis, comparison))
        alt = "How much better each distribution forecasts than the one in use"
        yield Block("charts", [Chart("families", alt, family_charts.gains(comparison))])
        yield Block("table", families.table(comparison))
        yield Block("note", families.COLUMN_NOTE)
        yield Block("note", families.method_note(findings.analysis, comparison))


def _influence(findings: Findings) -> Blocks:
    analysis = findings.analysis
    if found := findings.found.get(INFLUENCE):
        yield Block("verdict", influence.verdict(analysis, found))
        figure = influence_charts.cooks_distance(analysis, found)
        yield Block("charts", [Chart("cooks-distance", "Cook's distance of each row", figure)])
        yield Block("table", influence.table(analysis, found))
        yield Block("note", influence.method_note(analysis, found))


def _methods(findings: Findings) -> Blocks:
    checked = ["Ljung-Box tests of the residuals"]
    if envelopes := findings.found.get(ENVELOPES):
        checked.append(
            "simultaneous envelopes for quantile, Cox-Snell and U residuals from "
            f"{envelopes.replicates:,} simulated and refitted samples"
        )
    if FAMILIES in findings.found:
        checked.append("a comparison with other distributions by AIC and cross-validation")
    if INFLUENCE in findings.found:
        checked.append("the generalised Cook's distance")
    words = methods.paragraph(findings.analysis, [f"The fit was checked by {'; '.join(checked)}."])
    yield Block("paragraph", words)
    yield Block("facts", provenance.record(findings.analysis))


SECTIONS = {
    "Summary": _summary,
    "Data": _data,
    "Model": _model,
    "Predictions": _predictions,
    "Residual checks": _residuals,
    "Other distributions": _families,
    "Influential rows": _influence,
    "Methods and citation": _methods,
}
