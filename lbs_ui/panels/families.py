"""LBS beside four other families."""

import streamlit as st

from lbs_ui import alternatives, widgets
from lbs_ui.analysis import Analysis
from lbs_ui.charts import families as charts
from lbs_ui.panels import verdicts
from lbs_ui.wording import families as wording


def show(analysis: Analysis) -> None:
    st.subheader("Would another distribution do better?", anchor=False)
    comparison = alternatives.families(analysis).on_page()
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
