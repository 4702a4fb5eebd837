"""Carry the work over a reload or a long sleep, after which Streamlit starts an empty session.

The tab holds a random ticket in its session storage, which no other tab, port or host can read,
and hands it in over the app's own connection.
"""

from typing import cast

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from lbs_ui import assets
from lbs_ui.runtime import jobs
from lbs_ui.session import state, visits

_GONE = (
    "The table and model that were open in this tab are gone. The app was restarted, or the tab "
    f"was away for more than {visits.KEPT_HOURS} hours, or the server needed the room. Open your "
    "file, or a saved analysis, on the Data page."
)


def carry_over() -> None:
    """Restore the work that this tab had in an earlier session."""
    memory = st.session_state
    if "visit" not in memory:
        context = get_script_run_ctx()
        session = context.session_id if context else ""
        memory["visit"] = visits.begin(session, state.work(), jobs.of_user())
    visit = cast(visits.Visit, memory["visit"])
    visit.work = state.work()
    # The component's value is read before it is drawn, so that it is drawn with the answer.
    handed_in = (memory.get("lbs-ticket") or {}).get("held") or {}
    ticket = str(handed_in.get("ticket", ""))
    if ticket not in ("", visit.ticket, memory.get("spent ticket")):
        memory["spent ticket"] = ticket
        memory["work is gone"] = not visits.resume(visit, ticket)
        memory["work"] = visit.work
    has_work = memory["has ticket"] = state.dataset() is not None
    st.components.v2.component("lbs_ticket", js=assets.TICKET)(
        key="lbs-ticket",
        data={"ticket": visit.ticket if has_work else None, "spent": memory.get("spent ticket")},
        on_held_change=lambda: None,
    )


def say_if_gone() -> None:
    """Until another table is opened."""
    if st.session_state.get("work is gone") and state.dataset() is None:
        st.warning(_GONE, icon=":material/history:")


def cover_new_work() -> None:
    """After the page: if it has just read the first table, run again to issue the ticket."""
    if state.dataset() is not None and not st.session_state["has ticket"]:
        st.rerun()
