"""A download, behind one button however long the file takes to make."""

import streamlit as st

from lbs_core import LBSError
from lbs_ui.display import text
from lbs_ui.export.files import File
from lbs_ui.runtime import jobs

ICON = ":material/download:"


def offer(file: File, label: str, hint: str, *, primary: bool = False) -> None:
    """A quick file is made on the click. A slow one has a button, then progress, then this."""
    task = file.task
    # The guess falls as the work's parts finish, which must not take its progress bar away.
    asked = st.session_state.setdefault("files asked for", {})
    content = task.finished()
    if content is None and asked.get(task.name) == task.key:
        try:
            content = jobs.run(task.name, task.key, task.work, doing=task.doing)
        except LBSError as error:
            st.error(text.plain(error), icon=":material/error:")
        if content is None:
            return
    elif content is None and not task.is_quick:
        st.button(
            f"{task.do} (about {text.duration(task.seconds)})",
            type="primary" if primary else "secondary",
            on_click=asked.update,
            args=({task.name: task.key},),
            help=hint,
        )
        return
    st.download_button(
        label,
        task.compute if content is None else lambda: content,
        file.name,
        file.mime,
        type="primary" if primary else "secondary",
        icon=ICON,
        on_click="ignore",
        help=hint,
    )
