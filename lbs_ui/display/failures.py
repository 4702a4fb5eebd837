"""An error as a message, never a traceback."""

import streamlit as st

from lbs_core import LBSError
from lbs_ui.display import text

_OUR_FAULT = (
    "Something went wrong in the app itself. Your data and settings are kept: undo your last "
    "change or open another page. The details are in the window that started the app."
)


def explain(error: Exception) -> None:
    """A refusal in its own words, and anything else as the app's fault."""
    words = text.plain(str(error)) if isinstance(error, LBSError) else _OUR_FAULT
    st.error(words, icon=":material/error:")


def explain_instead_of_page(error: Exception) -> bool:
    """For `st.App`: callbacks and fragments run outside the shell, and fail with no page drawn."""
    explain(error)
    # Any click draws the page again.
    st.button("Back to the page", type="primary", help="Carry on from where you were.")
    return True
