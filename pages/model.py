"""What affects my variable, and how sure is that?"""

import streamlit as st

from lbs_ui import analysis, results, state, text, widgets
from lbs_ui.panels import model_choices, model_results, models_tried, positive_rows
from lbs_ui.wording.model import rows_used

st.title("Model", anchor=False)
dataset = widgets.require_dataset()
is_complete = model_choices.variables(dataset)
model_choices.advanced()

if not is_complete or positive_rows.offer(dataset, str(state.settings().response)):
    st.stop()
current = analysis.analyse_on_page(dataset)
if current is None:
    st.stop()
models_tried.remember(current)

with st.container():
    st.markdown(text.plain(rows_used(current)))
    positive_rows.offer_to_undo(dataset, current.fit.response)
    widgets.warnings(current.fit.warnings)
    by_method = results.intervals(current).on_page()

if by_method is not None:
    chosen = by_method[current.settings.interval_method]
    model_results.effects(current, chosen)
    model_results.peaks(current)
    model_results.coefficients(current, chosen)
model_results.equation(current)

widgets.link("checks", "Next: check the model")
