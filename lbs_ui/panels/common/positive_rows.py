"""Zeros and negative values in a response: counted, explained, and left out only on request."""

import streamlit as st

from lbs_core.errors import LBSError, counted, listed, quoted
from lbs_core.tables import KeepPositive, input_columns
from lbs_ui.display import text
from lbs_ui.session import state
from lbs_ui.session.dataset import Dataset


def offer(dataset: Dataset, column: str) -> bool:
    """Whether `column` has values that the model cannot take. If so, say so and offer the step."""
    values = dataset.frame[column]
    if values.dtype.kind not in "iuf" or not (values <= 0).any():
        return False
    zeros, negatives, known = int((values == 0).sum()), int((values < 0).sum()), values.count()
    found = listed(
        counted(count, noun)
        for count, noun in ((zeros, "zero"), (negatives, "negative value"))
        if count
    )
    positives = known - zeros - negatives
    message = (
        f"{quoted(column)} has {found} among its {counted(known, 'value')}, and the model "
        "describes positive amounts only. "
    )
    if not positives:
        st.warning(text.plain(f"{message}Choose another column."), icon=":material/warning:")
        return True
    message += (
        f"You can model the {counted(positives, 'positive row')}. The results then tell how large "
        "it is when above zero (the rain on wet days, say), not how often that happens, and "
        "their mean is higher than the mean of all rows."
    )
    if negatives:
        message += " A quantity that can truly be negative, such as °C, needs another model."
    st.warning(text.plain(message), icon=":material/warning:")
    st.button(
        "Use the positive rows only",
        on_click=lambda: state.set_dataset(
            dataset.with_steps((*dataset.steps, KeepPositive(column)))
        ),
        help="Adds a step, which you can undo under Prepare on the Data page.",
    )
    return True


def offer_to_undo(dataset: Dataset, response: str) -> None:
    """Point out a filter left over from another response."""
    needed = {response, *input_columns([response], dataset.steps)}
    for step in dataset.steps:
        if isinstance(step, KeepPositive) and step.column not in needed:
            try:
                whole = dataset.with_steps([other for other in dataset.steps if other != step])
            except LBSError:
                continue
            st.button(
                text.plain(f"Bring back the rows where {quoted(step.column)} is not above zero"),
                on_click=state.set_dataset,
                args=(whole,),
                help="This response does not need them left out.",
            )
            return
