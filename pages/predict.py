"""What should I expect under given conditions?"""

import streamlit as st

from lbs_ui import analysis, text, widgets
from lbs_ui.panels import curves, families, new_rows, scenarios
from lbs_ui.wording.model import rows_used

st.title("Predict", anchor=False)
current = analysis.require()
with st.container():
    st.markdown(text.plain(rows_used(current)))
    widgets.warnings(current.fit.warnings)
    families.warn_if_wrong(current)

panels = {
    "Set the conditions": scenarios.show,
    "Effect of each covariate": curves.effects,
    "Through time": curves.through_time,
    "New rows": new_rows.show,
}
widgets.lazy_tabs(panels, current, key="predict tab")

widgets.link("report", "Next: make a report")
