"""Where does the model fall short?"""

import streamlit as st

from lbs_ui.display import text
from lbs_ui.panels.checks import families, influence, residual_checks
from lbs_ui.panels.common import fitted, widgets
from lbs_ui.wording.model import rows_used

st.title("Checks", anchor=False)
current = fitted.require()
with st.container():
    st.markdown(text.plain(rows_used(current)))
    widgets.warnings(current.fit.warnings)

panels = {
    "Residuals": residual_checks.show,
    "Held-out rows": families.show,
    "Influential rows": influence.show,
}
widgets.lazy_tabs(panels, current, key="checks tab")

widgets.link("predict", "Next: predict")
