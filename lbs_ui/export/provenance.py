"""Where the numbers come from: data, method, citation and versions, in plain text."""

import functools
import hashlib
import platform
from importlib import metadata

from lbs_core import __version__
from lbs_core.errors import counted, listed, quoted
from lbs_ui.display import text
from lbs_ui.results.analysis import Analysis
from lbs_ui.session.dataset import Dataset

CITATION = (
    "Oliveira, K. L. P., Castro, B. S., Saulo, H. and Vila, R. (2020). On a length-biased "
    "Birnbaum-Saunders regression model applied to meteorological data. arXiv:2012.10760."
)
APP = "LBS Dashboard"

_LIBRARIES = ("NumPy", "SciPy", "pandas", "PyArrow", "Plotly", "Streamlit")
_LINKS = {"log": "logarithm", "sqrt": "square root"}
_INTERVALS = {
    "blocks": "block jackknife intervals",
    "profile": "profile-likelihood intervals with a small-sample cut-off from Student's t, and "
    "p-values come from the matching likelihood-ratio tests",
    "wald": "Wald intervals from the observed information, and p-values come from the z statistic",
    "percentile": "percentile intervals from a parametric bootstrap",
    "bca": "bias-corrected and accelerated (BCa) intervals from a parametric bootstrap",
}


@functools.cache
def versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {APP: __version__, "Python": platform.python_version(), **libraries}


def source(dataset: Dataset) -> dict[str, str]:
    """The file, by label. Its checksum tells two downloads with one name apart."""
    read = dataset.table.frame
    facts = {
        "File": dataset.name,
        "Credit": dataset.credit,
        "As read": f"{counted(len(read), 'row')} and {counted(read.shape[1], 'column')}",
        "SHA-256": hashlib.sha256(dataset.content).hexdigest(),
    }
    return {label: words for label, words in facts.items() if words}


def period(analysis: Analysis) -> str:
    """The dates of the rows fitted, as "2011-01 to 2015-03". Empty if they have none."""
    dataset = analysis.dataset
    if dataset.date_column is None:
        return ""
    dates = dataset.frame[dataset.date_column].loc[analysis.fit.data.index].dropna()
    ends = (dates.min(), dates.max()) if len(dates) else ()
    return " to ".join(dict.fromkeys(date.strftime(dataset.date_pattern) for date in ends))


def methods(analysis: Analysis) -> str:
    """A paragraph for a methods section. It claims only what every export contains."""
    settings, fit = analysis.settings, analysis.fit

    def part(name: str, columns: tuple[str, ...], link: str) -> str:
        if not columns:
            return f"The {name} was the same for all rows."
        covariates = listed(map(quoted, columns), most=len(columns))
        return f"The {_LINKS[link]} of the {name} was linear in {covariates}."

    intervals = _INTERVALS[analysis.interval_method]
    if "bootstrap" in intervals:
        intervals += (
            f" of {settings.replicates:,} replicates (seed {settings.seed}), which also gave the "
            "p-values"
        )
    sentences = [
        f"{quoted(fit.response)} was modelled by length-biased Birnbaum-Saunders (LBS) regression "
        "(Oliveira et al., 2020), with the rows taken as independent.",
        part("scale θ", settings.theta, settings.theta_link),
        part("shape α", settings.alpha, settings.alpha_link),
        f"The {len(fit.coefficients)} coefficients were estimated by maximum likelihood from "
        f"{fit.n_obs:,} complete rows, by a damped Newton method from several starting points.",
    ]
    if settings.excluded_rows:
        sentences.append(f"The analyst set aside {counted(len(settings.excluded_rows), 'row')}.")
    if fit.status == "gamma_limit":
        sentences.append(
            "The likelihood was highest in the limit of infinite α, where the law is a gamma of "
            "shape 3/2, so some coefficients are not settled."
        )
    sentences += [
        f"The {text.percent(settings.confidence_level)} confidence intervals are {intervals}.",
        f"Computations used {APP} {versions()[APP]}.",
    ]
    return " ".join(sentences)


def record(analysis: Analysis) -> dict[str, str]:
    """What it takes to cite and repeat the analysis, by label."""
    return {
        "Method": CITATION,
        "Seed": str(analysis.settings.seed),
        "Versions": ", ".join(f"{name} {version}" for name, version in versions().items()),
    }
