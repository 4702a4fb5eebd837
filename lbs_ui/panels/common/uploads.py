"""The one uploader, which keeps no copy of what it is given."""

from collections.abc import Callable

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

Files = list[tuple[str, bytes]]


def uploader(label: str, take: Callable[[str, bytes], None], *, key: str, help: str) -> None:
    """Ask for a file, hand its name and bytes to `take`, and be empty again.

    The bytes then live only as long as `take` keeps them.
    """
    _uploader(label, lambda files: take(*files[0]), key, help, several=False)


def uploader_of_several(label: str, take: Callable[[Files], None], *, key: str, help: str) -> None:
    """The same for any number of files, which `take` is given together."""
    _uploader(label, take, key, help, several=True)


def _uploader(
    label: str, take: Callable[[Files], None], key: str, help: str, *, several: bool
) -> None:
    # A new key empties the uploader, which would otherwise keep naming a file already dealt with.
    counter = f"{key} taken"
    widget = f"{key} {st.session_state.get(counter, 0)}"

    def waiting() -> list[UploadedFile]:
        # A click that follows at once still names an uploader, or files, already dealt with.
        given = st.session_state.get(widget)
        files = given if isinstance(given, list) else [given]
        return [file for file in files if isinstance(file, UploadedFile)]

    def hand_over() -> None:
        if not (files := waiting()):
            return
        take([(file.name, file.getvalue()) for file in files])
        st.session_state[counter] = st.session_state.get(counter, 0) + 1
        # Streamlit would hold every upload, in two places, until the visit ends.
        if context := get_script_run_ctx():
            for file in files:
                context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]
        del st.session_state[widget]

    st.file_uploader(
        label, accept_multiple_files=several, key=widget, on_change=hand_over, help=help
    )
    # A click can cut a callback short, and Streamlit does not call it again.
    if waiting():
        hand_over()
        st.rerun()
