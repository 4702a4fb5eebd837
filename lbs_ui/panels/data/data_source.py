"""Ways to bring a table in. The current one stays until another has been read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, cast

import streamlit as st

from lbs_core import LBSError
from lbs_core.errors import quoted
from lbs_core.tables import AmbiguityError, Question
from lbs_ui.display import text
from lbs_ui.export.saved import is_saved_analysis
from lbs_ui.panels.common import saved_analysis
from lbs_ui.panels.data import reading_options, steps
from lbs_ui.runtime import cache, jobs
from lbs_ui.session import dataset, examples, state
from lbs_ui.session.dataset import Dataset
from lbs_ui.session.settings import Settings


def _current_digest() -> str | None:
    current = state.dataset()
    return current.digest if current else None


@dataclass(frozen=True, eq=False)
class _Request:
    """A file waiting to be read. It lapses if the table is replaced some other way meanwhile."""

    name: str
    content: bytes
    overrides: Mapping[str, Any] = field(default_factory=dict)
    credit: str = ""
    replaces: str | None = field(default_factory=_current_digest)

    @cached_property
    def key(self) -> str:
        return cache.digest(self.name, self.content, self.overrides, self.credit)


def _ask(request: _Request | None) -> None:
    st.session_state["read request"] = request


def read_again(source: Dataset | _Request, overrides: Mapping[str, Any]) -> None:
    _ask(_Request(source.name, source.content, overrides, source.credit))


def choose() -> None:
    """The uploader, with pasting and the examples beside it."""
    upload, others = st.columns([3, 1], vertical_alignment="bottom")
    # A new key empties the uploader, which would otherwise keep naming a file no longer in use.
    key = f"upload {st.session_state.get('uploads', 0)}"
    upload.file_uploader(
        "Open a file: CSV, text, Excel, ODS, a zip of one, or a saved analysis",
        key=key,
        on_change=_take_upload,
        args=(key,),
        help="Take it as it came from the weather service. It is kept in memory, never saved.",
    )
    paste = others.popover("Paste a table", width="stretch", help="Copy cells from a spreadsheet.")
    with paste.form("paste", border=False):
        st.text_area(
            "Cells copied from a spreadsheet",
            key="pasted",
            height=180,
            help="Include the row of column names.",
        )
        st.form_submit_button("Read the pasted table", on_click=_take_paste)
    with others.popover("Examples", width="stretch", help="Tables that come with the app."):
        for example in examples.EXAMPLES:
            st.button(
                example.title,
                on_click=state.open_example,
                args=(example,),
                help="Use this table and its model.",
            )
            st.caption(example.summary)


def _take_upload(key: str) -> None:
    if file := st.session_state[key]:
        content = file.getvalue()
        if is_saved_analysis(content):
            saved_analysis.take(file.name, content)
        else:
            _ask(_Request(file.name, content))
        st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1


def _take_paste() -> None:
    _ask(_Request("Pasted table", st.session_state["pasted"].encode(errors="replace")))


def finish_reading() -> None:
    """Read the waiting file, showing progress, a question, or why it was refused."""
    request = cast(_Request | None, st.session_state.get("read request"))
    if request is None or request.replaces != _current_digest():
        _ask(None)
        return
    try:
        new = jobs.run(
            "read",
            request.key,
            lambda job: dataset.load(
                request.name,
                request.content,
                credit=request.credit,
                overrides=request.overrides,
                progress=job,
            ),
            doing="Reading the file",
        )
    except AmbiguityError as error:
        ask(error.question, request, key="waiting")
    except LBSError as error:
        _show_refusal(request, error)
    else:
        if new is not None:
            _ask(None)
            _adopt(new)


def _show_refusal(request: _Request, error: LBSError) -> None:
    current = state.dataset()
    kept = f" You are still working with {quoted(current.name)}." if current else ""
    st.error(text.plain(f"{error}{kept}"), icon=":material/error:")
    with st.container(horizontal=True):
        st.button("Dismiss", on_click=_ask, args=(None,), help="Forget this file.")
        with st.popover("Try other settings", help="Say how the file is laid out."):
            changed = reading_options.form(request.overrides, None, key=request.key)
    if changed is not None:
        read_again(request, changed)
        st.rerun()


def _adopt(new: Dataset) -> None:
    old = state.dataset()
    same_file = old is not None and (old.name, old.content) == (new.name, new.content)
    if old is not None and old.steps:
        steps.remember(old.steps)
        if same_file:
            try:
                new = new.with_steps(old.steps)
            except LBSError as error:
                st.warning(text.plain(f"The steps no longer apply, and were taken off. {error}"))
    # Columns that the old steps made come back when those are replayed.
    made = [name for step in (old.steps if old else ()) for name in step.outputs]
    model_applies = same_file or set(state.settings().columns) <= {*new.frame.columns, *made}
    state.set_dataset(new, None if model_applies else Settings())


def ask(question: Question, source: Dataset | _Request, *, key: str) -> None:
    """Put a question about the file, with a button for each answer."""
    about = f"Before {quoted(source.name)} can be read: " if isinstance(source, _Request) else ""
    st.warning(text.plain(about + question.text), icon=":material/help:")
    with st.container(horizontal=True):
        for value, meaning in question.answers.items():
            st.button(
                text.plain(f"Read it as {meaning}"),
                key=f"answer {key} {value}",
                on_click=read_again,
                args=(source, {**source.overrides, question.option: value}),
                help="Applies to the whole file. You can change it under “How it was read”.",
            )
