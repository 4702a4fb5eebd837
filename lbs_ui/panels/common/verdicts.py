"""A check's verdict, in words and with an icon, so that nothing rests on its colour."""

import streamlit as st

from lbs_ui.display import text
from lbs_ui.wording.checks import STATUS_WORDS, Verdict

_LOOKS = {
    "fine": ("green", ":material/check_circle:", st.success),
    "remark": ("blue", ":material/info:", st.info),
    "doubt": ("orange", ":material/help:", st.warning),
    "problem": ("red", ":material/error:", st.error),
}


def headline(verdict: Verdict) -> None:
    """At the top of a section."""
    _, icon, alert = _LOOKS[verdict.status]
    alert(f"{text.plain(verdict.finding)}\n\n{text.plain(verdict.advice)}", icon=icon)


def line(verdict: Verdict) -> None:
    """Under a chart."""
    colour, icon, _ = _LOOKS[verdict.status]
    badge = f":{colour}-badge[{icon} {STATUS_WORDS[verdict.status]}]"
    st.markdown(f"{badge} {text.plain(verdict.words)}")
