"""Save the analysis, open a saved one, or apply one to the table that is open."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

import streamlit as st

from lbs_core import LBSError
from lbs_core.errors import counted, listed, quoted
from lbs_ui.display import text
from lbs_ui.export import files, reuse, saved
from lbs_ui.export.saved import Opened
from lbs_ui.panels.common import file_button, uploads, widgets
from lbs_ui.runtime import cache, jobs
from lbs_ui.session import state
from lbs_ui.session.dataset import Dataset

_JOB = "open saved"


def _in_use() -> tuple[object, ...]:
    dataset = state.dataset()
    return dataset and dataset.digest, state.settings()


@dataclass(frozen=True, eq=False)
class _Waiting:
    """A file not yet opened. It lapses if the analysis changes some other way meanwhile."""

    name: str
    content: bytes
    replaces: tuple[object, ...] = field(default_factory=_in_use)

    @cached_property
    def key(self) -> str:
        return cache.digest(self.content)


def save(dataset: Dataset) -> None:
    st.subheader("Save it for later", anchor=False)
    st.markdown("One file with your data, its preparation and every setting of the model.")
    file_button.offer(
        files.saved_analysis(dataset, state.settings()),
        "Save the analysis",
        "It holds all your data, so share it only with those who may see them.",
    )


def uploader() -> None:
    """Ask for a saved analysis. The page must also call `finish_opening`."""
    uploads.uploader(
        f"Open a saved analysis ({saved.SUFFIX})",
        take,
        key="saved upload",
        help="Carry on where you left off, or apply its settings to the table that is open.",
    )


def take(name: str, content: bytes) -> None:
    """Hand over a file from any uploader, for `finish_opening` to deal with."""
    _dismiss()
    st.session_state["saved waiting"] = _Waiting(name, content)


def finish_opening() -> None:
    """Show the waiting file's progress, refusal or choices. Only a click replaces a table."""
    waiting = cast(_Waiting | None, st.session_state.get("saved waiting"))
    if waiting is None or waiting.replaces != _in_use():
        _forget()
        _show_outcome()
        return
    try:
        opened = jobs.run(
            _JOB,
            waiting.key,
            lambda job: saved.open_saved(waiting.content, job),
            doing="Opening the analysis",
        )
    except LBSError as error:
        # Only the reason is kept, so that the file's bytes are freed.
        _forget()
        reason = f"{quoted(waiting.name)} could not be opened. {error}"
        st.session_state["saved refusal"] = _in_use(), reason
        _show_outcome()
        return
    if opened is None:
        return
    if (current := state.dataset()) is None:
        _adopt(opened, f"Opened {quoted(waiting.name)}.")
    else:
        with st.container(border=True):
            _choose(waiting, opened, current)


def _choose(waiting: _Waiting, opened: Opened, current: Dataset) -> None:
    settings, steps = opened.settings, opened.dataset.steps
    model = "no model yet"
    if settings.response is not None:
        covariates = listed(map(quoted, settings.covariate_columns)) or "no covariates"
        model = f"a model of {quoted(settings.response)} with {covariates}"
    rows = counted(len(opened.dataset.frame), "row")
    st.markdown(
        f"**{text.plain(waiting.name)}** "
        + text.plain(f"holds {rows} from {quoted(opened.dataset.name)}, and {model}.")
    )
    buttons = st.container(horizontal=True)
    folded = st.expander("Steps to apply to the open table") if steps else st.container()
    kept = [
        step
        for place, step in enumerate(steps)
        if folded.checkbox(
            text.plain(step.describe()),
            value=True,
            key=f"apply step {waiting.key} {place}",
            help="Untick a step that suits only the saved table. Opening keeps every step.",
        )
    ]
    if buttons.button("Open it", type="primary", help="Replaces the table and model in use."):
        _adopt(opened, f"Opened {quoted(waiting.name)}.")
    applying = buttons.button(
        text.plain(f"Apply its settings to {quoted(current.name)}"),
        help="Keeps the open file, and replaces its steps and model with the saved ones.",
    )
    buttons.button("Cancel", key="cancel saved", on_click=_forget, help="Change nothing.")
    if applying:
        try:
            with st.spinner("Preparing the table…"):
                applied = reuse.apply_to(current, opened, kept)
        except LBSError as error:
            _refuse(str(error))
        else:
            _adopt(applied, f"Applied {quoted(waiting.name)} to {quoted(current.name)}.")


def _adopt(opened: Opened, words: str) -> None:
    state.set_dataset(opened.dataset, opened.settings)
    _forget()
    st.session_state["saved outcome"] = _in_use(), words, opened.notices
    st.rerun()


def _show_outcome() -> None:
    """Until the analysis is changed, so that a notice outlasts a visit to another page."""
    about, reason = st.session_state.get("saved refusal", (None, ""))
    if about == _in_use():
        _refuse(reason)
        st.button("Dismiss", key="dismiss saved", on_click=_dismiss, help="Hide this message.")
        return
    about, words, notices = st.session_state.get("saved outcome", (None, "", ()))
    if about == _in_use():
        st.success(text.plain(words), icon=":material/check_circle:")
        widgets.warnings(notices)
        widgets.link("model", "See the model")


def _refuse(words: str) -> None:
    st.error(text.plain(f"{words} Nothing was changed."), icon=":material/error:")


def _forget() -> None:
    st.session_state["saved waiting"] = None
    if job := jobs.of_user().pop(_JOB, None):
        job.stop()


def _dismiss() -> None:
    st.session_state.pop("saved refusal", None)
