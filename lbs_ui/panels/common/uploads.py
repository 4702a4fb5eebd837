"""The one uploader, which keeps no copy of what it is given."""

from collections.abc import Callable

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx


def uploader(label: str, take: Callable[[str, bytes], None], *, key: str, help: str) -> None:
    """Ask for a file, hand its name and bytes to `take`, and be empty again.

    The bytes then live only as long as `take` keeps them.
    """
    # A new key empties the uploader, which would otherwise keep naming a file already dealt with.
    counter = f"{key} taken"
    widget = f"{key} {st.session_state.get(counter, 0)}"

    def hand_over() -> None:
        if not (file := st.session_state[widget]):
            return
        st.session_state[counter] = st.session_state.get(counter, 0) + 1
        # Streamlit would hold every upload until the visit ends.
        if context := get_script_run_ctx():
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]
        content = file.getvalue()
        file.close()
        take(file.name, content)

    st.file_uploader(label, key=widget, on_change=hand_over, help=help)
