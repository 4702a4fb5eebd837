"""What should I expect under given conditions?"""

import streamlit as st

from lbs_ui.display import text
from lbs_ui.panels.common import fitted, verdict, widgets
from lbs_ui.panels.predict import curves, new_rows, scenarios
from lbs_ui.wording.prediction import limits_note

st.title("Predict", anchor=False)
current = fitted.require()
with st.container():
    fitted.recall(current)
    if note := limits_note(current):
        st.caption(text.plain(note))
verdict.show(current, improve=False)

panels = {
    "Set the conditions": scenarios.show,
    "Effect of each covariate": curves.effects,
    "Through time": curves.through_time,
    "New rows": new_rows.show,
}
widgets.lazy_tabs(panels, current, key="predict tab")

widgets.link("report", "Next: make a report")
