"""LBS beside four other families."""

import streamlit as st

from lbs_core import LBSError
from lbs_ui.charts import families as charts
from lbs_ui.panels.common import verdicts, widgets
from lbs_ui.results import alternatives
from lbs_ui.results.analysis import Analysis
from lbs_ui.runtime import jobs
from lbs_ui.wording import families as wording


def show(analysis: Analysis) -> None:
    st.subheader("Would another distribution do better?", anchor=False)
    comparison = jobs.show(alternatives.families(analysis))
    if comparison is None:
        return
    verdicts.headline(wording.verdict(analysis, comparison))
    widgets.chart(
        charts.aic_gaps(comparison),
        key="families",
        alt="How far the AIC of each distribution lies above the best",
    )
    widgets.table(wording.table(comparison), alt="Fit and forecast scores of five distributions")
    st.caption(wording.COLUMN_NOTE)
    st.caption(wording.method_note(analysis, comparison))


def warn_if_wrong(analysis: Analysis) -> None:
    """For other pages. The comparison is run for this only if that takes no time to speak of."""
    task = alternatives.families(analysis)
    try:
        comparison = task.compute() if task.seconds < 0.5 else task.finished()
    except LBSError:
        return
    if comparison is not None and wording.verdict(analysis, comparison).status == "problem":
        st.warning(
            "Another distribution fits these data clearly better, so the chances and intervals "
            "here may be well off. See “Other distributions” on the Checks page.",
            icon=":material/warning:",
        )
