"""The list of preparation steps: add, remove, undo, and replay on another file."""

from collections.abc import Sequence
from contextlib import suppress

import streamlit as st

from lbs_core import LBSError
from lbs_core.errors import counted, listed, quoted
from lbs_core.tables import Aggregate, KeepPositive, Lag, Step
from lbs_core.tables.steps.preparation import after_aggregation
from lbs_ui.display import text
from lbs_ui.panels.data import step_forms
from lbs_ui.session import state
from lbs_ui.session.dataset import Dataset


def remember(steps: Sequence[Step]) -> None:
    """Keep the steps of a table that is being replaced, to offer them for the next."""
    st.session_state["earlier steps"] = tuple(steps)


def show(dataset: Dataset) -> None:
    add, listing = st.columns(2, gap="large")
    with add:
        _add_step(dataset)
    with listing:
        _list_steps(dataset)


def _change(dataset: Dataset, steps: Sequence[Step]) -> None:
    try:
        with st.spinner("Preparing the table…"):
            state.set_dataset(dataset.with_steps(steps))
    except LBSError as error:
        _refuse(error)
    else:
        st.rerun()


def _refuse(error: LBSError) -> None:
    st.error(text.plain(f"{error} The table is unchanged."), icon=":material/error:")


def _add_step(dataset: Dataset) -> None:
    forms = step_forms.available(dataset)
    action = st.selectbox(
        "Add a step",
        list(forms),
        index=None,
        placeholder="Filter, combine rows, or make a column",
        key=f"action {dataset.digest}",
        help="Steps never change your file, and can be undone.",
    )
    if action is None:
        if dataset.date_column is None:
            st.caption("Steps that need dates appear when the table has a column of dates.")
        return
    build = forms[action](dataset)
    if st.button("Apply this step", type="primary", help="Add it to the list."):
        try:
            steps = _extended(dataset, build())
        except LBSError as error:
            _refuse(error)
        else:
            _change(dataset, steps)


def _extended(dataset: Dataset, step: Step) -> tuple[Step, ...]:
    """The steps with one more. Sums and lags must see the zeros that a filter has left out."""
    steps = dataset.steps
    since_combining = range(after_aggregation(steps), len(steps))
    place = next((n for n in since_combining if isinstance(steps[n], KeepPositive)), None)
    if place is None:
        return (*steps, step)
    if isinstance(step, Aggregate) and step.sums:
        raise LBSError(
            f"Step {place + 1} has left out the rows with zeros, which a sum would take for gaps. "
            "Remove that step, then combine the rows."
        )
    if isinstance(step, Lag):
        # Any other filter in between may be there to keep bad values out of the lag.
        if all(later.outputs or isinstance(later, KeepPositive) for later in steps[place:]):
            with suppress(LBSError):
                return dataset.with_steps((*steps[:place], step, *steps[place:])).steps
        st.toast(f"This lag is missing after each row that step {place + 1} left out.")
    return (*steps, step)


def _effect(dataset: Dataset, position: int) -> str:
    """What a step did to this table: the rows left, and the gaps in what it made."""
    step = dataset.steps[position]
    before, after = (dataset.with_steps(dataset.steps[:n]).frame for n in (position, position + 1))
    made = after if isinstance(step, Aggregate) else after[list(step.outputs)]
    gaps = [f"{n:,} in {quoted(name)}" for name, n in made.isna().sum().items() if n]
    rows = counted(len(after), "row")
    sentence = f"{rows}." if len(after) == len(before) else f"{rows}, from {len(before):,}."
    return f"{sentence} Missing: {listed(gaps)}." if gaps else sentence


def _list_steps(dataset: Dataset) -> None:
    steps, wanted = dataset.steps, None
    earlier = st.session_state.get("earlier steps", ())
    st.markdown("**Steps so far**")
    for position, step in enumerate(steps):
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            with st.container(gap=None):
                st.markdown(text.plain(f"{position + 1}. {step.describe()}"))
                st.caption(text.plain(_effect(dataset, position)))
            if st.button("Remove", key=f"remove step {position}", help="Take this step out."):
                wanted = steps[:position] + steps[position + 1 :]
    if not steps:
        st.caption("None. The table is as it was read.")
    elif st.button("Undo the last step", icon=":material/undo:", help="Go back one step."):
        wanted = steps[:-1]
    if earlier and not steps:
        label = f"Replay {counted(len(earlier), 'step')} from the last table"
        if st.button(label, help=text.plain(" ".join(step.describe() for step in earlier))):
            wanted = earlier
    if wanted is not None:
        _change(dataset, wanted)
