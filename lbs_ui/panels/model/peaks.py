"""The Model page's section "Is it bimodal?"."""

import streamlit as st

from lbs_ui.charts import peaks as charts
from lbs_ui.display import text
from lbs_ui.panels.common import widgets
from lbs_ui.results import lookups
from lbs_ui.results.analysis import Analysis
from lbs_ui.runtime import jobs
from lbs_ui.wording import peaks as wording


def show(analysis: Analysis) -> None:
    st.subheader("Is it bimodal?", anchor=False)
    result = jobs.show(lookups.bimodality(analysis))
    if result is None:
        return
    answer, *reasons = wording.sentences(analysis, result)
    words, picture = st.columns([2, 3], gap="medium")
    words.markdown("\n\n".join([f"**{text.plain(answer)}**", *map(text.plain, reasons)]))
    with words:
        widgets.link("bimodality", "Why two peaks?")
    with picture:
        for key, alt, figure in charts.pictures(analysis, result):
            widgets.chart(figure, key=key, alt=alt)
