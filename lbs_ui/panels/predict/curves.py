"""The effect curves, and the fit through time."""

import streamlit as st

from lbs_ui.charts import prediction as charts
from lbs_ui.display import text
from lbs_ui.panels.common import widgets
from lbs_ui.results import curves
from lbs_ui.results.analysis import Analysis
from lbs_ui.runtime import jobs
from lbs_ui.wording import prediction as wording


def effects(analysis: Analysis) -> None:
    found = jobs.show(curves.effect_curves(analysis))
    if found is None:
        return
    if not found:
        st.info("This model has no covariates, so there is no effect to draw.")
        widgets.link("model", "Add covariates")
        return
    adjusted = len(found) == 1 or st.toggle(
        "Adjust the points for the other conditions",
        value=True,
        key="adjust points",
        persist_state="session",
        help="On, points and bands can be compared directly. Off, points are as measured.",
    )
    for number, effect in enumerate(found):
        if number % 2 == 0:
            places = st.columns(min(2, len(found)), gap="medium")
        with places[number % 2]:
            st.markdown(text.plain(wording.effect_sentence(analysis, effect)))
            widgets.chart(
                charts.effect_curve(analysis, effect, adjusted=adjusted),
                key=f"effect-curve-{number + 1}",
                alt="The prediction and its bands along one condition, over the data",
            )
    note = wording.effects_note(analysis, adjusted=adjusted)
    if len(found[0].points) < analysis.fit.n_obs:
        note += " The points are a selection that includes the extremes."
    st.caption(text.plain(note))


def through_time(analysis: Analysis) -> None:
    station = None
    if every := curves.stations(analysis):
        station = st.selectbox("Station", every, width=320, help="One record is drawn at a time.")
    timeline = jobs.show(curves.timeline(analysis, station))
    if timeline is None:
        return
    st.markdown(text.plain(wording.timeline_sentence(analysis, timeline, station)))
    widgets.chart(
        charts.through_time(analysis, timeline),
        key="observed-and-fitted",
        alt="Observed values in order, with the fitted line and the prediction interval",
    )
    order = "" if timeline.is_dated else "The table has no dates, so rows are in their own order. "
    st.caption(
        f"{order}Each row is predicted from its own covariates. The model has seen these rows, so "
        "new ones will fall outside a little more often."
    )
