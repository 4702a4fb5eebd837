"""The one uploader, which keeps no copy of what it is given."""

from collections.abc import Callable

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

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

    def hand_over() -> None:
        if not (given := st.session_state[widget]):
            return
        st.session_state[counter] = st.session_state.get(counter, 0) + 1
        files = []
        for file in given if several else [given]:
            # Streamlit would hold every upload until the visit ends.
            if context := get_script_run_ctx():
                context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]
            files.append((file.name, file.getvalue()))
            file.close()
        take(files)

    st.file_uploader(
        label, accept_multiple_files=several, key=widget, on_change=hand_over, help=help
    )
