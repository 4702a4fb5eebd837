"""The Shapes explorer, kept in step with the URL and remembered across pages."""

from dataclasses import asdict

import streamlit as st

from lbs_ui.learn import live
from lbs_ui.learn.shapes_view import LIMITS, MOST_PINS, View

_WIDGET = "shapes explorer"
_VIEW = "shapes view"
_LINKS_FOLLOWED = "shapes links followed"


@st.fragment
def show() -> None:
    """The browser draws, and reports each settled change; a URL that differs overrules it."""
    memory = st.session_state
    view = memory.get(_VIEW, View())
    query = {name: st.query_params.get_all(name) for name in st.query_params}
    if query and (linked := View.from_query(query)) != view:
        view = memory[_VIEW] = linked
        memory[_LINKS_FOLLOWED] = memory.get(_LINKS_FOLLOWED, 0) + 1
    if not query and view != View():
        st.query_params.from_dict(view.to_query())
    data = {
        "identity": memory.get(_LINKS_FOLLOWED, 0),
        "view": asdict(view),
        "limits": {**LIMITS, "pins": MOST_PINS},
    }
    live.mount("shapes", data, key=_WIDGET, on_view_change=_remember)


def _remember() -> None:
    if reported := st.session_state[_WIDGET].get("view"):
        view = st.session_state[_VIEW] = View.from_query(View(**reported).to_query())
        st.query_params.from_dict(view.to_query())
