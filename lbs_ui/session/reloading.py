"""Carry the table and model over a reload, for which Streamlit starts an empty session.

A page that closes leaves its random ticket in a short-lived cookie, and the next one hands it in.
A tab opened beside a live one finds no cookie, so it starts afresh. Nothing is kept for this alone:
the work lives as long as Streamlit keeps the old session, which is two minutes.
"""

import secrets
import weakref

import streamlit as st

from lbs_ui.session import state

_COOKIE = "lbs_reload"
_COOKIE_SECONDS = 20
_by_ticket: weakref.WeakValueDictionary[str, state.Work] = weakref.WeakValueDictionary()


def carry_over() -> str:
    """Restore the work of the page that just closed. Returns the script that this page needs."""
    if "reload ticket" not in st.session_state:
        if before := _by_ticket.get(st.context.cookies.get(_COOKIE, "")):
            vars(state.work()).update(vars(before))
        st.session_state["reload ticket"] = secrets.token_urlsafe()
        _by_ticket[st.session_state["reload ticket"]] = state.work()
    leave = _set_cookie(st.session_state["reload ticket"], _COOKIE_SECONDS)
    return f"{_set_cookie('', 0)}; window.onpagehide = () => {{ {leave} }};"


def _set_cookie(value: str, seconds: int) -> str:
    return f"document.cookie = '{_COOKIE}={value}; max-age={seconds}; path=/; SameSite=Strict'"
