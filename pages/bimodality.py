"""Two peaks: when, and why, is it bimodal?"""

import streamlit as st

from lbs_ui.learn import lesson, live
from lbs_ui.panels.common import widgets

TITLES = dict(enumerate(lesson.STEPS, start=1))


def go_to(step: int) -> None:
    st.session_state["lesson step"] = step
    st.query_params["step"] = str(step)


linked = {str(step): step for step in TITLES}.get(st.query_params.get("step", ""))
current = st.session_state["lesson step"] = linked or st.session_state.get("lesson step", 1)

with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
    st.title("Two peaks", width="content")
    st.segmented_control(
        "Step",
        TITLES,
        format_func=lambda step: f"{step} · {TITLES[step]}",
        required=True,
        label_visibility="collapsed",
        help="Take the five steps in order, or jump to one.",
        **widgets.mirror("lesson step buttons", current, go_to),
    )

step = lesson.STEPS[TITLES[current]]()
st.markdown(step.idea)
live.mount("lesson", {"identity": step.picture, **step.data}, key="lesson picture")

question, onward = st.columns([4, 1])
with question.expander(f"**{step.question}** Show the answer", key=f"answer {current}"):
    st.markdown(step.answer)
with onward:
    if current < len(TITLES):
        st.button(
            "Next step",
            type="primary",
            width="stretch",
            on_click=go_to,
            args=(current + 1,),
            help=f"Go on to “{TITLES[current + 1]}”.",
        )
    else:
        widgets.link("simulation", "Simulation")
