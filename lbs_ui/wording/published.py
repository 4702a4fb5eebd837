"""The paper's estimates for the Brasília data, to show beside ours."""

import pandas as pd

from lbs_core.model.design import INTERCEPT
from lbs_ui.display import theme
from lbs_ui.results.analysis import Analysis
from lbs_ui.session import examples
from lbs_ui.session.settings import AUTOMATIC_METHOD
from lbs_ui.wording.model import term_labels

# Estimate and standard error, from the application in arXiv:2012.10760.
PUBLISHED = {
    ("theta", INTERCEPT): (6.7430, 0.1723),
    ("theta", "evapotranspiration_mm"): (0.0015, 0.0004),
    ("theta", "insolation_h"): (0.0011, 0.0005),
    ("theta", "cloudiness_tenths"): (0.0434, 0.0152),
    ("theta", "humidity_pct"): (-0.0366, 0.0010),
    ("alpha", INTERCEPT): (1.0396, 1.4433),
    ("alpha", "insolation_h"): (-0.0130, 0.0042),
    ("alpha", "cloudiness_tenths"): (-0.2324, 0.1117),
}
_DEFINING = ("response", "family", "theta_link", "alpha_link", "below", "above")
NOTE = (
    "Ours are close to the published estimates, but do not reproduce them. The authors' own file "
    "was not found, and evapotranspiration is known for only 49 of their 70 months."
)


def is_the_papers_table(analysis: Analysis) -> bool:
    """Whoever opens it is a reader of the paper, and wants to see all of its methods."""
    return analysis.dataset.digest == examples.PAPER.load().digest


def compares_methods(analysis: Analysis) -> bool:
    """Whether the paper's kinds of interval are drawn side by side, which few others need."""
    return is_the_papers_table(analysis) or analysis.settings.interval_method != AUTOMATIC_METHOD


def beside_ours(analysis: Analysis) -> pd.DataFrame | None:
    """A table of text, or None unless this is the paper's model on the example's own rows."""
    ours, settings = analysis.fit.coefficients, analysis.settings
    model, papers = analysis.fit.specification, examples.PAPER.settings
    names = list(zip(ours["parameter"], ours["term"], strict=True))
    if (
        set(names) != set(PUBLISHED)
        or any(getattr(model, name) != getattr(papers, name) for name in _DEFINING)
        or settings.excluded_rows
        or not is_the_papers_table(analysis)
    ):
        return None
    theirs = pd.DataFrame([PUBLISHED[name] for name in names], columns=["estimate", "std_error"])

    def with_error(table: pd.DataFrame) -> list[str]:
        pairs = zip(table["estimate"], table["std_error"], strict=True)
        return [f"{value:.4f} ({error:.4f})".replace("-", "−") for value, error in pairs]

    apart = abs(ours["estimate"] - theirs["estimate"]) / theirs["std_error"]
    return pd.DataFrame(
        {
            "Part": ours["parameter"].map(theme.PARAMETER_NAMES),
            "Term": term_labels(analysis),
            "Ours (standard error)": with_error(ours),
            "Published (standard error)": with_error(theirs),
            "Standard errors apart": apart.map("{:.2f}".format),
        }
    )
