"""What a fit says: effects, coefficients and equation."""

import streamlit as st

from lbs_core import LBSError
from lbs_core.inference.intervals import BOOTSTRAP_METHODS
from lbs_ui.charts import model as charts
from lbs_ui.display import text
from lbs_ui.panels.common import widgets
from lbs_ui.results import lookups
from lbs_ui.results.analysis import Analysis
from lbs_ui.results.lookups import Intervals
from lbs_ui.runtime import jobs
from lbs_ui.wording import model as wording
from lbs_ui.wording import published, terms


def effects(analysis: Analysis, chosen: Intervals) -> None:
    response = text.plain(analysis.dataset.quantity(analysis.fit.response).name)
    sentences = terms.sentences(analysis, chosen)
    if not sentences:
        mean = text.number(analysis.fit.law.mean()[0])
        st.info(
            f"With no covariates, every row has the same distribution, with mean {mean}. "
            f"Add covariates above to see what goes with {response}."
        )
        return
    headings = {
        "theta": f"What goes with more or less {response}?",
        "alpha": "What goes with its spread and shape?",
    }
    sections = st.container()
    by_method = _methods_to_compare(analysis, chosen)
    for parameter, heading in headings.items():
        if own := [one.words for one in sentences if one.parameter == parameter]:
            sections.subheader(heading, anchor=False)
            words, picture = sections.columns([2, 3], gap="medium")
            words.markdown("\n".join(f"- {text.plain(line)}" for line in own))
            with picture:
                widgets.chart(
                    charts.forest(analysis, parameter, by_method),
                    key=f"effects-{parameter}",
                    alt="Each covariate's effect, with its intervals by several methods",
                )
    st.caption(
        f"{terms.small_print(analysis)} The charts raise each covariate by one standard deviation, "
        "so that effects can be compared. The thick bar is the interval method that you chose."
    )


def _methods_to_compare(analysis: Analysis, chosen: Intervals) -> dict[str, Intervals]:
    """Every method's intervals that are ready. Slow ones show their button or progress."""
    by_method = {chosen.method: chosen}
    for method in ("wald", "profile", BOOTSTRAP_METHODS[0]):
        try:
            more = jobs.show(lookups.intervals(analysis, method))
            by_method |= more or {}
        except LBSError as error:
            st.caption(text.plain(error))
    return by_method


def coefficients(analysis: Analysis, chosen: Intervals) -> None:
    st.subheader("Coefficients", anchor=False)
    widgets.table(wording.coefficient_table(analysis, chosen), alt="Coefficients and intervals")
    name = lookups.METHOD_NAMES[chosen.method]
    st.caption(
        f"{name} intervals. {wording.table_note(chosen)} {wording.fit_statistics(analysis)}."
    )
    widgets.warnings(chosen.warnings)
    if profile := lookups.intervals(analysis, "profile").finished():
        for line in wording.joint_tests(analysis, profile["profile"]):
            st.markdown(text.plain(line))

    comparison = published.beside_ours(analysis)
    if comparison is not None:
        st.subheader("Beside the published estimates", anchor=False)
        widgets.table(comparison, alt="Our estimates and the paper's")
        st.caption(published.NOTE)


def equation(analysis: Analysis) -> None:
    with st.expander("The model as an equation"):
        st.markdown("Each row's response follows the LBS distribution, with its own θ and α:")
        st.code("\n".join(wording.equations(analysis)), language=None, wrap_lines=True)
        st.latex(r"\text{mean} = \theta\,\frac{2 + 4\alpha^2 + 3\alpha^4}{2 + \alpha^2}")
        if analysis.fit.status == "gamma_limit":
            st.caption("Coefficients that are not settled appear here as stand-ins.")
