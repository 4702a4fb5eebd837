"""What should I expect under given conditions?"""

import streamlit as st

from lbs_ui.display import text
from lbs_ui.panels.common import fitted, verdict, widgets
from lbs_ui.panels.predict import curves, new_rows, scenarios
from lbs_ui.wording.model import rows_used
from lbs_ui.wording.prediction import limits_note
from lbs_ui.wording.setup import setup_line

st.title("Predict", anchor=False)
current = fitted.require()
with st.container():
    st.caption(text.plain(f"{setup_line(current)}. {rows_used(current)}"))
    widgets.warnings(current.fit.warnings)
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
