"""The table, and the evidence that it was read correctly."""

from dataclasses import asdict

import pandas as pd
import streamlit as st

from lbs_core.errors import counted
from lbs_ui.display import text
from lbs_ui.panels.common import widgets
from lbs_ui.panels.data import data_source, reading_options
from lbs_ui.session.dataset import Dataset

_MOST_WARNINGS = 3


def overview(dataset: Dataset) -> None:
    """What is loaded, and whatever needs the user's attention."""
    frame, table = dataset.frame, dataset.table
    facts = f"{counted(len(frame), 'row')} and {counted(frame.shape[1], 'column')}"
    if dataset.date_column and len(dates := frame[dataset.date_column].dropna()):
        first, last = (date.strftime(dataset.date_pattern) for date in (dates.min(), dates.max()))
        facts += f", from {first} to {last}"
    if dataset.steps:
        facts += f", after {counted(len(dataset.steps), 'step')}"
    st.markdown(f"**{text.plain(dataset.name)}**: {facts}.")
    if dataset.credit:
        st.caption(text.plain(dataset.credit))
    for question in table.questions[:1]:  # one answer settles every column
        data_source.ask(question, dataset, key="current")
    if table.warnings:
        lines = [text.plain(warning) for warning in table.warnings[:_MOST_WARNINGS]]
        if more := len(table.warnings) - len(lines):
            lines.append(f"{more:,} more under “How it was read”.")
        st.warning("\n\n".join(lines), icon=":material/warning:")


def how_it_was_read(dataset: Dataset) -> None:
    """The notes, the raw lines beside the table, and the overrides."""
    table = dataset.table
    st.markdown("\n".join(f"- {text.plain(note)}" for note in table.notes))
    raw, parsed = st.columns(2)
    with raw:
        st.markdown("**The start of the file**")
        lines = "\n".join(f"{n:>3}  {line}" for n, line in enumerate(table.raw_lines, 1))
        st.code(lines, language=None, height=min(320, 23 * len(table.raw_lines) + 40))
    with parsed:
        st.markdown("**The start of the table, as read**")
        head = dataset.with_steps(()).frame.head(30)
        widgets.preview(head, alt="The first rows of the table, before any step", height=320)
    if table.strays:
        st.markdown("**Cells that could not be read**")
        strays = pd.DataFrame(map(asdict, table.strays)).rename(columns=str.capitalize)
        st.dataframe(strays, hide_index=True, alt="Cells that are now missing, by column and row")
    with st.expander("Column types and units"):
        st.dataframe(_column_list(dataset), hide_index=True, alt="Type and unit of each column")
    with st.expander("Change how it is read", expanded=bool(dataset.overrides or table.warnings)):
        changed = reading_options.form(dataset.overrides, table, key=dataset.read_digest)
    if changed is not None:
        data_source.read_again(dataset, changed)
        st.rerun()


def _column_list(dataset: Dataset) -> pd.DataFrame:
    frame = dataset.table.frame
    kinds = {"i": "number", "f": "number", "M": "date"}
    return pd.DataFrame(
        {
            "Column": frame.columns,
            "Read as": [kinds.get(dtype.kind, "text") for dtype in frame.dtypes],
            "Unit": [dataset.quantity(name).unit for name in frame.columns],
        }
    )
