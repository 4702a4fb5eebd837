"""A plain verdict for each check of a model, and what to try next."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from lbs_core.checks.envelopes import Envelope, Envelopes
from lbs_core.errors import listed
from lbs_ui.display import text
from lbs_ui.results.analysis import Analysis
from lbs_ui.results.serial import SerialCheck

Status = Literal["fine", "remark", "doubt", "problem"]

STATUS_WORDS: dict[Status, str] = {
    "fine": "Fine",
    "remark": "Remark",
    "doubt": "In doubt",
    "problem": "Problem",
}
RESIDUAL_NAMES = {"quantile": "Quantile", "cox_snell": "Cox-Snell", "u": "U"}
RESIDUAL_MEANINGS = {
    "quantile": "Above 0 is more than expected. Shows both tails evenly.",
    "cox_snell": "The same ranking, stretched to magnify the highest values.",
    "u": "Distance from θ in either direction. Shows the spread.",
}


@dataclass(frozen=True)
class Verdict:
    status: Status
    finding: str
    advice: str

    @property
    def words(self) -> str:
        return f"{self.finding} {self.advice}".strip()


def _status(p: float) -> Status:
    return "problem" if p <= 0.01 else "doubt" if p <= 0.05 else "fine"


def quantile_plot(kind: str, envelope: Envelope) -> Verdict:
    p, points = text.p_clause(envelope.p_value), envelope.points
    status = _status(envelope.p_value)
    if status == "fine":
        return Verdict(status, f"All are inside the band ({p}).", "")
    above, below = points["observed"] > points["upper"], points["observed"] < points["lower"]
    tail = max(1, len(points) // 10)
    if above.iloc[-tail:].any() or (kind != "u" and below.iloc[:tail].any()):
        what = "Some values are more extreme than the model allows"
        advice = "Look for recording errors under Influential rows, then try Other distributions."
    else:
        what = "The points leave the band, so the values have another shape than the model's"
        advice = "Add a covariate that splits the rows into groups, or try Other distributions."
    return Verdict(status, f"{what} ({p}).", advice)


def pattern_plot(kind: str, envelope: Envelope) -> Verdict:
    if envelope.pattern_p_value is None:
        return Verdict("fine", "The model has too few different fitted values for a pattern.", "")
    p, status = text.p_clause(envelope.pattern_p_value), _status(envelope.pattern_p_value)
    if status == "fine":
        return Verdict(status, f"The curve wanders no more than chance would make it ({p}).", "")
    if kind == "u":
        return Verdict(
            status,
            f"The spread changes with the fitted value ({p}).",
            "Add one of θ's covariates to α on the Model page.",
        )
    return Verdict(
        status,
        f"The model runs high in some ranges and low in others ({p}).",
        "Try the other link for θ on the Model page, or add a covariate's square on the Data page.",
    )


def agreement(analysis: Analysis, residuals: pd.DataFrame) -> Verdict:
    """Observed against fitted. A weak link is a finding about the data, not the model's fault."""
    response = analysis.dataset.quantity(analysis.fit.response)
    scale = residuals["observed"].mean()
    explained = 1 - np.mean((residuals["raw"] / scale) ** 2) / np.var(residuals["observed"] / scale)
    miss = f"{text.number(residuals['raw'].abs().median(), 2)} {response.after_number}".strip()
    typical = f"Half the rows lie within {miss} of their fitted mean."
    if len(analysis.fit.coefficients) == 2:
        advice = "Add covariates on the Model page to explain the differences."
        return Verdict("fine", f"With no covariates all rows share one mean. {typical}", advice)
    share = f"{min(max(explained, 0), 0.99):.0%}" if explained < 0.995 else "over 99%"
    finding = f"The fitted means account for {share} of the variation in {response.name}. {typical}"
    if explained < -0.05:
        advice = "They do worse than the overall mean would. Look under Influential rows."
        return Verdict("doubt", finding, advice)
    advice = "For sharper predictions, look for more covariates under Other models."
    return Verdict("fine", finding, advice if explained < 0.5 else "")


def serial(check: SerialCheck) -> Verdict:
    # The smallest of several p-values is small by chance more often, so it is scaled up.
    status = _status(check.tests["quantile"].min() * len(check.tests))
    if status == "fine":
        return Verdict(status, f"No clear link between neighbouring rows, {check.order}.", "")
    return Verdict(
        status,
        f"Neighbouring rows, {check.order}, miss the model in related ways. They hold less "
        "information than the model assumes, so its intervals are probably too narrow.",
        "On the Data page, derive a season, a trend or a lag of the response and add it to θ, or "
        "aggregate to longer periods.",
    )


def overall(analysis: Analysis, envelopes: Envelopes, check: SerialCheck) -> Verdict:
    residuals = envelopes.residuals.items()
    topics = {
        "the shape of the distribution": [quantile_plot(*item) for item in residuals],
        "a pattern along the fitted values": [pattern_plot(*item) for item in residuals],
        "related neighbouring rows": [serial(check)],
    }
    found = {
        status: listed(
            topic for topic, own in topics.items() if any(one.status == status for one in own)
        )
        for status in ("problem", "doubt")
    }
    if found["problem"]:
        advice = "Each residual plot says what to try."
        if analysis.fit.n_obs > 2000:
            advice += " With so many rows even slight departures show, so judge their size too."
        return Verdict("problem", f"The checks find a problem: {found['problem']}.", advice)
    if found["doubt"]:
        return Verdict(
            "doubt",
            f"No clear problem, but some doubt about {found['doubt']}.",
            "Among this many checks a mild doubt often comes by chance. The residual plots say "
            "what to try.",
        )
    advice = "With so few rows, only large faults would show." if analysis.fit.n_obs < 30 else ""
    return Verdict("fine", "The checks find nothing against this model.", advice)


def envelope_note(envelopes: Envelopes, rows: int) -> str:
    words = (
        f"The bands come from {envelopes.replicates:,} samples simulated from the model and fitted "
        "again. If the model is right, all points stay inside the outer band 19 times in 20. A few "
        "outside the inner band are normal."
    )
    if envelopes.failed:
        words += f" {envelopes.failed:,} samples could not be fitted and are not used."
    if envelopes.at_limit:
        words += f" {envelopes.at_limit:,} samples ran to the gamma limit and are kept."
    if (shown := len(envelopes.residuals["u"].points)) < rows:
        words += f" Of {rows:,} rows, {shown} are drawn and tested, the most extreme among them."
    return words


def ljung_box_table(check: SerialCheck) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Up to lag": check.tests.index.astype(str),
            "p, quantile residuals": check.tests["quantile"].map(text.p_value).to_numpy(),
            "p, raw residuals": check.tests["raw"].map(text.p_value).to_numpy(),
        }
    )


def ljung_box_note(check: SerialCheck) -> str:
    words = (
        "Ljung-Box tests; a small p signals a link. The verdict uses quantile residuals, whose "
        "spread is even. The paper uses raw ones, observed minus fitted."
    )
    if check.skipped_lags:
        words += f" Lags above {check.tests.index.max()} were left out: there are too few rows."
    return words
