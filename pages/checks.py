"""Where does the model fall short?"""

import streamlit as st

from lbs_ui.display import text
from lbs_ui.panels.checks import families, influence, residual_checks
from lbs_ui.panels.common import fitted, verdict, widgets
from lbs_ui.wording.model import rows_used
from lbs_ui.wording.setup import setup_line

st.title("Checks", anchor=False)
current = fitted.require()
with st.container():
    st.caption(text.plain(f"{setup_line(current)}. {rows_used(current)}"))
    widgets.warnings(current.fit.warnings)
verdict.show(current, improve=False)

panels = {
    "Residuals": residual_checks.show,
    "Held-out rows": families.show,
    "Influential rows": influence.show,
}
widgets.lazy_tabs(panels, current, key="checks tab")

widgets.link("predict", "Next: predict")
