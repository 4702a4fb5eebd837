"""A check's verdict as the headline of its section."""

import streamlit as st

from lbs_ui import text
from lbs_ui.wording.checks import Verdict

_LOOKS = {
    "fine": (":material/check_circle:", st.success),
    "doubt": (":material/help:", st.warning),
    "problem": (":material/error:", st.error),
}


def headline(verdict: Verdict) -> None:
    icon, alert = _LOOKS[verdict.status]
    alert(f"{text.plain(verdict.finding)}\n\n{text.plain(verdict.advice)}", icon=icon)
