"""The one box that says whether the model can be trusted, with the button that mends it."""

import streamlit as st

from lbs_core import LBSError
from lbs_ui.display import text
from lbs_ui.panels.common import improve as search
from lbs_ui.panels.common import models_tried
from lbs_ui.results import alternatives
from lbs_ui.results.analysis import Analysis
from lbs_ui.runtime import jobs
from lbs_ui.wording import families
from lbs_ui.wording import verdict as wording

_BADGES = {
    "good": ":green-badge[:material/check_circle: Good]",
    "rough": ":orange-badge[:material/warning: Rough]",
    "poor": ":red-badge[:material/error: Poor]",
}


def show(analysis: Analysis, *, improve: bool = True) -> None:
    """Without `improve` there are the words, and at most a button to the Model page."""
    with st.container(border=True, key="verdict"):
        try:
            found = jobs.show(alternatives.assessment(analysis))
        except LBSError as error:
            st.markdown(f"No verdict. {text.plain(error)}")
            return
        models_tried.remember(analysis, found)
        if found is None:
            return
        words = wording.capitalised(wording.summary(analysis, found).words.partition(": ")[2])
        if improve and found.better_family:
            words += f" {families.is_better(analysis, found.better_family)}"
        st.markdown(f"{_BADGES[found.verdict]} {text.plain(words)}")
        if improve:
            search.show(analysis, found)
        elif found.verdict != "good":
            search.button(analysis, key="improve from the verdict")
