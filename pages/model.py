"""What affects my variable, and how sure is that?"""

import streamlit as st

from lbs_ui.display import text
from lbs_ui.panels.common import fitted, positive_rows, verdict, widgets
from lbs_ui.panels.model import model_choices, model_results, peaks
from lbs_ui.results import lookups
from lbs_ui.runtime import jobs
from lbs_ui.session import state
from lbs_ui.wording.model import rows_used

st.title("Model", anchor=False)
dataset = widgets.require_dataset()
is_complete = model_choices.variables(dataset)
model_choices.advanced()

if not is_complete or positive_rows.offer(dataset, str(state.settings().response)):
    st.stop()
current = fitted.analyse_on_page(dataset)
if current is None:
    st.stop()
verdict.show(current)

with st.container():
    st.markdown(text.plain(rows_used(current)))
    positive_rows.offer_to_undo(dataset, current.fit.response)
    widgets.warnings(current.fit.warnings)
    by_method = jobs.show(lookups.intervals(current))

if by_method is not None:
    chosen = by_method[current.interval_method]
    model_results.effects(current, chosen)
    peaks.show(current)
    model_results.coefficients(current, chosen)
model_results.equation(current)

widgets.link("checks", "Next: check the model")
